//! Order, depth and skipping, on every system.

use std::fmt::Debug;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use surefoot_testkit::{Scratch, in_own_process};
use surefoot_tree::{
    Entries, Entry, FileType, Filter, Glob, IntDirs, PathList, ReplaceReport, ReplaceTree, Walk,
};

use crate::support::{assert_walk, describe, found, tree};

#[test]
fn lists_the_root_then_each_directory_before_its_contents_in_byte_order() {
    let root = tree("s/c.txt s-1.txt s.x/e.go .hidden Z f10 f2 é empty/");
    let expected = ". .hidden Z empty f10 f2 s s/c.txt s-1.txt s.x s.x/e.go é";
    assert_walk(&root, Walk::new(root.path()), expected);
}

#[test]
fn keeps_within_depth_bounds() {
    let root = tree("a/b/c/d e");
    let walk = || Walk::new(root.path());
    assert_walk(&root, walk().max_depth(0), ".");
    assert_walk(&root, walk().max_depth(1), ". a e");
    assert_walk(&root, walk().min_depth(3), "a/b/c a/b/c/d");
    assert_walk(&root, walk().min_depth(1).max_depth(2), "a a/b e");
    assert_walk(&root, walk().min_depth(2).max_depth(1), "");
    assert_walk(&root, walk().min_depth(1).max_depth(2).contents_first(true), "a/b a e");
}

#[test]
fn lists_contents_first() {
    let root = tree("bar/file empty/ foo/file top");
    let walk = Walk::new(root.path()).contents_first(true);
    assert_walk(&root, walk.clone(), "bar/file bar empty foo/file foo top .");
    assert_walk(&root, walk.clone().filter(!Filter::dirs()), "bar/file foo/file top");
    assert_walk(&root, walk.enter(Filter::names(["foo"])), "bar empty foo/file foo top .");
}

#[test]
fn skips_from_inside_the_loop() {
    let root = tree("a/1 a/2 a/3 b/1 c");
    let skipping = |walk: Walk, at: &str| {
        let (mut entries, mut seen) = (walk.into_iter(), Vec::new());
        entries.skip_current_dir();
        while let Some(item) = entries.next() {
            seen.push(describe(root.path(), item));
            if seen.last().unwrap() == at {
                entries.skip_current_dir();
                entries.skip_current_dir();
            }
        }
        seen.join(" ")
    };
    let walk = || Walk::new(root.path());
    assert_eq!(skipping(walk(), "."), ".");
    assert_eq!(skipping(walk(), "a"), ". a b b/1 c");
    assert_eq!(skipping(walk(), "a/1"), ". a a/1 b b/1 c");
    assert_eq!(skipping(walk().max_depth(1), "a"), ". a b c");
    assert_eq!(skipping(walk().contents_first(true), "a/1"), "a/1 a b/1 b c .");
    assert_eq!(skipping(walk().contents_first(true), "a"), "a/1 a/2 a/3 a b/1 b c .");
}

#[test]
fn a_file_is_a_tree_of_one() {
    let root = Scratch::new();
    let entries: Vec<Entry> =
        Walk::new(root.file("only", "12345")).into_iter().map(Result::unwrap).collect();
    let [entry] = &entries[..] else { panic!("{entries:?}") };
    assert_eq!((entry.depth(), entry.relative_path()), (0, Path::new("")));
    assert_eq!(entry.file_name(), "only");
    assert!(entry.file_type().is_file() && !entry.path_is_symlink());
    assert_eq!(entry.metadata().unwrap().len(), 5);
}

#[test]
fn a_missing_root_is_one_error() {
    let root = Scratch::new();
    assert_walk(&root, Walk::new(root.join("missing")).min_depth(1), "!missing");
    let error = Walk::new("").into_iter().next().unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
}

#[test]
fn paths_start_with_the_root_as_it_was_spelled() {
    in_own_process(|| {
        let root = tree("d/e/f");
        std::env::set_current_dir(root.join("d")).unwrap();
        for spelling in [".", "./", "../d", "../d/", "../d/.", "../d//", "e/.."] {
            let entries: Vec<Entry> = Walk::new(spelling).into_iter().map(Result::unwrap).collect();
            let relative: Vec<&Path> = entries.iter().map(Entry::relative_path).collect();
            assert_eq!(relative, ["", "e", "e/f"].map(Path::new), "{spelling}");
            assert_eq!(entries[0].path().as_os_str(), spelling);
            assert!(!entries[0].is_hidden());
            let joined = Path::new(spelling).join("e").join("f");
            assert_eq!(entries[2].path().as_os_str(), joined.as_os_str());
        }
    });
}

#[test]
fn entries_that_vanish_do_not_end_the_walk() {
    let root = tree("a b/1 c/1 d/1 e");
    let mut entries = Walk::new(root.path()).min_depth(1).into_iter();
    assert_eq!(found(&root, entries.by_ref().take(1)), "a");
    fs::remove_dir_all(root.join("b")).unwrap();
    fs::remove_dir_all(root.join("c")).unwrap();
    root.file("c", "now a file");
    assert_eq!(found(&root, entries), "b c d d/1 e");
}

#[test]
fn types_can_cross_threads() {
    fn check<T: Send + Sync + Debug + 'static>() {}
    check::<(Walk, Entries, Entry, FileType, Filter, Glob, PathList, IntDirs)>();
    check::<(ReplaceTree, ReplaceReport)>();
}
