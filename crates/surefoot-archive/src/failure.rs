//! Why an archive was refused, and at which entry.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, ErrorKind};
use std::path::Path;

use surefoot_io::Error;
use surefoot_io::internal::Quoted;

use crate::sys;

/// What was wrong with an archive.
///
/// Other errors have no `Failure`. Use [`Error::is_cancelled`] for a cancel, and [`Error::kind`]
/// for a full disk, a missing archive or an existing target.
///
/// ```
/// use surefoot_archive::{Failure, Unpack};
///
/// # let dir = tempfile::tempdir()?;
/// let download = "<html><title>404 Not Found</title></html>";
/// let error = Unpack::from_reader(download.as_bytes()).to(dir.path().join("tool")).unwrap_err();
/// assert_eq!(Failure::of(&error), Some(Failure::NotAnArchive));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("ZipError", "ErrHeader", "ErrInsecurePath"))]
pub enum Failure {
    /// It is something else, such as an HTML error page. The kind is `InvalidData`.
    NotAnArchive,
    /// It ends too early, as an interrupted download does. The kind is `UnexpectedEof`.
    Truncated,
    /// A checksum does not match, or a header makes no sense. The kind is `InvalidData`.
    Damaged,
    /// An entry needs a password. The kind is `Unsupported`.
    Encrypted,
    /// The format or the compression method is unknown or needs a feature that is off, or an entry
    /// is a device. The kind is `Unsupported`.
    Unsupported,
    /// A name or a link leads out of the directory, or an entry lies behind a symlink. The kind is
    /// `InvalidData`.
    LeadsOut,
    /// Two entries cannot both exist: the filesystem takes their names for the same, or one is a
    /// file and the other needs it to be a directory. The kind is `InvalidFilename`.
    NameClash,
    /// A limit was passed. The message names the option that raises it. The kind is `FileTooLarge`.
    TooLarge,
}

impl Failure {
    /// Returns what was wrong with the archive, if that is what caused `error`.
    pub fn of(error: &Error) -> Option<Failure> {
        error.downcast_ref::<Cause>().map(|cause| cause.failure)
    }

    pub(crate) fn because(self, why: impl Into<Cow<'static, str>>) -> io::Error {
        let kind = match self {
            Failure::NotAnArchive | Failure::Damaged | Failure::LeadsOut => ErrorKind::InvalidData,
            Failure::Truncated => ErrorKind::UnexpectedEof,
            Failure::Encrypted | Failure::Unsupported => ErrorKind::Unsupported,
            Failure::NameClash => ErrorKind::InvalidFilename,
            Failure::TooLarge => ErrorKind::FileTooLarge,
        };
        io::Error::new(kind, Cause { failure: self, why: why.into() })
    }
}

#[derive(Debug)]
pub(crate) struct Cause {
    failure: Failure,
    why: Cow<'static, str>,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.why)
    }
}

impl std::error::Error for Cause {}

pub(crate) fn damaged(detail: impl fmt::Display) -> io::Error {
    Failure::Damaged.because(format!("the archive is damaged: {detail}"))
}

pub(crate) fn truncated() -> io::Error {
    Failure::Truncated.because("the archive is cut short; get a complete copy")
}

/// A name from an archive in quotes, shortened if it is too long to read.
pub(crate) fn quoted(name: &[u8]) -> String {
    let (shown, rest) = name.split_at(name.len().min(1024));
    let lossy = String::from_utf8_lossy(shown);
    let path = sys::os_str(shown).map_or(Path::new(&*lossy), Path::new);
    format!("{}{}", Quoted(path), if rest.is_empty() { "" } else { "..." })
}

/// An error, with the place in the archive where it arose.
#[derive(Debug)]
pub(crate) struct Stop {
    pub(crate) position: Position,
    pub(crate) cause: io::Error,
}

#[derive(Debug)]
pub(crate) enum Position {
    Nowhere,
    In(Vec<u8>),
    After(Vec<u8>),
}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Stop {
        Stop { position: Position::Nowhere, cause }
    }
}

/// Adds the entry's name to a failed result.
pub(crate) trait InEntry<T> {
    fn in_entry(self, name: &[u8]) -> Result<T, Stop>;
}

impl<T, E: Into<Stop>> InEntry<T> for Result<T, E> {
    fn in_entry(self, name: &[u8]) -> Result<T, Stop> {
        self.map_err(|error| match error.into() {
            Stop { position: Position::Nowhere, cause } => {
                Stop { position: Position::In(name.to_owned()), cause }
            }
            // An earlier entry failed on another thread.
            placed => placed,
        })
    }
}
