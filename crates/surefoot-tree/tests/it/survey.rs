//! The latest change, and whether there is any data.

use std::fs::File;
use std::io::ErrorKind;
use std::time::{Duration, SystemTime};

use surefoot_tree::{has_data, latest_change};

use crate::support::tree;

#[test]
fn the_latest_change_is_the_first_of_the_newest() {
    let root = tree("a b/c b/d e");
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(4_000_000_000);
    for name in ["e", "b/d"] {
        File::options().write(true).open(root.join(name)).unwrap().set_modified(time).unwrap();
    }
    assert_eq!(latest_change(root.path()).unwrap(), (root.join("b/d"), time));
    assert_eq!(latest_change(root.join("e")).unwrap(), (root.join("e"), time));
}

#[test]
fn the_root_can_be_the_latest_change() {
    let root = tree("");
    File::create(root.join("old"))
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1))
        .unwrap();
    assert_eq!(latest_change(root.path()).unwrap().0, root.path());
}

#[test]
fn data_is_found_wherever_it_is() {
    let root = tree("a/ b/empty c/d/.empty");
    assert!(!has_data(root.path()).unwrap());
    assert!(!has_data(root.join("b/empty")).unwrap());
    let file = root.file("c/d/.foo", "hello");
    assert!(has_data(root.path()).unwrap() && has_data(file).unwrap());
}

#[test]
fn a_missing_root_is_an_error() {
    let root = tree("");
    assert_eq!(has_data(root.join("missing")).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(latest_change(root.join("missing")).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
#[cfg(unix)]
fn a_link_is_followed_as_the_root_and_is_data_elsewhere() {
    let root = tree("d/f");
    std::os::unix::fs::symlink("d", root.join("link")).unwrap();
    let later = SystemTime::now() + Duration::from_secs(3600);
    File::open(root.join("d/f")).unwrap().set_modified(later).unwrap();
    assert_eq!(latest_change(root.join("link")).unwrap().0, root.join("link/f"));
    assert!(!has_data(root.join("link")).unwrap());
    assert!(has_data(root.path()).unwrap());
}

#[test]
#[cfg(unix)]
fn an_unreadable_directory_is_an_error_unless_the_answer_is_known() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod};

    as_ordinary_user(|| {
        let root = tree("locked/");
        chmod(root.join("locked"), 0);
        assert_eq!(has_data(root.path()).unwrap_err().kind(), ErrorKind::PermissionDenied);
        assert_eq!(latest_change(root.path()).unwrap_err().kind(), ErrorKind::PermissionDenied);
        root.file("z", "data");
        assert!(has_data(root.path()).unwrap());
        chmod(root.join("locked"), 0o700);
    });
}
