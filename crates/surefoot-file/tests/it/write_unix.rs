use std::fs;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown, symlink};
use std::path::Path;

use surefoot_file::{AtomicFile, Result, WriteOptions, append, copy_file, overwrite, update};
use surefoot_testkit::unix::{as_ordinary_user, chmod, is_root, mkfifo, mode};
use surefoot_testkit::unix::{limit_descriptors, limit_file_size, set_umask};
use surefoot_testkit::{Scratch, in_own_process};

/// The mode of the one staged file in `dir`. On Linux it may have no name, and be only open.
fn staged_mode(dir: &Scratch) -> u32 {
    let named = dir.names().into_iter().find(|name| surefoot_disk::is_staged(name.as_ref()));
    mode(named.map(|name| dir.join(name)).unwrap_or_else(|| {
        let open = fs::read_dir("/proc/self/fd").unwrap().map(|entry| entry.unwrap().path());
        let mut in_dir =
            open.filter(|fd| fd.read_link().is_ok_and(|at| at.parent() == Some(dir.path())));
        in_dir.next().unwrap()
    }))
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_write_to_a_local_filesystem_has_no_name_that_a_kill_could_leave() {
    let Some(dir) = Scratch::on_other_filesystem() else { return };
    let path = dir.file("a", "old");
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(&[b'x'; 100_000]).unwrap();
    assert_eq!(dir.names(), ["a"]);
    file.commit().unwrap();
    let meta = path.metadata().unwrap();
    assert_eq!((meta.len(), meta.nlink(), dir.names().len()), (100_000, 1, 1));
}

#[test]
fn links_are_written_through_even_when_they_dangle() {
    let dir = Scratch::new();
    dir.dir("deep/er");
    symlink("deep/er", dir.join("via")).unwrap();
    symlink("../real.txt", dir.join("via/link")).unwrap();
    symlink(dir.join("via/link"), dir.join("outer")).unwrap();
    for text in ["made", "replaced"] {
        overwrite(dir.join("outer"), text).unwrap();
        assert_eq!(dir.read("deep/real.txt"), text);
    }
    assert!(dir.join("outer").is_symlink() && dir.join("via/link").is_symlink());

    symlink("loop", dir.join("loop")).unwrap();
    let error = overwrite(dir.join("loop"), "").unwrap_err().to_string();
    assert!(error.contains("levels of symbolic links") && dir.join("loop").is_symlink(), "{error}");
}

#[test]
fn the_exact_mode_is_kept_and_a_new_file_follows_the_umask() {
    in_own_process(|| {
        set_umask(0o027);
        let dir = Scratch::new();
        let path = dir.join("a");
        overwrite(&path, "").unwrap();
        assert_eq!(mode(&path), 0o640);
        for exact in [0o755, 0o666, 0o200, 0o4755] {
            chmod(&path, exact);
            overwrite(&path, "new").unwrap();
            assert_eq!(mode(&path), exact);
        }
        WriteOptions::new().mode(0o777).overwrite(dir.join("b"), "").unwrap();
        assert_eq!(mode(dir.join("b")), 0o750);
    });
}

#[test]
fn an_exact_mode_overrules_the_umask_and_the_old_mode() {
    in_own_process(|| {
        set_umask(0o027);
        as_ordinary_user(|| {
            let dir = Scratch::new();
            let path = dir.join("a");
            let writers: [fn(WriteOptions, &Path) -> Result<()>; 5] = [
                |options, path| options.overwrite(path, "new"),
                |options, path| options.in_place(true).overwrite(path, "new"),
                |options, path| options.create_if_missing(true).update(path, |_| Ok("new".into())),
                |options, path| options.append(path, "new"),
                |options, path| options.append_line(path, "new"),
            ];
            for (index, write) in writers.into_iter().enumerate() {
                for exact in [0o666, 0o600, 0o444, 0o4755] {
                    for old in [None, Some(0o640), Some(0o777)] {
                        old.into_iter().for_each(|old| chmod(dir.file("a", "old"), old));
                        write(WriteOptions::new().durable(false).exact_mode(exact), &path).unwrap();
                        assert_eq!(mode(&path), exact, "writer {index}, {old:?}");
                        fs::remove_file(&path).unwrap();
                    }
                }
            }
            WriteOptions::new().exact_mode(0o755).private(true).overwrite(&path, "").unwrap();
            assert_eq!(mode(&path), 0o700);
            let _file = WriteOptions::new().exact_mode(0o600).create(dir.join("b")).unwrap();
            assert_eq!(staged_mode(&dir), 0o600);
        });
    });
}

#[test]
fn private_files_are_private_from_the_start() {
    let dir = Scratch::new();
    let options = WriteOptions::new().private(true).create_parents(true);
    options.overwrite(dir.join("a/b/key"), "").unwrap();
    options.touch(dir.join("a/touched")).unwrap();
    assert_eq!(["a", "a/b"].map(|name| mode(dir.join(name))), [0o700; 2]);
    assert_eq!(["a/b/key", "a/touched"].map(|name| mode(dir.join(name))), [0o600; 2]);

    let open = dir.file("open", "");
    for write in [WriteOptions::overwrite, WriteOptions::append] {
        chmod(&open, 0o644);
        write(&options, &open, "secret").unwrap();
        assert_eq!(mode(&open), 0o600);
    }
    let _file = AtomicFile::create(&open).unwrap();
    assert_eq!(staged_mode(&dir), 0o600);
}

#[test]
fn the_owner_and_extended_attributes_are_kept() {
    let dir = Scratch::new();
    let path = dir.file("a", "old");
    if is_root() {
        chown(&path, Some(1234), Some(5678)).unwrap();
    }
    chmod(&path, 0o4750);
    let tagged = xattr::set(&path, "user.tag", b"blue").is_ok();
    let before = path.metadata().unwrap();
    overwrite(&path, "new").unwrap();
    let after = path.metadata().unwrap();
    assert_eq!(
        (after.uid(), after.gid(), after.mode()),
        (before.uid(), before.gid(), before.mode())
    );
    assert!(!tagged || xattr::get(&path, "user.tag").unwrap().unwrap() == b"blue");
}

#[cfg(target_os = "linux")]
#[test]
fn an_access_list_is_neither_lost_nor_gained() {
    // Version 2, then tag, rights and id of: owner, user 1234, group, mask, others.
    let entries =
        [(1, 6, u32::MAX), (2, 4, 1234), (4, 0, u32::MAX), (16, 4, u32::MAX), (32, 0, u32::MAX)];
    let mut list = vec![2, 0, 0, 0];
    for (tag, rights, id) in entries {
        list.extend([tag, 0, rights, 0].into_iter().chain(id.to_le_bytes()));
    }
    let dir = Scratch::new();
    let (listed, plain) = (dir.file("listed", ""), dir.file("plain", ""));
    match xattr::set(&listed, "system.posix_acl_access", &list) {
        Err(error) if error.kind() == ErrorKind::Unsupported => return,
        set => set.unwrap(),
    }
    overwrite(&listed, "new").unwrap();
    assert_eq!(xattr::get(&listed, "system.posix_acl_access").unwrap().unwrap(), list);
    xattr::set(dir.path(), "system.posix_acl_default", &list).unwrap();
    overwrite(&plain, "new").unwrap();
    assert_eq!(xattr::get(&plain, "system.posix_acl_access").unwrap(), None);
}

#[test]
fn a_read_only_file_is_replaced_only_on_request() {
    as_ordinary_user(|| {
        let dir = Scratch::new();
        let path = dir.file("a", "old");
        chmod(&path, 0o444);
        assert_eq!(overwrite(&path, "new").unwrap_err().kind(), ErrorKind::PermissionDenied);
        assert_eq!(dir.read("a"), "old");
        WriteOptions::new().replace_read_only(true).overwrite(&path, "new").unwrap();
        assert_eq!((dir.read("a"), mode(&path)), ("new".into(), 0o444));
    });
}

#[test]
fn a_locked_directory_names_the_way_out() {
    as_ordinary_user(|| {
        let dir = Scratch::new();
        let path = dir.file("a", "old");
        chmod(dir.path(), 0o500);
        let error = overwrite(&path, "new").unwrap_err();
        assert!(
            error.to_string().contains("in_place") && error.raw_os_error().is_some(),
            "{error}"
        );
        WriteOptions::new().in_place(true).overwrite(&path, "new").unwrap();
        chmod(dir.path(), 0o700);
        assert_eq!(dir.read("a"), "new");
    });
}

#[test]
fn a_write_only_file_is_not_taken_for_an_empty_one() {
    as_ordinary_user(|| {
        let dir = Scratch::new();
        let path = dir.file("a", "old");
        chmod(&path, 0o200);
        assert_eq!(update(&path, |_| Ok(vec![1])).unwrap_err().kind(), ErrorKind::PermissionDenied);
        chmod(&path, 0o600);
        assert_eq!(dir.read("a"), "old");
    });
}

#[test]
fn a_fifo_is_written_to_and_never_waited_on_for_ever() {
    let dir = Scratch::new();
    let fifo = dir.join("pipe");
    mkfifo(&fifo);
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| fs::read(&fifo).unwrap());
        overwrite(&fifo, vec![7; 1 << 20]).unwrap();
        assert_eq!(reader.join().unwrap().len(), 1 << 20);
    });
    assert_eq!(overwrite(&fifo, "unheard").unwrap_err().kind(), ErrorKind::TimedOut);
    assert_eq!(update(&fifo, |_| Ok(vec![1])).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(copy_file(&fifo, dir.join("b")).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert!(fifo.metadata().unwrap().file_type().is_fifo());
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_link_reaches_the_open_file() {
    use std::os::fd::AsRawFd;
    let dir = Scratch::new();
    let open = fs::File::create(dir.join("out")).unwrap();
    overwrite(format!("/proc/self/fd/{}", open.as_raw_fd()), "text").unwrap();
    assert_eq!((open.metadata().unwrap().len(), dir.read("out")), (4, "text".into()));
}

#[test]
fn a_full_disk_leaves_the_old_content() {
    in_own_process(|| {
        let dir = Scratch::new();
        let (path, big) = (dir.file("a", "old"), dir.file("big", "much too long"));
        limit_file_size(4);
        type Writer<'a> = &'a dyn Fn(&Path) -> Result<()>;
        let writers: [Writer<'_>; 4] = [
            &|path| overwrite(path, "much too long"),
            &|path| WriteOptions::new().in_place(true).overwrite(path, "much too long"),
            &|path| update(path, |old| Ok(old.repeat(9))),
            &|path| copy_file(&big, path).map(drop),
        ];
        for write in writers {
            let error = write(&path).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::FileTooLarge, "{error}");
            assert!(error.to_string().contains(path.to_str().unwrap()), "{error}");
            assert_eq!((dir.read("a"), dir.names().len()), ("old".into(), 2));
        }
        assert_eq!(surefoot_file::back_up(&big).unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert_eq!(dir.names().len(), 2);

        let mut careless = AtomicFile::create(&path).unwrap();
        assert_eq!(careless.write_all(&[0; 1 << 20]).unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert!(careless.commit().unwrap_err().to_string().contains("an earlier write failed"));
        assert_eq!(append(&path, "more").unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert!(dir.read("a").starts_with("old"));
    });
}

#[test]
fn no_descriptor_outlives_a_call() {
    in_own_process(|| {
        let dir = Scratch::new();
        let (path, quick) = (dir.file("a", ""), WriteOptions::new().durable(false));
        limit_descriptors(32);
        let backups: Vec<_> = (0..100)
            .map(|_| quick.overwrite(&path, "x").and_then(|()| quick.back_up(&path)).unwrap())
            .collect();
        assert_eq!(dir.names().len(), backups.len() + 1);
    });
}
