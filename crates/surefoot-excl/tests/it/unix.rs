use std::io::ErrorKind;
use std::os::unix::fs::symlink;

use surefoot_excl::{Excl, TempDir, TempFile, mk_excl_dir, open_excl_file, write_temp_in};
use surefoot_testkit::unix::{as_ordinary_user, chmod, limit_file_size, mode, set_umask};
use surefoot_testkit::{Scratch, in_own_process};

#[test]
fn a_dangling_link_takes_a_name() {
    let dir = Scratch::new();
    symlink("victim", dir.join("a.txt")).unwrap();
    let excl = Excl::new(dir.join("a.txt"));
    assert_eq!(excl.create_file().unwrap().1, dir.join("a-1.txt"));
    assert_eq!(excl.write("").unwrap(), dir.join("a-2.txt"));
    assert!(!dir.join("victim").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_text() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let dir = Scratch::new();
    let path = dir.file(OsStr::from_bytes(b"caf\xE9.t\xFFt"), "");
    let second = Excl::new(path).write("").unwrap();
    assert_eq!(second.file_name().unwrap().as_bytes(), b"caf\xE9-1.t\xFFt");
    let temp = TempFile::new_in(dir.path(), OsStr::from_bytes(b"*\xFF*\xFE")).unwrap();
    let name = temp.path().file_name().unwrap().as_bytes();
    assert!(name.starts_with(b"*\xFF") && name.ends_with(b"\xFE"));
}

#[test]
fn modes_follow_the_umask_unless_private() {
    in_own_process(|| {
        set_umask(0o022);
        let dir = Scratch::new();
        let excl = Excl::new(dir.join("a"));
        assert_eq!(mode(excl.write("").unwrap()), 0o644);
        assert_eq!(mode(excl.create_dir().unwrap()), 0o755);
        assert_eq!(mode(excl.mode(0o777).write("").unwrap()), 0o755);
        assert_eq!(mode(open_excl_file(dir.path(), "b", "", 0o660).unwrap().1), 0o640);
        assert_eq!(mode(mk_excl_dir(dir.path(), "c", 0o770).unwrap()), 0o750);

        let secret = Excl::new(dir.join("keys/id")).private(true).create_parents(true);
        assert_eq!((mode(secret.write("").unwrap()), mode(dir.join("keys"))), (0o600, 0o700));
        let (file, sub) = (TempFile::new("*").unwrap(), TempDir::new("*").unwrap());
        assert_eq!((mode(&file), mode(&sub)), (0o600, 0o700));
    });
}

#[test]
fn a_full_disk_leaves_nothing() {
    in_own_process(|| {
        let dir = Scratch::new();
        limit_file_size(4);
        let error = Excl::new(dir.join("a")).write("too long").unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::FileTooLarge, Some(&*dir.join("a"))));
        let error = write_temp_in(dir.path(), "*", "too long").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::FileTooLarge);
        assert!(dir.names().is_empty());
    });
}

#[test]
fn the_temporary_directory_plays_no_part_in_a_write() {
    use surefoot_testkit::Child;
    if let Some(path) = Child::argument() {
        Excl::new(path).write("whole").unwrap();
        return;
    }
    let dir = Scratch::new();
    let child = Child::command(dir.join("a")).env("TMPDIR", dir.join("nowhere")).output().unwrap();
    assert!(child.status.success());
    assert_eq!(dir.read("a"), "whole");
}

#[test]
fn writes_into_a_drop_box_but_not_a_read_only_directory() {
    as_ordinary_user(|| {
        let dir = Scratch::new();
        let excl = Excl::new(dir.join("a"));
        chmod(dir.path(), 0o500);
        assert_eq!(excl.write("").unwrap_err().kind(), ErrorKind::PermissionDenied);
        chmod(dir.path(), 0o300);
        excl.write("posted").unwrap();
        chmod(dir.path(), 0o700);
        assert_eq!(dir.read("a"), "posted");
    });
}

#[test]
fn a_temporary_directory_goes_with_its_locked_contents() {
    as_ordinary_user(|| {
        let dir = Scratch::new();
        let outside = dir.file("outside/file", "safe");
        let temp = TempDir::new_in(dir.path(), "*").unwrap();
        dir.file(temp.path().join("a/b/file"), "");
        symlink(dir.join("outside"), temp.path().join("link")).unwrap();
        chmod(temp.path().join("a/b"), 0o000);
        chmod(temp.path().join("a"), 0o500);
        drop(temp);
        assert_eq!((dir.names(), dir.read(outside)), (vec!["outside".into()], "safe".into()));
    });
}
