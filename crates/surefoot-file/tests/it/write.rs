use std::fs;
use std::io::ErrorKind::{InvalidInput, IsADirectory, NotADirectory, NotFound};
use std::io::{ErrorKind, Seek, Write};
use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use surefoot_file::{AtomicFile, Backup, CopyFile, WriteOptions};
use surefoot_file::{append, overwrite, set_modified, set_times, touch, truncate};
use surefoot_testkit::{Scratch, in_own_process};

#[test]
fn overwrite_creates_and_replaces_leaving_nothing_else() {
    let dir = Scratch::new();
    let name = "n".repeat(255);
    for text in ["hello", "longer than before", ""] {
        overwrite(dir.join(&name), text).unwrap();
        assert_eq!(dir.read(&name), text);
    }
    assert_eq!(dir.names(), [name]);
}

#[test]
fn bad_targets_are_named_and_left_alone() {
    let dir = Scratch::new();
    let file = dir.file("file", "old");
    // Windows has no error of its own for a file that is used as a directory.
    let is_file: &[_] =
        if cfg!(windows) { &[NotADirectory, NotFound, IsADirectory] } else { &[NotADirectory] };
    let cases: [(PathBuf, &[ErrorKind]); 7] = [
        (dir.dir("sub"), &[IsADirectory]),
        (dir.join("no/a"), &[NotFound]),
        (dir.join("new/"), &[IsADirectory]),
        (file.join("x"), is_file),
        (dir.join("file/"), is_file),
        (dir.join("a\0b"), &[InvalidInput]),
        ("".into(), &[InvalidInput]),
    ];
    for (path, kinds) in cases {
        for result in [overwrite(&path, "new"), append(&path, "new"), truncate(&path, 0)] {
            let error = result.unwrap_err();
            assert!(error.path() == Some(&path) && kinds.contains(&error.kind()), "{error:?}");
        }
    }
    assert_eq!((dir.names(), dir.read("file")), (vec!["file".into(), "sub".into()], "old".into()));
}

#[test]
fn an_atomic_file_shows_nothing_until_it_is_committed() {
    let dir = Scratch::new();
    let path = dir.file("a", "old");
    let mut abandoned = AtomicFile::create(&path).unwrap();
    abandoned.write_all(&[b'x'; 100_000]).unwrap();
    assert_eq!(dir.read("a"), "old");
    assert!(dir.names().iter().all(|name| name == "a" || surefoot_disk::is_staged(name.as_ref())));
    drop(abandoned);
    assert_eq!((dir.names(), dir.read("a")), (vec!["a".into()], "old".into()));

    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(b"?ew")
        .and_then(|()| file.rewind())
        .and_then(|()| file.write_all(b"n"))
        .unwrap();
    assert_eq!(dir.read("a"), "old");
    file.commit().unwrap();
    assert_eq!(dir.read("a"), "new");
}

#[test]
fn a_commit_lands_where_the_write_began() {
    in_own_process(|| {
        let dir = Scratch::new();
        std::env::set_current_dir(dir.dir("first")).unwrap();
        let mut file = AtomicFile::create("a").unwrap();
        file.write_all(b"here").unwrap();
        std::env::set_current_dir(std::env::temp_dir()).unwrap();
        file.commit().unwrap();
        assert_eq!(dir.read("first/a"), "here");
    });
}

#[test]
fn other_hard_links_see_only_a_write_in_place() {
    let dir = Scratch::new();
    let path = dir.file("a", "old");
    fs::hard_link(&path, dir.join("b")).unwrap();
    for text in ["grown longer", "cut", ""] {
        WriteOptions::new().in_place(true).overwrite(&path, text).unwrap();
        assert_eq!(dir.read("b"), text);
    }
    overwrite(&path, "apart").unwrap();
    assert_eq!((dir.read("a"), dir.read("b")), ("apart".into(), String::new()));
}

#[test]
fn a_write_in_place_is_bounded_and_can_be_abandoned() {
    let dir = Scratch::new();
    let path = dir.file("a", "old");
    let options = WriteOptions::new().in_place(true).max_size(4);
    assert_eq!(options.overwrite(&path, "12345").unwrap_err().kind(), ErrorKind::FileTooLarge);
    options.create(&path).unwrap().write_all(b"new").unwrap();
    assert_eq!(dir.read("a"), "old");
}

#[test]
fn every_writer_can_make_parents() {
    let dir = Scratch::new();
    let options = WriteOptions::new().create_parents(true);
    options.overwrite(dir.join("a/b/file"), "1").unwrap();
    options.append(dir.join("c/d/file"), "2").unwrap();
    options.touch(dir.join("e/f/../file")).unwrap();
    assert_eq!(["a/b/file", "c/d/file", "e/file"].map(|name| dir.read(name)), ["1", "2", ""]);
    assert_eq!(touch(dir.join("g/file")).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn touch_moves_the_time_and_keeps_the_content() {
    let dir = Scratch::new();
    let (early, late) =
        (UNIX_EPOCH + Duration::from_secs(1000), UNIX_EPOCH + Duration::from_secs(2000));
    for path in [dir.file("a", "kept"), dir.dir("sub")] {
        set_times(&path, early, early).unwrap();
        set_modified(&path, late).unwrap();
        let meta = path.metadata().unwrap();
        assert_eq!((meta.accessed().unwrap(), meta.modified().unwrap()), (early, late));
        touch(&path).unwrap();
        assert!(path.metadata().unwrap().modified().unwrap() > late);
    }
    assert_eq!(dir.read("a"), "kept");
}

#[test]
fn truncate_cuts_or_pads_an_existing_file() {
    let dir = Scratch::new();
    let path = dir.file("a", "abcdef");
    truncate(&path, 2).and_then(|()| truncate(&path, 3)).unwrap();
    assert_eq!(dir.read("a"), "ab\0");
    assert_eq!(truncate(&path, u64::MAX).unwrap_err().kind(), InvalidInput);
    assert_eq!(truncate(dir.join("b"), 0).unwrap_err().kind(), ErrorKind::NotFound);
}

#[cfg(windows)]
#[test]
fn the_null_device_is_written_to() {
    overwrite("NUL", "gone").and_then(|()| append("NUL", "gone")).unwrap();
}

#[cfg(windows)]
#[test]
fn a_rename_outwaits_a_brief_sharing_violation() {
    use std::os::windows::fs::OpenOptionsExt;
    let dir = Scratch::new();
    let path = dir.file("a", "old");
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(b"new").unwrap();
    let scanner = fs::File::options().read(true).share_mode(0).open(&path).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| (std::thread::sleep(Duration::from_millis(50)), drop(scanner)));
        file.commit().unwrap();
    });
    assert_eq!(dir.read("a"), "new");
}

#[cfg(windows)]
#[test]
fn a_read_only_file_is_replaced_only_on_request() {
    let dir = Scratch::new();
    let path = dir.file("a", "old");
    let mut marked = path.metadata().unwrap().permissions();
    marked.set_readonly(true);
    fs::set_permissions(&path, marked).unwrap();
    assert_eq!(overwrite(&path, "new").unwrap_err().kind(), ErrorKind::PermissionDenied);
    WriteOptions::new().replace_read_only(true).overwrite(&path, "new").unwrap();
    assert!(dir.read("a") == "new" && path.metadata().unwrap().permissions().readonly());
}

#[test]
fn types_cross_threads() {
    fn check<T: Send + Sync + std::fmt::Debug>() {}
    check::<(AtomicFile, Backup, CopyFile, WriteOptions)>();
}
