//! The slash dialect, where go-path goes wrong or has no example.

use surefoot_path::{Style, slash};

#[test]
fn canonical_marks_directories() {
    for (path, want) in
        [("a/.", "a/"), ("a/b/..", "a/"), ("../../", "../.."), ("/a/b/../c", "/a/c"), ("a/..", ".")]
    {
        assert_eq!(slash::canonical(path), want, "{path}");
        assert_eq!(slash::join(path.split_inclusive('/')), want, "{path}");
    }
}

#[test]
fn parents() {
    for (path, want) in [("", ".."), ("a/b/", "a/"), ("a/..", ".."), ("../a", ".."), ("/..", "/")] {
        assert_eq!(slash::parent(path), want, "{path}");
    }
}

#[test]
fn containment() {
    assert!(
        slash::contains("/once/twice", "/once/twice/thrice/fource") && slash::contains(".", "a")
    );
    for (dir, path) in [(".", ".."), ("..", "../../x"), ("a/..", "/etc"), ("/a", "/ab")] {
        assert!(!slash::contains(dir, path), "{dir} lacks {path}");
    }
}

#[test]
fn a_relative_path_stays_relative() {
    assert_eq!(slash::clean_current_dirs(".//a"), "a");
    assert_eq!(slash::clean_current_dirs(".//"), ".");
    assert_eq!(slash::top(".//a/b"), "a");
}

#[test]
fn posix_style_splits_as_go_path_does() {
    assert_eq!(Style::Posix.split("/once/twice/thrice/fource"), ("/once/twice/thrice/", "fource"));
    assert_eq!(
        Style::Posix.split("/once/twice/thrice/fource/"),
        ("/once/twice/thrice/fource/", "")
    );
}
