//! Replacement across a tree.

use std::fs;
use std::io::ErrorKind;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use surefoot_file::same_file;
use surefoot_testkit::Scratch;
use surefoot_tree::{Filter, ReplaceReport, ReplaceTree, Replacer, Walk, replace_in_tree};

use crate::support::{below, found};

/// An edit that shows how many times it was made.
fn double() -> Replacer {
    Replacer::literal("a", "aa").unwrap()
}

/// A tree of files that each hold `a`.
fn files(names: &str) -> Scratch {
    let root = Scratch::new();
    names.split(' ').for_each(|name| drop(root.file(name, "a")));
    root
}

fn contents(root: &Scratch, names: &str) -> String {
    names.split(' ').map(|name| root.read(name)).collect::<Vec<_>>().join(" ")
}

/// What changed with its count, then what was binary after a `?`, then what failed after a `!`.
fn summary(root: &Scratch, report: &ReplaceReport) -> String {
    let name = |path| below(root.path(), path);
    let changed = report.changed().iter().map(|(path, count)| format!("{}:{count}", name(path)));
    let binary = report.binary().iter().map(|path| format!("?{}", name(path)));
    let failed = report.failed().iter().map(|error| format!("!{}", name(error.path().unwrap())));
    changed.chain(binary).chain(failed).collect::<Vec<_>>().join(" ")
}

#[test]
fn edits_text_skips_binaries_and_does_as_the_dry_run_said() {
    let root = files(".hidden s-1");
    root.file("s/two", "a a");
    root.file("image", "a\0a");
    root.file("none", "b");
    root.file("wide", b"\xFF\xFEa\0");
    let expected = ".hidden:1 s/two:2 s-1:1 wide:1 ?image";

    let report = ReplaceTree::new(root.path()).dry_run(true).apply(&double()).unwrap();
    assert_eq!((summary(&root, &report), report.replacements()), (expected.to_owned(), 5));
    assert_eq!(contents(&root, ".hidden s/two s-1"), "a a a a");

    assert_eq!(summary(&root, &replace_in_tree(root.path(), &double()).unwrap()), expected);
    assert_eq!(contents(&root, ".hidden s/two image none"), "aa aa aa a\0a b");
    assert_eq!(fs::read(root.join("wide")).unwrap(), b"\xFF\xFEa\0a\0");
    assert_eq!(root.names(), [".hidden", "image", "none", "s", "s-1", "wide"]);
}

#[test]
fn edits_only_what_is_chosen_and_once_for_overlapping_patterns() {
    let names = "a.txt b.md d/a.txt d/deep/a.txt skip/a.txt";
    let root = files(names);
    let edit = ReplaceTree::new(root.path())
        .filter(Filter::glob_list("*.txt, a.*").unwrap())
        .enter(!Filter::names(["skip"]));
    assert_eq!(edit.max_depth(2).apply(&double()).unwrap().replacements(), 2);
    assert_eq!(contents(&root, names), "aa a aa a a");
}

#[test]
#[cfg(feature = "regex")]
fn takes_a_regular_expression() {
    let root = Scratch::new();
    let file = root.file("app.ini", "a=1\r\nb=2\r\n");
    let replacer = Replacer::regex(r"(?m)^(\w)=(.*)$", "$2=$1").unwrap();
    assert_eq!(replace_in_tree(&file, &replacer).unwrap().into_result().unwrap(), [(file, 2)]);
    assert_eq!(root.read("app.ini"), "1=a\r\n2=b\r\n");
}

#[test]
fn a_closure_sees_the_path_and_may_keep_the_length() {
    let root = files("a b");
    let name = |path: &std::path::Path, _: &str| below(root.path(), path);
    for (dry_run, expected) in [(true, "a a"), (false, "a b")] {
        let report = ReplaceTree::new(root.path()).dry_run(dry_run).apply_fn(name).unwrap();
        assert_eq!(summary(&root, &report), "b:1");
        assert_eq!(contents(&root, "a b"), expected);
    }
}

#[test]
fn the_report_is_in_walk_order() {
    let root = Scratch::new();
    // As plain text, `d-` and `d.` would come before `d/`.
    let dirs = ["d", "d-", "d.e", "d0", "D2", "é", "z"];
    (0..200).for_each(|number| drop(root.file(format!("{}/{number}", dirs[number % 7]), "a")));
    let report = ReplaceTree::new(root.path()).durable(false).apply(&double()).unwrap();
    let changed = report.changed().iter().map(|(path, _)| Ok(path));
    assert_eq!(found(&root, changed), found(&root, Walk::new(root.path()).min_depth(2)));
}

#[test]
fn hard_links_are_edited_once_and_stay_links() {
    let (root, elsewhere) = (files("a"), Scratch::new());
    for link in [root.dir("d").join("b"), root.join("z"), elsewhere.join("out")] {
        fs::hard_link(root.join("a"), link).unwrap();
    }
    let calls = AtomicUsize::new(0);
    let report = ReplaceTree::new(root.path()).apply_fn(|_, text| {
        calls.fetch_add(1, SeqCst);
        text.repeat(2)
    });
    assert_eq!((summary(&root, &report.unwrap()), calls.into_inner()), ("a:1".to_owned(), 1));
    assert_eq!(contents(&root, "a d/b z"), "aa aa aa");
    assert!(same_file(root.join("d/b"), root.join("z")).unwrap());
    assert_eq!(found(&root, Walk::new(root.path())), ". a d d/b z");
    assert_eq!(elsewhere.read("out"), "a");
}

#[test]
fn hard_links_are_untouched_by_an_edit_that_changes_no_byte() {
    let root = files("a");
    fs::hard_link(root.join("a"), root.join("b")).unwrap();
    let report = replace_in_tree(root.path(), &Replacer::literal("a", "a").unwrap()).unwrap();
    assert!(report.failed().is_empty());
    assert_eq!(root.names(), ["a", "b"]);
}

#[test]
fn a_hard_link_is_not_pointed_at_a_file_that_replaced_its_other_name() {
    let root = files("a z");
    fs::hard_link(root.join("a"), root.join("b")).unwrap();
    let first = root.join("a");
    let meddle = Filter::from_fn(move |entry| {
        entry.file_name() != "z" || surefoot_file::overwrite(&first, "other a").is_ok()
    });
    let report = ReplaceTree::new(root.path()).filter(meddle).apply(&double()).unwrap();
    assert_eq!(summary(&root, &report), "a:1 b:1 z:1");
    assert_eq!(contents(&root, "a b"), "other aa aa");
}

#[test]
fn unfinished_files_are_left_alone() {
    let names = ".sf-0123456789ab.tmp .sf-ba9876543210.tmp/f .surefoot-00ff.part .sf-notes.tmp";
    let root = files(names);
    assert_eq!(replace_in_tree(root.path(), &double()).unwrap().replacements(), 1);
    assert_eq!(contents(&root, names), "a a a aa");
}

#[test]
fn a_failure_spares_the_rest_but_a_missing_root_is_an_error() {
    let root = files("a z");
    root.file("large", "a".repeat(100));
    let report = ReplaceTree::new(root.path()).max_size(10).apply(&double()).unwrap();
    assert_eq!(summary(&root, &report), "a:1 z:1 !large");
    assert_eq!(report.into_result().unwrap_err().kind(), ErrorKind::FileTooLarge);

    let error = replace_in_tree(root.join("missing"), &double()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
}

#[test]
fn a_file_that_vanishes_is_no_failure() {
    let root = files("a b c");
    fs::hard_link(root.join("a"), root.join("a-link")).unwrap();
    let doomed = [root.join("a"), root.join("b")];
    let vanish = Filter::from_fn(move |entry| {
        entry.file_name() != "c" || doomed.iter().all(|path| fs::remove_file(path).is_ok())
    });
    let report = ReplaceTree::new(root.path()).filter(vanish).apply(&double()).unwrap();
    assert_eq!(summary(&root, &report), "a-link:1 c:1");
    assert_eq!(root.names(), ["a-link", "c"]);
}

#[test]
fn a_panic_reaches_the_caller_and_leaves_the_files_whole() {
    let root = files("a b c d e f");
    let edit = ReplaceTree::new(root.path());
    let run = || edit.apply_fn(|_, _| panic::resume_unwind(Box::new("mine")));
    assert_eq!(
        panic::catch_unwind(AssertUnwindSafe(run)).unwrap_err().downcast_ref(),
        Some(&"mine")
    );
    assert_eq!(contents(&root, &root.names().join(" ")), "a a a a a a");
}

#[test]
#[cfg(unix)]
fn links_are_followed_on_request_and_each_file_is_still_edited_once() {
    let (root, elsewhere) = (files("d/f"), files("out"));
    surefoot_testkit::unix::mkfifo(root.join("pipe"));
    fs::hard_link(root.join("d/f"), root.join("hard")).unwrap();
    let out = elsewhere.join("out");
    for (target, link) in [("d/f", "a"), ("d", "b"), ("hard", "c"), (out.to_str().unwrap(), "o")] {
        std::os::unix::fs::symlink(target, root.join(link)).unwrap();
    }
    assert_eq!(summary(&root, &replace_in_tree(root.path(), &double()).unwrap()), "d/f:1");
    assert_eq!(contents(&root, "d/f hard o"), "aa aa a");

    let report = ReplaceTree::new(root.path()).follow_links(true).apply(&double()).unwrap();
    assert_eq!(summary(&root, &report), "a:2 o:1");
    assert_eq!(contents(&root, "d/f hard o"), "aaaa aaaa aa");
    assert!(["a", "b", "c", "o"].iter().all(|link| root.join(link).is_symlink()));
}

#[test]
#[cfg(unix)]
fn reports_what_it_may_not_read_or_write() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod};

    as_ordinary_user(|| {
        let root = files("a locked/f read-only write-only z");
        fs::hard_link(root.join("a"), root.dir("sealed").join("link")).unwrap();
        let modes = [("locked", 0), ("read-only", 0o400), ("sealed", 0o500), ("write-only", 0o200)];
        modes.iter().for_each(|(name, mode)| chmod(root.join(name), *mode));
        let report = replace_in_tree(root.path(), &double()).unwrap();
        modes.iter().for_each(|(name, _)| chmod(root.join(name), 0o700));

        assert_eq!(summary(&root, &report), "a:1 z:1 !sealed/link !locked !read-only !write-only");
        assert_eq!(contents(&root, "locked/f read-only sealed/link write-only"), "a a a a");
    });
}

#[test]
#[cfg(unix)]
fn the_objects_of_a_git_repository_are_binary() {
    let git = |root: &Scratch, arguments: &[&str]| {
        let mut git = std::process::Command::new("git");
        assert!(git.current_dir(root.path()).args(arguments).output().unwrap().status.success());
    };
    let root = Scratch::new();
    (0..300).for_each(|number| drop(root.file(number.to_string(), format!("\t{number}\n"))));
    git(&root, &["init"]);
    git(&root, &["add", "--force", "."]);
    let edit = ReplaceTree::new(root.join(".git/objects")).durable(false);
    let report = edit.apply(&Replacer::literal("\t", "    ").unwrap()).unwrap();
    assert_eq!(report.binary().len(), 300);
    assert_eq!(report.into_result().unwrap(), []);
}

#[test]
fn a_binary_file_with_two_names_is_listed_once() {
    let root = Scratch::new();
    fs::hard_link(root.file("a", "\0\0\0\0\0"), root.join("b")).unwrap();
    assert_eq!(summary(&root, &replace_in_tree(root.path(), &double()).unwrap()), "?a");
}
