//! Permissions, names and resources on Unix.

use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::sync::{Arc, Mutex};

use surefoot_archive::Unpack;
use surefoot_testkit::unix::{
    as_ordinary_user, chmod, limit_descriptors, limit_file_size, mode, set_umask,
};
use surefoot_testkit::{Scratch, in_own_process, names};

use crate::build::{TIME, Tar, Zipped, tar, zip, zipped};
use crate::{failed, unpacked};

fn with_modes(entries: &[(u8, &str, u32)]) -> Tar {
    entries
        .iter()
        .fold(tar(), |tar, &(kind, name, mode)| tar.raw(kind, name, b"", |h| h.set_mode(mode)))
}

#[test]
fn modes_are_kept_less_the_umask_setuid_and_setgid() {
    in_own_process(|| {
        set_umask(0o027);
        as_ordinary_user(|| {
            let archive = with_modes(&[
                (b'5', "locked", 0o555),
                (b'0', "locked/tool", 0o6777),
                (b'0', "late/a", 0o400),
                (b'5', "late", 0o3700),
                (b'6', "implied/fifo", 0o666),
            ]);
            let (scratch, _) =
                unpacked(&archive.symlink("link", "late").end(), |u| u.durable(true));
            let names = ["", "locked", "locked/tool", "late/a", "late", "implied", "implied/fifo"];
            let modes = names.map(|name| mode(scratch.join("out").join(name)));
            assert_eq!(modes, [0o750, 0o550, 0o750, 0o400, 0o1700, 0o750, 0o640]);
            assert_eq!(scratch.join("out/link").symlink_metadata().unwrap().mtime(), TIME as i64);

            let read_only = Zipped { attributes: 1, ..zipped("a", "") };
            let archive = zip(&[read_only, zipped("b", ""), zipped("c", "").unix(0o104_755)]);
            Unpack::from_reader(&archive[..]).replace(true).to(scratch.join("out")).unwrap();
            let modes = ["out/a", "out/b", "out/c"].map(|name| mode(scratch.join(name)));
            assert_eq!(modes, [0o440, 0o640, 0o750]);
            assert_eq!(scratch.names(), ["archive", "out"]);
        });
    });
}

#[test]
fn the_stage_is_private_and_a_replaced_directory_keeps_its_mode() {
    let scratch = Scratch::new();
    let archive = scratch.file("archive", with_modes(&[(b'5', "./", 0o755)]).end());
    chmod(scratch.dir("out"), 0o751);
    let (seen, parent) = (Arc::new(Mutex::new(Vec::new())), scratch.path().to_owned());
    let modes = Arc::clone(&seen);
    let look = move |_| modes.lock().unwrap().push(mode(parent.join(&names(&parent)[0])));
    Unpack::new(archive).replace(true).progress(look).to(scratch.join("out")).unwrap();
    assert_eq!(*seen.lock().unwrap(), [0o700]);
    assert_eq!(mode(scratch.join("out")), 0o751);
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_survives_stripping_and_filtering() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let archive = tar().file(b"t\xff/a\xfe.c", "1").file(b"t\xff/a\xfd.c", "2").end();
    let (scratch, _) = unpacked(&archive, |u| u.strip_components(1).filter(|p| p.ext() == ".c"));
    assert_eq!(scratch.read(OsStr::from_bytes(b"out/a\xfe.c")), "1");
    assert_eq!(scratch.read(OsStr::from_bytes(b"out/a\xfd.c")), "2");
}

#[test]
fn a_failed_write_names_its_entry_and_keeps_the_system_error() {
    let text = "x".repeat(2 << 20);
    in_own_process(|| {
        limit_file_size(1 << 20);
        let tar = crate::build::gzip(&tar().file("big", &text).file("next", "").end());
        for archive in [tar, zip(&[zipped("big", &text), zipped("next", "")])] {
            let error = failed(&archive, |u| u);
            assert!(error.kind() == ErrorKind::FileTooLarge && error.raw_os_error().is_some());
            assert!(error.to_string().starts_with(r#"cannot unpack "big" from"#), "{error}");
        }
    });
}

#[test]
fn a_deep_and_wide_tree_needs_few_descriptors() {
    in_own_process(|| {
        let deep = |n: usize| format!("{}file", "d/".repeat(n));
        let archive = (0..200).fold(tar(), |tar, n| tar.pax(&[("path", &deep(n))]).file("-", "1"));
        let scratch = Scratch::new();
        let archive = scratch.file("archive", archive.end());
        limit_descriptors(48);
        let unpacked = Unpack::new(archive).durable(false).to(scratch.join("out")).unwrap();
        assert_eq!((unpacked.entries(), &*scratch.read(format!("out/{}", deep(199)))), (200, "1"));
    });
}
