//! Finding a name above a directory, or along a list.

use std::io::ErrorKind;
use std::{env, fs};

use surefoot_testkit::in_own_process;
use surefoot_tree::{find_in, find_up, find_up_from};

use crate::support::tree;

#[test]
fn finds_the_nearest_here_or_above() {
    in_own_process(|| {
        let root = tree("testdata/adir/afile testdata/afile testdata/anotherfile");
        env::set_current_dir(root.join("testdata/adir")).unwrap();
        let here = env::current_dir().unwrap();
        assert_eq!(find_up("afile").unwrap(), Some(here.join("afile")));
        assert_eq!(find_up("anotherfile").unwrap(), Some(here.with_file_name("anotherfile")));
        assert_eq!(find_up("no such name anywhere").unwrap(), None);
        assert_eq!(find_up_from("..", "afile").unwrap(), Some(here.with_file_name("afile")));
        assert_eq!(find_up_from("..", "adir/adir").unwrap(), None);
        env::set_current_dir(root.path().parent().unwrap()).unwrap();
    });
}

#[test]
fn looks_in_the_filesystem_root() {
    let scratch = tree("");
    let root = scratch.path().ancestors().last().unwrap();
    let from_root = scratch.path().strip_prefix(root).unwrap();
    assert_eq!(find_up_from(scratch.path(), from_root).unwrap().unwrap(), scratch.path());
}

#[test]
fn refuses_a_name_that_would_match_anywhere() {
    let root = tree("");
    assert_eq!(find_up("").unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(find_up(root.path()).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(find_in([root.path()], "").unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[test]
fn the_first_directory_wins_and_a_miss_lists_the_places() {
    let root = tree("file one/ two/x three/x");
    let dirs = ["missing", "file", "one", "two", "three"].map(|name| root.join(name));
    assert_eq!(find_in(&dirs, "x").unwrap(), root.join("two/x"));
    assert_eq!(find_in(&dirs[..0], root.join("file")).unwrap(), root.join("file"));
    fs::remove_file(root.join("two/x")).unwrap();
    assert_eq!(find_in(&dirs, "x").unwrap(), root.join("three/x"));

    // The tests run beside this file, which must not be found.
    let error = find_in(&dirs[2..4], "Cargo.toml").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    let [one, two] = [2, 3].map(|index| dirs[index].join("Cargo.toml").display().to_string());
    assert_eq!(error.to_string(), format!(r#"cannot find "Cargo.toml": tried "{one}", "{two}""#));
}

#[test]
#[cfg(unix)]
fn a_place_that_cannot_be_searched_is_an_error() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod};

    as_ordinary_user(|| {
        let root = tree("locked/x x");
        chmod(root.join("locked"), 0);
        let error = find_in([&root.join("locked"), root.path()], "x").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::PermissionDenied);
        assert_eq!(find_up_from(root.join("locked"), "x").unwrap_err().path(), error.path());
        chmod(root.join("locked"), 0o700);
    });
}
