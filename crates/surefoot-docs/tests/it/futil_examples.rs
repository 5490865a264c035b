//! futil's examples for the calls that the table gives to std, or to several calls together.
//! Each crate tests the examples for its own functions.

use std::io::ErrorKind;
use std::time::UNIX_EPOCH;

use surefoot_file::{WriteOptions, copy_to_writer, is_empty, overwrite, set_modified, touch};
use surefoot_testkit::{Scratch, in_own_process};

#[test]
fn dir_name() {
    in_own_process(|| {
        let dir = Scratch::new();
        std::env::set_current_dir(dir.dir("testdata")).unwrap();
        assert_eq!(std::env::current_dir().unwrap().file_name().unwrap(), "testdata");
        std::env::set_current_dir(std::env::temp_dir()).unwrap();
    });
}

#[test]
fn exists_size_and_time() {
    let dir = Scratch::new();
    let file = dir.file("headtail", "one\ntwo\nthree\nfour\nfive\n");
    assert!(file.exists() && dir.path().exists());
    assert_eq!(file.metadata().unwrap().len(), 24);
    assert_eq!(dir.join("none").metadata().unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn overwrite_cat_and_file_is_empty() {
    let dir = Scratch::new();
    let (file, mut printed) = (dir.join("overwritten"), Vec::new());
    overwrite(&file, "hello").and_then(|()| copy_to_writer(&file, &mut printed)).unwrap();
    assert_eq!(printed, b"hello");

    assert!(!is_empty(&file).unwrap());
    assert_eq!(is_empty(dir.join("emptyfile")).unwrap_err().kind(), ErrorKind::NotFound);
    touch(dir.join("emptyfile")).unwrap();
    assert!(is_empty(dir.join("emptyfile")).unwrap());
}

#[test]
fn touch_creates_and_then_updates() {
    let dir = Scratch::new();
    let (file, options) =
        (dir.join("testdata/foo"), WriteOptions::new().private(true).create_parents(true));
    assert!(!file.try_exists().unwrap());
    options.touch(&file).and_then(|()| set_modified(&file, UNIX_EPOCH)).unwrap();
    options.touch(&file).unwrap();
    assert_ne!(file.metadata().unwrap().modified().unwrap(), UNIX_EPOCH);
}
