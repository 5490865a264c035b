use std::io::ErrorKind;

use surefoot_file::same_file;
use surefoot_tree::{CopyDir, Link, Merge};

use crate::copy::listing;
use crate::support::tree;

#[test]
fn hard_links_share_the_files_and_can_be_merged_again() {
    let dir = tree("from/a from/sub/b from/empty/");
    let link = CopyDir::new(dir.join("from")).link(Link::Hard).merge(Merge::Replace);
    for _ in 0..2 {
        let report = link.to_with_report(dir.join("to")).unwrap();
        assert_eq!((report.hard_linked(), report.cloned(), report.copied()), (2, 0, 0));
        assert_eq!(listing(dir.join("to")), listing(dir.join("from")));
        assert!(same_file(dir.join("from/sub/b"), dir.join("to/sub/b")).unwrap());
    }
}

#[test]
fn a_clone_is_a_separate_file_whether_or_not_the_filesystem_can_clone() {
    let dir = tree("");
    dir.file("from/a", "text");
    let clone = CopyDir::new(dir.join("from")).link(Link::Clone);
    let report = clone.to_with_report(dir.join("to")).unwrap();
    assert_eq!((report.cloned() + report.copied(), dir.read("to/a")), (1, "text".into()));
    assert!(!same_file(dir.join("from/a"), dir.join("to/a")).unwrap());

    let strict = clone.fall_back(false).to(dir.join("strict")).map_err(|error| error.kind());
    assert_eq!(strict, if report.cloned() == 1 { Ok(()) } else { Err(ErrorKind::Unsupported) });
    assert_eq!(dir.join("strict").exists(), strict.is_ok());
}

#[cfg(unix)]
#[test]
fn another_filesystem_gets_copies_unless_that_is_forbidden() {
    let Some(out) = surefoot_testkit::Scratch::on_other_filesystem() else { return };
    let dir = tree("from/a from/sub/b");
    for link in [Link::Hard, Link::Clone] {
        let copy = CopyDir::new(dir.join("from")).link(link);
        let error = copy.clone().fall_back(false).to(out.join("to")).unwrap_err();
        assert!(error.to_string().contains("fall_back") && out.names().is_empty(), "{error}");
        assert_eq!(copy.to_with_report(out.join("to")).unwrap().copied(), 2);
        assert_eq!(listing(out.join("to")), "a sub sub/b");
        surefoot_tree::remove_all(out.join("to")).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_followed_symlink_becomes_a_hard_link_to_its_file() {
    let dir = tree("from/ real");
    std::os::unix::fs::symlink("../real", dir.join("from/link")).unwrap();
    let link = CopyDir::new(dir.join("from")).link(Link::Hard);
    link.to(dir.join("kept")).and_then(|()| link.follow_links(true).to(dir.join("to"))).unwrap();
    assert!(dir.join("kept/link").is_symlink() && !dir.join("to/link").is_symlink());
    assert!(same_file(dir.join("real"), dir.join("to/link")).unwrap());
}
