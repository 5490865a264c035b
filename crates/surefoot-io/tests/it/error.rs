use std::io::{self, ErrorKind};

use surefoot_io::{ByteSize, Cancel, Cancelled, Error, Progress};

fn missing() -> io::Error {
    std::fs::File::open("no such file").unwrap_err()
}

#[test]
fn says_what_where_and_why() {
    let error = Error::between("rename", "a", "b", missing());
    let text = error.to_string();
    assert!(text.starts_with(r#"cannot rename "a" to "b": "#), "{text}");
    assert!(!text.contains("os error"), "{text}");
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert_eq!(error.raw_os_error(), missing().raw_os_error());
    assert_eq!((error.path(), error.target()), (Some("a".as_ref()), Some("b".as_ref())));
    assert!(format!("{error:?}").contains(&text));
}

#[test]
fn shows_names_as_typed_but_for_controls() {
    let error = Error::at("read", "C:\\cafe\u{301}\n\x1b", io::Error::other("no"));
    assert_eq!(error.to_string(), "cannot read \"C:\\cafe\u{301}\\n\\u{1b}\": no");
}

#[cfg(unix)]
#[test]
fn shows_bytes_that_are_not_text() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let error = Error::at("read", OsStr::from_bytes(b"a\xFF"), io::Error::other("no"));
    assert_eq!(error.to_string(), r#"cannot read "a\xFF": no"#);
}

#[test]
fn survives_a_trip_through_io_error() {
    let error = io::Error::from(Error::at("read", "a", missing()));
    assert_eq!(error.kind(), ErrorKind::NotFound);
    let outer = Error::at("unpack", "b", error);
    assert_eq!(outer.raw_os_error(), missing().raw_os_error());
    let back: Error = io::Error::from(outer).downcast().unwrap();
    assert_eq!(back.path(), Some("b".as_ref()));
    assert!(Error::new("go on", Error::new("copy", Cancelled::Deadline)).is_cancelled());
    assert!(!back.is_cancelled());
}

#[test]
fn anyhow_prints_the_cause_once() {
    let report = anyhow::Error::from(Error::at("read", "a", io::Error::other("bad luck")));
    assert_eq!(format!("{report:#}"), r#"cannot read "a": bad luck"#);
}

#[test]
fn types_cross_threads() {
    fn check<T: Send + Sync + std::fmt::Debug + 'static>() {}
    check::<(Error, Cancel, Progress, ByteSize)>();
}
