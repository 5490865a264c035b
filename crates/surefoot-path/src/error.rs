//! Why a path or a pattern was refused.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The error for a path or a pattern that was refused. It converts to an [`io::Error`] of kind
/// `InvalidInput`.
///
/// ```
/// use surefoot_path::{ErrorKind, RelPath};
///
/// let error = RelPath::new("a/../../b").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::ClimbsOut);
/// assert_eq!(
///     error.to_string(),
///     r#"cannot use "a/../../b" as a relative path: it climbs out of its root"#
/// );
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    path: PathBuf,
    cause: Cause,
}

/// The kind of an [`Error`], for a program to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A pattern is malformed.
    BadPattern,
    /// No relative path from the base to the target can be worked out from their text alone.
    NoRoute,
    /// A path that must be relative starts with a root or a volume.
    NotRelative,
    /// The `..` components of a path lead outside its root.
    ClimbsOut,
    /// A path that must be valid Unicode is not.
    NotUnicode,
    /// This system would read a path as something other than a file inside its root, such as a
    /// device.
    NotLocal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    BadPattern { why: &'static str },
    NoRoute { base: PathBuf, why: &'static str },
    NotRelative,
    ClimbsOut,
    NotUnicode,
    NotLocal { root: PathBuf },
}

impl Error {
    pub(crate) fn new(path: &OsStr, cause: Cause) -> Self {
        Self { path: path.into(), cause }
    }

    /// Returns the kind of the error.
    pub fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::BadPattern { .. } => ErrorKind::BadPattern,
            Cause::NoRoute { .. } => ErrorKind::NoRoute,
            Cause::NotRelative => ErrorKind::NotRelative,
            Cause::ClimbsOut => ErrorKind::ClimbsOut,
            Cause::NotUnicode => ErrorKind::NotUnicode,
            Cause::NotLocal { .. } => ErrorKind::NotLocal,
        }
    }

    /// The path or pattern as it was given. For [`rel`](crate::rel) it is the target.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = Quoted(&self.path);
        let why = match &self.cause {
            Cause::BadPattern { why } => return write!(f, "cannot use {path} as a pattern: {why}"),
            Cause::NoRoute { base, why } => {
                return write!(f, "cannot make {path} relative to {}: {why}", Quoted(base));
            }
            Cause::NotLocal { root } => {
                let root = Quoted(root);
                return write!(
                    f,
                    "cannot place {path} under {root}: it would name a device or another place"
                );
            }
            Cause::NotRelative => "it starts with a root or a volume; remove that prefix first",
            Cause::ClimbsOut => "it climbs out of its root",
            Cause::NotUnicode => "it is not valid Unicode",
        };
        write!(f, "cannot use {path} as a relative path: {why}")
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::new(io::ErrorKind::InvalidInput, error)
    }
}

/// Shows a path as it was typed, unless it holds something that is unsafe or impossible to print.
struct Quoted<'a>(&'a Path);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.to_str() {
            Some(text) if !text.contains(char::is_control) => write!(f, "\"{text}\""),
            _ => write!(f, "{:?}", self.0),
        }
    }
}
