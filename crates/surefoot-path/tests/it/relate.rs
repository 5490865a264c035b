//! Routes, containment and ancestors.

use surefoot_path::ErrorKind;
use surefoot_path::Style::{Posix, Windows};

#[test]
fn rel_finds_the_route() {
    for (base, target, route) in [
        ("some/foo/bar/../baz/path", "some/path", "../../../path"),
        ("./a/b/c", "a/e/g", "../../e/g"),
        ("a/b/c", "a/e/g", "../../e/g"),
        ("/my/path", "/my/path/ab/cd", "ab/cd"),
        ("/my/path/ab/cd", "/my/path", "../.."),
        ("/a/b", "/a/b/", "."),
        ("/a", "/A", "../A"),
        ("..", "../..", ".."),
        ("a", ".", ".."),
    ] {
        assert_eq!(Posix.rel(base, target).unwrap(), route, "{base} to {target}");
    }
}

#[test]
fn rel_says_why_there_is_no_route() {
    let error = Posix.rel("/a", "b").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NoRoute, "b".as_ref()));
    assert_eq!(
        error.to_string(),
        r#"cannot make "b" relative to "/a": only one of them starts at a root; make both absolute first"#
    );
    assert_eq!(
        Posix.rel("..", "a").unwrap_err().to_string(),
        r#"cannot make "a" relative to "..": the way back from ".." depends on the working directory"#
    );
    assert_eq!(
        Windows.rel(r"C:\a", r"D:\a").unwrap_err().to_string(),
        r#"cannot make "D:\a" relative to "C:\a": they are on different volumes"#
    );
}

#[test]
fn containment_goes_by_components() {
    for (dir, path) in [
        ("/a", "/a/b"),
        ("/a", "/a/x../y"),
        ("/a", "/a/..b"),
        ("/", "/a"),
        (".", "a"),
        ("..", "../a"),
    ] {
        assert!(Posix.contains(dir, path) && Posix.is_inside(path, dir), "{dir} holds {path}");
    }
    for (dir, path) in [("/a", "/a"), ("a/", "./a"), ("", "."), ("/", "/..")] {
        assert!(Posix.contains(dir, path) && !Posix.is_inside(path, dir), "{dir} is {path}");
    }
    for (dir, path) in [
        ("/a", "/ab"),
        ("/a/b", "/a"),
        ("/a", "/a/../b"),
        ("/a", "a/b"),
        (".", "/a"),
        (".", "../a"),
    ] {
        assert!(!Posix.contains(dir, path) && !Posix.is_inside(path, dir), "{dir} lacks {path}");
    }
    assert!(Windows.is_inside("c:/users/me", r"C:\Users") && !Windows.contains(r"C:\", r"D:\a"));
    assert!(!Windows.contains("C:", r"C:\a") && !Windows.contains(".", "C:a"));
}

#[test]
fn ancestors_start_with_the_path_itself() {
    for (style, want) in [
        (Posix, &["/a/b", "/a", "/"][..]),
        (Posix, &["a/b", "a", "."]),
        (Posix, &["a/b/", "a", "."]),
        (Posix, &["./a//./b/.", "./a", "."]),
        (Posix, &["../a", ".."]),
        (Posix, &["a/../b", "a/.."]),
        (Posix, &["/"]),
        (Posix, &["."]),
        (Windows, &[r"C:\a/b", r"C:\a", r"C:\"]),
        (Windows, &["C:a", "C:"]),
        (Windows, &[r"\\host\share\a", r"\\host\share\"]),
        (Windows, &[r"\\host\share"]),
    ] {
        assert_eq!(style.ancestors(want[0]).collect::<Vec<_>>(), want);
    }
    assert!(Posix.ancestors("").eq(["."]));
}
