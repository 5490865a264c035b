use std::io::ErrorKind;

use surefoot_disk::Place;
use surefoot_tree::{Cancel, RemoveAll, Walk, remove_all};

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

#[cfg(unix)]
#[test]
fn force_goes_through_read_only_directories_but_leaves_the_parent_alone() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod, mode};
    as_ordinary_user(|| {
        let dir = tree("d/locked/inner/file");
        for (path, mode) in [("d/locked/inner", 0), ("d/locked", 0o500), ("d", 0o555)] {
            chmod(dir.join(path), mode);
        }
        assert!(remove_all(dir.join("d")).unwrap_err().to_string().contains("force"));
        let error = RemoveAll::new(dir.join("d/locked")).force(true).run().unwrap_err();
        assert_eq!((error.kind(), mode(dir.join("d"))), (ErrorKind::PermissionDenied, 0o555));
        RemoveAll::new(dir.join("d")).force(true).run().unwrap();
        assert!(dir.names().is_empty());
    });
}

#[test]
fn a_large_removal_counts_every_entry_and_can_be_cancelled() {
    let paths: Vec<String> = (0..600).map(|n| format!("d/{}/{}/{n}", n % 10, n % 7)).collect();
    let dir = tree(&paths.join(" "));
    let count = || Walk::new(dir.join("d")).into_iter().count() as u64;
    let (before, cancel) = (count(), Cancel::new());
    let stopped = RemoveAll::new(dir.join("d")).cancel(&cancel).progress(move |progress| {
        if progress.done() == 200 {
            cancel.cancel();
        }
    });
    assert!(stopped.run().unwrap_err().is_cancelled());
    let left = count();
    assert!((200..210).contains(&(before - left)), "{left} of {before}");

    let (report, reports) = std::sync::mpsc::channel();
    let watched =
        RemoveAll::new(dir.join("d")).progress(move |now| report.send(now.done()).unwrap());
    watched.run().unwrap();
    assert_eq!(reports.try_iter().collect::<Vec<_>>(), (1..=left).collect::<Vec<_>>());
    assert!(dir.names().is_empty());
}
