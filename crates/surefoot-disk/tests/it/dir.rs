//! An open directory.

use std::fs;

use surefoot_disk::{Dir, FileId};
use surefoot_testkit::{Scratch, names};

#[test]
fn it_stays_the_same_directory_when_another_takes_its_path() {
    let scratch = Scratch::new();
    let dir = Dir::open(&scratch.dir("first")).unwrap();
    scratch.file("first/victim", "ours");
    fs::rename(scratch.join("first"), scratch.join("moved")).unwrap();
    scratch.file("first/victim", "theirs");

    assert_eq!(dir.id().unwrap(), FileId::at(&scratch.join("moved")).unwrap());
    dir.create_dir("sub".as_ref(), 0o777).unwrap();
    dir.create_file("new".as_ref(), 0o666).unwrap();
    assert_eq!(names(scratch.join("moved")), ["new", "sub", "victim"]);

    dir.remove_file("victim".as_ref()).unwrap();
    assert_eq!(names(scratch.join("first")), ["victim"]);
    // Wine removes a file by the path that its directory had, if that is still the same file.
    #[cfg(unix)]
    assert_eq!(names(scratch.join("moved")), ["new", "sub"]);
}

#[test]
#[cfg(any(windows, target_vendor = "apple"))]
fn the_system_disk_is_known_to_be_local() {
    let filesystem = Dir::open(Scratch::new().path()).unwrap().filesystem();
    assert!(filesystem.is_local() && filesystem.has_reliable_inodes());
}
