//! What every writer does with ACLs on Windows, and with files that another program has open.
//!
//! Wine maps an ACL to Unix permissions, so these tests only ask what "Everyone" may do.

#![cfg(windows)]

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;
use std::{env, thread};

use surefoot::excl::{Excl, TempDir, TempFile};
use surefoot::file::{self, AtomicFile, CopyFile, Gunzip, WriteOptions};
use surefoot::tree;
use surefoot_testkit::Scratch;
use surefoot_testkit::windows::{acl, set_acl};

/// A gzip file with no content.
const GZIP: [u8; 20] = [31, 139, 8, 0, 0, 0, 0, 0, 0, 3, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// A directory whose new entries everyone may use.
fn shared() -> Scratch {
    let dir = Scratch::new();
    set_acl(dir.path(), "D:P(A;OICI;FA;;;WD)");
    dir
}

fn is_private(path: impl AsRef<Path>) -> bool {
    let acl = acl(path);
    acl.contains("(A;") && !acl.contains(";WD)")
}

fn private() -> WriteOptions {
    WriteOptions::new().private(true).create_parents(true)
}

#[test]
fn private_gives_files_and_new_parents_an_acl_for_the_owner() {
    let dir = shared();
    let (source, archive) = (dir.file("source", "x"), dir.file("archive", GZIP));
    let excl = |path: &Path| Excl::new(path).private(true).create_parents(true);
    let copy = CopyFile::new(&source).private(true).create_parents(true);
    let gunzip = Gunzip::new(&archive).private(true).create_parents(true);
    let writers: [&dyn Fn(&Path); 8] = [
        &|path| private().overwrite(path, "x").unwrap(),
        &|path| private().in_place(true).overwrite(path, "x").unwrap(),
        &|path| private().append(path, "x").unwrap(),
        &|path| _ = copy.to(path).unwrap(),
        &|path| _ = gunzip.to(path).unwrap(),
        &|path| _ = excl(path).write("x").unwrap(),
        &|path| _ = excl(path).create_file().unwrap(),
        &|path| _ = excl(path).create_dir().unwrap(),
    ];
    for (number, write) in writers.iter().enumerate() {
        let (nested, beside) =
            (dir.join(format!("{number}/new")), dir.join(format!("new{number}")));
        write(&nested);
        write(&beside);
        assert!([nested.parent().unwrap(), &nested, &beside].iter().all(is_private), "{number}");
    }
    for (number, write) in writers[..5].iter().enumerate() {
        let old = dir.file(format!("old{number}"), "old");
        assert!(!is_private(&old));
        write(&old);
        assert!(is_private(&old), "{number}");
    }
}

#[test]
fn temporaries_are_private() {
    let dir = shared();
    assert!(is_private(TempFile::new_in(dir.path(), "*").unwrap().path()));
    assert!(is_private(TempDir::new_in(dir.path(), "*").unwrap().path()));
}

#[test]
fn a_replaced_file_and_its_backup_keep_its_acl() {
    let dir = shared();
    let (narrow, wide, source) = (dir.join("narrow"), dir.file("wide", "a"), dir.file("s", "c"));
    private().overwrite(&narrow, "a").unwrap();
    set_acl(&wide, "D:P(A;;FA;;;WD)");
    for path in [narrow, wide] {
        let before = acl(&path);
        assert_ne!(before, acl(&source));
        file::overwrite(&path, "b").unwrap();
        assert_eq!(acl(&path), before);
        assert_eq!(file::replace(&path, "b", "c").unwrap(), 1);
        assert_eq!(acl(&path), before);
        file::copy_file(&source, &path).unwrap();
        assert_eq!(acl(&path), before);
        assert_eq!(acl(file::back_up(&path).unwrap().path()), before);
    }
}

#[test]
fn a_staged_file_is_no_more_readable_than_its_target() {
    let dir = shared();
    let path = dir.join("secret");
    private().overwrite(&path, "old").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(b"new").unwrap();
    let names = dir.names();
    assert_eq!(names.len(), 2);
    assert!(names.iter().all(|name| is_private(dir.join(name))));
}

#[test]
fn copies_inherit_from_their_directory_and_modes_are_ignored() {
    let dir = shared();
    private().overwrite(dir.join("from/secret"), "x").unwrap();
    file::copy_file(dir.join("from/secret"), dir.join("copy")).unwrap();
    tree::copy_dir(dir.join("from"), dir.join("to")).unwrap();
    Excl::new(dir.join("moded")).mode(0o600).write("x").unwrap();
    for name in ["copy", "to", "to/secret", "moded"] {
        assert!(!is_private(dir.join(name)), "{name}");
    }
}

#[test]
fn a_move_to_another_volume_keeps_acls() {
    let Some(other) = env::var_os("SUREFOOT_OTHER_FILESYSTEM") else {
        return eprintln!(
            "left out: set SUREFOOT_OTHER_FILESYSTEM to a directory on another volume"
        );
    };
    let (dir, other) = (shared(), tempfile::tempdir_in(other).unwrap());
    let names = ["secret", "open", "tree", "tree/open", "tree/inner", "tree/inner/secret"];
    for name in ["open", "tree/open"] {
        dir.file(name, "x");
    }
    for name in ["secret", "tree/inner/secret"] {
        private().overwrite(dir.join(name), "x").unwrap();
    }
    let before = names.map(|name| acl(dir.join(name)));
    let refusal = fs::rename(dir.join("tree"), other.path().join("tree")).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::CrossesDevices);
    for name in &names[..3] {
        tree::move_path(dir.join(name), other.path().join(name)).unwrap();
    }
    assert_eq!(names.map(|name| acl(other.path().join(name))), before);
}

#[test]
fn a_file_that_a_scanner_holds_for_seconds_is_waited_for() {
    let dir = Scratch::new();
    let path = dir.file("held", "old");
    let scanner = File::options().read(true).share_mode(1).open(&path).unwrap();
    thread::scope(|scope| {
        scope.spawn(move || {
            thread::sleep(Duration::from_secs(3));
            drop(scanner);
        });
        file::overwrite(&path, "new").unwrap();
    });
    assert_eq!((dir.read("held"), dir.names().len()), ("new".to_owned(), 1));
}
