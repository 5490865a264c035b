//! Each filter, and their combinations.

use std::io::ErrorKind;

use surefoot_tree::{Filter, Walk};

use crate::support::{assert_walk, tree};

#[track_caller]
fn check(filter: Filter, expected: &str) {
    let root = tree(".git/config a.go a.tar.gz b.TXT s/c.txt s/t/d.go");
    assert_walk(&root, Walk::new(root.path()).min_depth(1).filter(filter), expected);
}

#[test]
fn by_type() {
    check(Filter::dirs(), ".git s s/t");
    check(Filter::files(), ".git/config a.go a.tar.gz b.TXT s/c.txt s/t/d.go");
}

#[test]
fn by_name() {
    check(Filter::hidden(), ".git");
    check(Filter::names(["t", "config", "a"]), ".git/config s/t");
    check(Filter::prefixes(["a.", "s"]), "a.go a.tar.gz s");
    check(Filter::suffixes([".txt", "r.gz"]), "a.tar.gz s/c.txt");
    check(Filter::names([""; 0]), "");
}

#[test]
fn by_extension() {
    check(Filter::extensions(["txt"]), "b.TXT s/c.txt");
    check(Filter::extensions([".go", "tar.gz", "xt"]), "a.go a.tar.gz s/t/d.go");
}

#[test]
fn by_pattern() {
    for (pattern, expected) in [
        ("*.go", "a.go s/t/d.go"),
        ("[!a-c]*.{go,txt}", "s/t/d.go"),
        ("/*.go", "a.go"),
        ("./*.go", "a.go"),
        ("s/*", "s/c.txt s/t"),
        ("s/**", "s s/c.txt s/t s/t/d.go"),
        ("**/t/*", "s/t/d.go"),
        ("*/", ".git s"),
    ] {
        check(Filter::glob(pattern).unwrap(), expected);
    }
}

#[test]
fn by_a_list_of_patterns() {
    for (list, expected) in [
        ("*.go, *.txt", "a.go s/c.txt s/t/d.go"),
        ("a*,*.go,", "a.go a.tar.gz s/t/d.go"),
        (" *.{gz,TXT} ,, [t,]", "a.tar.gz b.TXT s/t"),
    ] {
        check(Filter::glob_list(list).unwrap(), expected);
    }
}

#[test]
fn an_empty_or_malformed_pattern_is_refused() {
    for pattern in ["", "[", "*.go,[", "[,*.go", "{a,b", "a},b"] {
        assert_eq!(Filter::glob(pattern).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert_eq!(Filter::glob_list(pattern).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
    let message = Filter::glob_list(" , ").unwrap_err().to_string();
    assert!(message.ends_with(r#"it is empty; use "*" to match every name"#), "{message}");
}

#[test]
fn combined() {
    let (go, deep) = (Filter::suffixes([".go"]), Filter::from_fn(|entry| entry.depth() > 1));
    check(go.clone().and(deep.clone()), "s/t/d.go");
    check(go.clone().and(!deep.clone()), "a.go");
    check(go.clone().or(Filter::hidden()).and(!deep), ".git a.go");
    check(!!go, "a.go s/t/d.go");
    check(Filter::any([]), "");
    check(!Filter::all([]), "");
}

#[test]
fn a_long_chain_does_not_overflow_the_stack() {
    let chain = (0..100_000).fold(Filter::hidden(), |chain, _| chain.or(Filter::symlinks()));
    check(chain, ".git");
}

#[test]
fn one_filter_lists_and_another_enters() {
    let root = tree(".root/.git/x .root/src/.y .root/src/x .root/target/x");
    let walk = || Walk::new(root.join(".root"));
    let x = || Filter::names(["x"]);
    assert_walk(&root, walk().filter(x()).enter(!Filter::hidden()), ".root/src/x .root/target/x");
    let both = walk().enter(!Filter::hidden()).enter(!Filter::names(["target"]));
    let expected = ".root/src .root/src/x .root/target";
    assert_walk(&root, both.clone().filter(!Filter::hidden()), expected);
    assert_walk(&root, both.filter(!Filter::hidden()).filter(Filter::files()), ".root/src/x");
}

#[test]
#[cfg(windows)]
fn a_pattern_may_hold_half_a_surrogate_pair() {
    use std::ffi::OsString;
    use std::os::windows::ffi::OsStringExt;

    let text = |half: u16, last: u8| OsString::from_wide(&[0xE9, half, last.into()]);
    let mut list = surefoot_tree::PathList::from_iter([text(0xD800, b'x'), text(0xD801, b'x')]);
    list.retain(&Filter::glob_list(text(0xD801, b'*')).unwrap()).unwrap();
    assert_eq!(list[..], [text(0xD801, b'x')]);
}
