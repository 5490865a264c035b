//! Shell patterns.

use std::io;

use surefoot_path::Style::{Posix, Windows};
use surefoot_path::{ErrorKind, Pattern};

#[test]
fn syntax() {
    for (pattern, name, matches) in [
        ("*", ".hidden", true),
        ("*.rs", "a/b.rs", false),
        ("**", "a/b", false),
        ("*a*", "b/a", false),
        ("a*a", "a", false),
        ("*ab*ab", "abab", true),
        ("{a,b}", "{a,b}", true),
        ("{a,b}", "a", false),
        ("[!a]", "a", true),
        ("[!a]", "b", false),
        ("[^a]", "/", true),
        ("?", "/", false),
        ("[*]", "*", true),
        (r"[\]\-]", "-", true),
        ("[z-a]", "m", false),
        ("A", "a", false),
        ("*[^a]*", "b/", false),
    ] {
        assert_eq!(Posix.matches(pattern, name), Ok(matches), "{pattern} on {name}");
    }
}

#[test]
fn nothing_matches_part_of_a_character() {
    assert_eq!(Posix.matches("?", "🦀"), Ok(true));
    assert_eq!(Posix.matches("*??", "世"), Ok(false));
    assert_eq!(Posix.matches("*[^世]", "世"), Ok(false));
}

#[test]
fn a_backslash_separates_in_windows_style() {
    assert_eq!(Windows.matches(r"a\*", r"a\b"), Ok(true));
    assert_eq!(Windows.matches(r"a\", r"a\"), Ok(true));
    assert_eq!(Windows.matches(r"[\]", r"\"), Ok(true));
    assert_eq!(Windows.matches("*", r"a\b"), Ok(false));
    assert_eq!(Windows.matches("*", "a/b"), Ok(true));
}

#[test]
fn a_malformed_pattern_is_an_error_whatever_the_name() {
    let lone_dash = "a \"-\" in a character class lacks a character on one side; \
        in POSIX style, write a literal one as \\-";
    for (pattern, why) in [
        ("x*[a", r#"a "[" is never closed"#),
        ("x[^", r#"a "[" is never closed"#),
        (r"x[\", r#"a "[" is never closed"#),
        ("x[]a]", "a character class is empty"),
        ("x[a-]", lone_dash),
        ("x[-a]", lone_dash),
        (r"x\", "it ends in a backslash that escapes nothing"),
    ] {
        let error = Posix.matches(pattern, "other").unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::BadPattern, pattern.as_ref()));
        let error = io::Error::from(error);
        assert_eq!(error.kind(), io::ErrorKind::InvalidInput);
        assert_eq!(error.to_string(), format!("cannot use \"{pattern}\" as a pattern: {why}"));
    }
}

#[test]
fn a_pattern_shows_its_text() {
    let pattern: Pattern = "*.[ch]".parse().unwrap();
    assert_eq!((pattern.to_string().as_str(), pattern.as_os_str()), ("*.[ch]", "*.[ch]".as_ref()));
}

#[cfg(unix)]
#[test]
fn a_byte_that_is_not_utf8_is_one_character() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let matches = |pattern: &[u8], name: &[u8]| {
        Posix.matches(OsStr::from_bytes(pattern), OsStr::from_bytes(name)).ok()
    };
    for pattern in
        [&b"*"[..], b"*.txt", b"a?.txt", b"a[^a].txt", b"a\xFF.*", "a[\u{FFFD}].txt".as_bytes()]
    {
        assert_eq!(matches(pattern, b"a\xFF.txt"), Some(true), "{}", pattern.escape_ascii());
    }
    assert_eq!(matches(b"??", b"\xE4\xB8"), Some(true));
    assert_eq!(matches(b"\xFE", b"\xFF"), Some(false));
    assert_eq!(matches(b"[\xFF]", b"\xFF"), None);
}
