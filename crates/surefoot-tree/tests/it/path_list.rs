//! Lists of paths.

use std::path::{MAIN_SEPARATOR, Path};
use std::{env, fs};

use surefoot_testkit::Scratch;
use surefoot_tree::{Filter, PathList};

use crate::support::{found, tree};

fn list(root: &Scratch, names: &str) -> PathList {
    names.split(' ').map(|name| root.join(name)).collect()
}

#[test]
fn adds_only_what_is_missing() {
    let mut list = PathList::from_iter(["a", ""]);
    assert!(list.add_if_missing("b") && !list.add_if_missing("a/"));
    list.add_all_missing(["c", "b", "c", "./a"]);
    list.push("a");
    assert_eq!(list[..], ["a", "", "b", "c", "./a", "a"].map(Path::new));
    assert!(list.contains("c") && !list.contains("d"));
}

#[test]
fn sorts_by_bytes_with_directories_first_on_request() {
    let root = tree("B a f2 f10 s/c.txt s-1.txt z/");
    let mut list = list(&root, "z f2 missing s/c.txt a s f10 s-1.txt B a");
    list.sort();
    assert_eq!(found(&root, list.iter().map(Ok)), "B a a f10 f2 missing s s-1.txt s/c.txt z");
    list.sort_dirs_first().unwrap();
    assert_eq!(found(&root, list.iter().map(Ok)), "s z B a a f10 f2 missing s-1.txt s/c.txt");
}

#[test]
fn retains_by_filter() {
    let root = tree("d/e.rs f.rs .g");
    for (filter, expected) in [
        (Filter::dirs(), "d"),
        (!Filter::dirs(), "f.rs d/e.rs .g gone.rs"),
        (Filter::files().and(!Filter::hidden()), "f.rs d/e.rs"),
        (Filter::extensions(["rs"]), "f.rs d/e.rs gone.rs"),
        (Filter::glob("**/d/*").unwrap(), "d/e.rs"),
    ] {
        let mut list = list(&root, "f.rs d d/e.rs .g gone.rs");
        list.retain(&filter).unwrap();
        assert_eq!(found(&root, list.iter().map(Ok)), expected);
    }
}

#[test]
fn marks_each_directory_once() {
    let root = tree("d/ f");
    let mut list = list(&root, "d f missing");
    list.mark_dirs().unwrap();
    list.mark_dirs().unwrap();
    let marked = format!("{}{MAIN_SEPARATOR}", root.join("d").display());
    let texts: Vec<_> = list.iter().map(|path| path.as_os_str()).collect();
    assert_eq!(texts, [marked.as_ref(), root.join("f").as_os_str(), root.join("missing").as_ref()]);
}

#[test]
fn makes_paths_absolute_and_clean() {
    let here = env::current_dir().unwrap();
    let mut list = PathList::from_iter([Path::new("./b/../a"), &here]);
    list.make_absolute().unwrap();
    assert_eq!(list[..], [here.join("a"), here]);
}

#[test]
fn knows_a_file_by_any_name() {
    let root = tree("d/ f other");
    fs::hard_link(root.join("f"), root.join("hard")).unwrap();
    let list = list(&root, "f missing");
    for (name, expected) in [
        ("d/../f", true),
        ("hard", true),
        ("d/../missing", true),
        ("other", false),
        ("absent", false),
    ] {
        assert_eq!(list.contains_equivalent(root.join(name)).unwrap(), expected, "{name}");
    }
}

#[test]
#[cfg(unix)]
fn looks_through_links() {
    let root = tree("d/sub/ d/f f");
    std::os::unix::fs::symlink("d/sub", root.join("link")).unwrap();
    let mut list = list(&root, "f link");
    assert!(list.contains_equivalent(root.join("d/sub")).unwrap());
    assert!(!list.contains_equivalent(root.join("link/../f")).unwrap());
    list.retain(&Filter::dirs().and(Filter::symlinks())).unwrap();
    assert_eq!(list[..], [root.join("link")]);
}

#[test]
#[cfg(unix)]
fn a_path_that_cannot_be_inspected_is_an_error_and_changes_nothing() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod};

    as_ordinary_user(|| {
        let root = tree("d/ f locked/x");
        chmod(root.join("locked"), 0);
        let before = list(&root, "f d locked/x");
        let mut list = before.clone();
        let compared = list.contains_equivalent(root.path()).map(drop);
        for outcome in [list.retain(&Filter::dirs()), list.sort_dirs_first(), compared] {
            let error = outcome.unwrap_err();
            assert_eq!(error.kind(), std::io::ErrorKind::PermissionDenied);
            assert_eq!(error.path(), Some(&*root.join("locked/x")));
        }
        assert_eq!(list, before);
        list.retain(&Filter::names(["x"])).unwrap();
        assert_eq!(list[..], before[2..]);
        chmod(root.join("locked"), 0o700);
    });
}
