//! Globs over links, permissions and odd names.

use std::os::unix::fs::symlink;

use surefoot_testkit::Scratch;
use surefoot_testkit::unix::{as_ordinary_user, chmod};
use surefoot_tree::{glob, glob_in};

use crate::support::{found, glob_in_parallel, tree};

#[track_caller]
fn check(root: &Scratch, pattern: &str, expected: &str) {
    assert_eq!(found(root, glob_in(root.path(), pattern).unwrap()), expected);
    assert_eq!(found(root, glob_in_parallel(glob_in(root.path(), pattern).unwrap())), expected);
}

#[test]
fn only_a_double_star_stops_at_links() {
    let root = tree("d/f");
    for (target, link) in [("..", "d/up1"), ("..", "d/up2"), ("d", "l"), ("x", "no"), ("me", "me")]
    {
        symlink(target, root.join(link)).unwrap();
    }
    check(&root, "**/*", "d d/f d/up1 d/up2 l me no");
    check(&root, "**/f", "d/f");
    check(&root, "*/f", "d/f l/f");
    check(&root, "*/", "d l");
    check(&root, "l/**", "l l/f l/up1 l/up2");
    check(&root, "{no,me}", "me no");
    check(&root, "{no,me}/*", "");
}

#[test]
fn reads_only_what_can_match_and_reports_what_it_cannot_read() {
    as_ordinary_user(|| {
        let root = tree("a/x locked/x unlisted/in/x unlisted/x unlisted/[a]/x z/x");
        chmod(root.join("locked"), 0);
        chmod(root.join("unlisted"), 0o100);
        check(&root, "*", "a locked unlisted z");
        check(&root, "[az]/*", "a/x z/x");
        check(&root, "unlisted/{in,out}/*", "unlisted/in/x");
        check(&root, "unlisted/[[]a]/*", "unlisted/[a]/x");
        check(&root, "*/x", "a/x !locked/x unlisted/x z/x");
        check(&root, "*/*", "a/x !locked !unlisted z/x");
        check(&root, "unlisted/**/x", "!unlisted unlisted/x");
        chmod(root.join("locked"), 0o700);
        chmod(root.join("unlisted"), 0o700);
    });
}

#[test]
fn a_backslash_escapes() {
    let root = tree(r"* a [b] {c,d} e\f");
    check(&root, r"\*", "*");
    check(&root, r"\[b]", "[b]");
    check(&root, r"[[]b[\]]", "[b]");
    check(&root, r"{\{c\,d\},a}", "a {c,d}");
    check(&root, r"e\\?", r"e\f");
    let message = glob(r"a\").unwrap_err().to_string();
    assert!(message.contains(r#"escapes nothing; write "\\" to match one"#), "{message}");
}

#[test]
fn a_name_too_long_to_exist_is_no_match() {
    check(&tree("a"), &format!("{{a,{}}}", "n".repeat(300)), "a");
}

#[test]
#[cfg(target_os = "linux")]
fn names_and_patterns_need_not_be_unicode() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let root = Scratch::new();
    let [ff, fe] = [b"a\xFF.txt", b"a\xFE.txt"].map(|name| root.file(OsStr::from_bytes(name), ""));
    let find = |pattern: &[u8]| -> Vec<_> {
        glob_in(root.path(), OsStr::from_bytes(pattern)).unwrap().map(Result::unwrap).collect()
    };
    for pattern in ["*", "*.txt", "a?.txt", "a[!b].*", "**/*"] {
        assert_eq!(find(pattern.as_bytes()), [&*fe, &*ff]);
    }
    for pattern in [&b"a\xFF.txt"[..], b"*\xFF*", b"a[b\xFF].txt", b"{a,b}\xFF.txt"] {
        assert_eq!(find(pattern), [&*ff]);
    }
    assert!(find("a\u{FFFD}*".as_bytes()).is_empty());
}
