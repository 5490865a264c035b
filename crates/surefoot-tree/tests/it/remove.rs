use std::io::ErrorKind;

use surefoot_disk::Place;
use surefoot_tree::remove_all;

use crate::copy::listing;
use crate::support::tree;

#[test]
fn removes_files_and_trees_and_minds_no_missing_path() {
    let dir = tree("d/sub/marked d/empty/ file stays");
    let marked = dir.join("d/sub/marked");
    let mut permissions = marked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(marked, permissions).unwrap();
    for name in ["d/", "file", "gone", "gone/deeper", "stays/below"] {
        remove_all(dir.join(name)).unwrap();
    }
    assert_eq!(dir.names(), ["stays"]);
}

#[test]
fn refuses_a_path_that_names_no_entry() {
    let dir = tree("d/sub/x");
    for path in [dir.join("d/."), dir.join("d/sub/.."), dir.join("d/sub/./"), "".into()] {
        assert_eq!(remove_all(path).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
    assert_eq!(listing(dir.path()), "d d/sub d/sub/x");
}

/// Checks the step that `remove_all` starts with, which itself removes nothing.
#[test]
fn a_filesystem_root_is_no_entry() {
    let windows = [r"C:\", r"\\host\share\", r"\\?\C:\"].into_iter().filter(|_| cfg!(windows));
    for root in ["/", "//", "/.", "/..", "/usr/.."].into_iter().chain(windows) {
        assert_eq!(Place::of(root.as_ref()).unwrap_err().kind(), ErrorKind::InvalidInput, "{root}");
    }
}

#[cfg(unix)]
#[test]
fn follows_no_link() {
    let dir = tree("d/ real/file");
    for link in ["d/inner", "link", "slashed"] {
        std::os::unix::fs::symlink(dir.join("real"), dir.join(link)).unwrap();
    }
    ["d", "link", "slashed//"].into_iter().for_each(|name| remove_all(dir.join(name)).unwrap());
    assert_eq!(listing(dir.path()), "real real/file");
}

#[cfg(unix)]
#[test]
fn removes_all_it_can_and_reports_the_cause() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod};
    as_ordinary_user(|| {
        let dir = tree("d/a/x d/locked/stuck d/z/x d/unreadable/");
        chmod(dir.join("d/locked"), 0o500);
        chmod(dir.join("d/unreadable"), 0o000);
        let error = remove_all(dir.join("d")).unwrap_err();
        assert_eq!(error.path(), Some(&*dir.join("d/locked/stuck")));
        assert_eq!(listing(dir.path()), "d d/locked d/locked/stuck");
        chmod(dir.join("d/locked"), 0o700);
    });
}
