use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::{FileTypeExt, MetadataExt, symlink};
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags, mkdirat, openat};
use surefoot_testkit::unix::{
    as_ordinary_user, chmod, limit_descriptors, limit_file_size, mkfifo, mode, set_umask,
};
use surefoot_testkit::{Scratch, in_own_process};
use surefoot_tree::{CopyDir, Filter, Merge, Walk, copy_dir, remove_all};

use crate::copy::listing;
use crate::support::tree;

/// What a copy must keep of each entry.
pub(crate) fn kept(root: &Path) -> Vec<(PathBuf, String)> {
    let describe = |entry: surefoot_tree::Entry| {
        let meta = entry.metadata().unwrap();
        let size = (!meta.is_dir()).then(|| (meta.len(), meta.nlink(), meta.blocks() < 1000));
        let facts = (meta.mode(), meta.modified().unwrap(), size, fs::read_link(&entry).ok());
        (entry.relative_path().to_owned(), format!("{facts:?}"))
    };
    Walk::new(root).into_iter().map(Result::unwrap).map(describe).collect()
}

/// A tree with one of everything, at `from`.
pub(crate) fn assortment() -> Scratch {
    let dir = tree("from/file from/sub/script from/locked/inner/file from/empty/");
    let at = |name: &str| dir.join("from").join(name);
    symlink("file", at("link")).unwrap();
    symlink("../file", at("sub/link1")).unwrap();
    symlink("nowhere", at("dangling")).unwrap();
    mkfifo(at("pipe"));
    fs::hard_link(at("locked/inner/file"), at("sub/twin")).unwrap();
    fs::File::create(at("sparse")).unwrap().set_len(1 << 30).unwrap();
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::ffi::OsStrExt;
        dir.file(std::ffi::OsStr::from_bytes(b"from/a\xFF.txt"), "bytes");
        std::os::unix::net::UnixListener::bind(at("socket")).unwrap();
    }
    for (name, mode) in [
        ("sub/script", 0o4751),
        ("pipe", 0o622),
        ("locked/inner", 0o500),
        ("locked", 0o555),
        ("empty", 0o1777),
    ] {
        chmod(at(name), mode);
    }
    dir
}

/// Lets a scratch directory clean up.
pub(crate) fn unlock(dir: &Scratch) {
    let dirs = Walk::new(dir.path()).filter(Filter::dirs());
    dirs.into_iter().flatten().for_each(|entry| chmod(entry, 0o700));
}

#[test]
fn one_of_everything_is_kept_by_an_ordinary_user() {
    as_ordinary_user(|| {
        let dir = assortment();
        chmod(dir.join("from"), 0o555);
        copy_dir(dir.join("from"), dir.join("to")).unwrap();
        assert_eq!(kept(&dir.join("to")), kept(&dir.join("from")));
        assert!(dir.join("to/pipe").metadata().unwrap().file_type().is_fifo());

        CopyDir::new(dir.join("from")).merge(Merge::Skip).to(dir.dir("merged")).unwrap();
        assert_eq!(kept(&dir.join("merged"))[1..], kept(&dir.join("from"))[1..]);
        assert_eq!(dir.names(), ["from", "merged", "to"]);
        unlock(&dir);
    });
}

#[test]
fn modes_are_kept_whatever_the_umask() {
    in_own_process(|| {
        let dir = Scratch::new();
        for mode in [0o644, 0o664, 0o666, 0o755, 0o777, 0o640, 0o600, 0o444, 0o1644, 0o4755] {
            chmod(dir.file(format!("from/{mode:o}"), "content"), mode);
        }
        for umask in [0, 0o002, 0o022, 0o027, 0o077] {
            set_umask(umask);
            let to = dir.join(format!("{umask:o}"));
            copy_dir(dir.join("from"), &to).unwrap();
            assert_eq!(kept(&to), kept(&dir.join("from")), "with the umask {umask:o}");
        }
    });
}

#[test]
fn a_failure_leaves_nothing_despite_read_only_directories() {
    as_ordinary_user(|| {
        let dir = assortment();
        let to = dir.join("to");
        // This fails last of all, when the staged directories are read-only already.
        let late = CopyDir::new(dir.join("from")).progress(move |_| fs::write(&to, "").unwrap());
        assert_eq!(late.to(dir.join("to")).unwrap_err().kind(), ErrorKind::AlreadyExists);
        for secret in ["from/sub/script", "from/empty"].map(|name| dir.join(name)) {
            chmod(&secret, 0o000);
            let error = copy_dir(dir.join("from"), dir.join("new")).unwrap_err();
            assert_eq!((error.kind(), error.path()), (ErrorKind::PermissionDenied, Some(&*secret)));
            chmod(&secret, 0o700);
        }
        assert_eq!(dir.names(), ["from", "to"]);
        unlock(&dir);
    });
}

#[test]
fn a_full_disk_leaves_nothing() {
    in_own_process(|| {
        let dir = tree("from/sub/small");
        dir.file("from/sub/big", "too long");
        limit_file_size(4);
        let error = copy_dir(dir.join("from"), dir.join("to")).unwrap_err();
        assert_eq!(error.target(), Some(&*dir.join("to/sub/big")));
        assert_eq!(dir.names(), ["from"]);
    });
}

#[test]
fn a_link_does_not_hide_that_the_target_is_inside() {
    let dir = tree("d/file out/");
    symlink("d", dir.join("alias")).unwrap();
    symlink("../out", dir.join("d/way-out")).unwrap();
    let before = listing(dir.path());
    for error in [
        copy_dir(dir.join("d"), dir.join("alias/sub")),
        copy_dir(dir.join("alias"), dir.join("d/sub")),
        CopyDir::new(dir.join("d")).follow_links(true).to(dir.join("out/sub")),
    ] {
        assert!(error.unwrap_err().to_string().contains("inside the source"));
    }
    assert_eq!(listing(dir.path()), before);
}

#[test]
fn followed_links_become_copies_and_loops_are_errors() {
    let dir = tree("from/ outside/1/2/3/4/5/6/file");
    dir.file("outside/text", "text");
    for (link, target) in
        [("a", "../outside/1"), ("b", "../outside/1"), ("c", "../outside/text"), ("d", "nowhere")]
    {
        symlink(target, dir.join("from").join(link)).unwrap();
    }
    let copy = CopyDir::new(dir.join("from")).follow_links(true);
    copy.to(dir.join("to")).unwrap();
    assert!(["a", "b"].iter().all(|top| listing(dir.join("to").join(top)).ends_with("6/file")));
    assert_eq!(
        ["a", "c", "d"].map(|name| dir.join("to").join(name).is_symlink()),
        [false, false, true]
    );
    assert_eq!(dir.read("to/c"), "text");

    symlink(".", dir.join("from/self")).unwrap();
    assert!(copy.to(dir.join("again")).unwrap_err().to_string().contains("loop"));
}

#[test]
fn a_merge_writes_through_no_link() {
    let dir = tree("from/file from/sub/x to/ outside/");
    symlink(dir.file("outside/victim", "safe"), dir.join("to/file")).unwrap();
    let copy = CopyDir::new(dir.join("from")).merge(Merge::Replace);
    chmod(dir.join("to"), 0o750);
    copy.to(dir.join("to")).unwrap();
    remove_all(dir.join("to/sub")).unwrap();
    symlink("../outside", dir.join("to/sub")).unwrap();
    assert_eq!(copy.to(dir.join("to")).unwrap_err().kind(), ErrorKind::NotADirectory);
    assert_eq!(
        (listing(dir.join("outside")), dir.read("outside/victim")),
        ("victim".into(), "safe".into())
    );
    assert_eq!(mode(dir.join("to")), 0o750);
}

#[test]
fn a_directory_swapped_for_a_link_is_not_entered() {
    let dir = tree("from/sub/ outside/secret");
    let swap = Filter::from_fn(|entry| {
        fs::remove_dir(entry).and_then(|()| symlink("../outside", entry)).is_ok()
    });
    let error = CopyDir::new(dir.join("from")).enter(swap).to(dir.join("to")).unwrap_err();
    assert_eq!(error.path(), Some(&*dir.join("from/sub")));
    assert_eq!(dir.names(), ["from", "outside"]);
}

#[test]
fn three_thousand_levels_are_copied_and_removed_on_few_descriptors() {
    in_own_process(|| {
        // The other filesystem is in memory, where this is much quicker.
        let dir = Scratch::on_other_filesystem().unwrap_or_else(Scratch::new);
        let mut level = fs::File::open(dir.dir("from")).unwrap().into();
        for _ in 0..3000 {
            let parent: &std::os::fd::OwnedFd = &level;
            openat(parent, "file", OFlags::CREATE | OFlags::WRONLY, Mode::RWXU).unwrap();
            mkdirat(parent, "dir", Mode::RWXU).unwrap();
            level = openat(parent, "dir", OFlags::DIRECTORY, Mode::empty()).unwrap();
        }
        limit_descriptors(64);
        let copy = CopyDir::new(dir.join("from")).durable(false);
        copy.to(dir.join("to")).unwrap();
        copy.merge(Merge::Skip).to(dir.join("to")).unwrap();
        assert_eq!(Walk::new(dir.join("to")).into_iter().flatten().count(), 6001);
        remove_all(dir.join("from")).unwrap();
        surefoot_file::preserve(dir.join("to")).unwrap().unwrap().discard().unwrap();
        assert!(dir.names().is_empty());
    });
}
