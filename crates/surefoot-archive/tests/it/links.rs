//! Symlinks, and where they may lead.

use std::fs;
use std::path::Path;

use surefoot_archive::Failure;
use surefoot_testkit::Scratch;

use crate::build::{tar, zip, zipped};
use crate::{assert_failure, failed, refused, unpacked};

#[test]
fn symlinks_that_stay_inside_are_kept_as_written() {
    let links = [
        ("a/b/up", "../../file"),
        ("broken", "missing/x"),
        ("deep", "a/b"),
        ("round", "deep/../../file"),
        ("loop", "loop/../x"),
        ("here", "."),
    ];
    let archive = links.iter().fold(tar(), |tar, (name, target)| tar.symlink(name, target));
    let archive = archive.symlink("file", "../replaced").file("file", "1").end();
    let (scratch, _) = unpacked(&archive, |u| u);
    for (name, target) in links {
        assert_eq!(fs::read_link(scratch.join("out").join(name)).unwrap(), Path::new(target));
    }
    assert_eq!(scratch.read("out/round"), "1");
}

#[test]
fn a_symlink_that_leads_out_by_any_route_needs_the_option() {
    let archives = [
        tar().symlink("x", "/nowhere").end(),
        tar().symlink("x", "..").end(),
        tar().symlink("x", "../out/a").end(),
        tar().symlink("x", "missing/../..").end(),
        tar().symlink("x", "later/..").symlink("later", ".").end(),
        tar().symlink("a/up", "..").symlink("x", "a/up/..").end(),
        tar().dir("a").symlink("x", "a/..").symlink("a", ".").end(),
        tar().symlink("a/up", "..").hard_link("x", "a/up").end(),
        zip(&[zipped("x", "../y").unix(0o120_777)]),
    ];
    for archive in archives {
        refused(&archive, Failure::LeadsOut, r#"cannot unpack "x" from"#);
        let (scratch, _) = unpacked(&archive, |u| u.allow_outside_symlinks(true));
        assert!(scratch.join("out/x").is_symlink());
    }
    let archive = tar().symlink("top/x", "../y").end();
    assert_failure(&failed(&archive, |u| u.strip_top_dir(true)), Failure::LeadsOut, "../y");
}

#[test]
fn nothing_is_written_through_a_symlink_even_with_the_option() {
    let beside = Scratch::new();
    beside.file("victim", "intact");
    let to = |target: &Path| tar().pax(&[("linkpath", target.to_str().unwrap())]).symlink("x", "-");
    let allow = |unpack: surefoot_archive::Unpack| unpack.allow_outside_symlinks(true);
    let through = to(beside.path()).file("x/victim", "changed").end();
    assert_failure(&failed(&through, allow), Failure::LeadsOut, "through a symlink");
    let linked = to(beside.path()).hard_link("y", "x/victim").end();
    assert_failure(&failed(&linked, allow), Failure::Damaged, "no earlier file");
    unpacked(&to(&beside.join("victim")).file("x", "changed").end(), allow);
    unpacked(&to(beside.path()).dir("x").file("x/victim", "changed").end(), allow);
    assert_eq!(beside.read("victim"), "intact");
}

#[test]
fn symlinks_cannot_be_knotted_so_that_checking_them_takes_for_ever() {
    let knot = format!("{}knot", "a/../".repeat(150));
    let archive = tar().dir("a").pax(&[("linkpath", &knot)]).symlink("knot", "-").end();
    assert_failure(&failed(&archive, |u| u.max_entries(10)), Failure::TooLarge, "symlinks");
}
