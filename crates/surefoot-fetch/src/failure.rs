//! Why a fetch failed, for programs and for people.

use std::error::Error as StdError;
use std::io::ErrorKind;
use std::time::Duration;
use std::{fmt, io, iter};

use reqwest::StatusCode;
use surefoot_io::Error;

use crate::tls;

/// Why a fetch failed, when the cause was neither the disk nor a [`Cancel`](crate::Cancel).
///
/// Each variant names the [`kind`](Error::kind) that its errors have. A disk's error keeps the
/// system's kind, such as [`StorageFull`](ErrorKind::StorageFull), and a cancelled fetch answers
/// to [`Error::is_cancelled`].
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (site, dir) = (serve(), tempfile::tempdir()?);
/// use surefoot_fetch::{Failure, fetch};
///
/// let error = fetch(format!("{site}/missing"), dir.path().join("file")).unwrap_err();
/// assert_eq!(Failure::of(&error), Some(Failure::Status(404)));
/// assert!(error.to_string().ends_with("the server answered 404 Not Found"));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Failure {
    /// The URL is malformed or is not http or https, or it is https and no TLS feature is on.
    /// [`InvalidInput`](ErrorKind::InvalidInput).
    BadUrl,
    /// A header, the checksum or a root certificate cannot be used.
    /// [`InvalidInput`](ErrorKind::InvalidInput).
    BadOption,
    /// No connection could be made, or it broke. The system's kind, such as
    /// [`ConnectionRefused`](ErrorKind::ConnectionRefused), where there is one.
    Connection,
    /// The server's certificate is not trusted, has expired or names another host.
    /// [`PermissionDenied`](ErrorKind::PermissionDenied).
    Certificate,
    /// The server was silent for the [stall timeout](crate::Fetch::stall_timeout).
    /// [`TimedOut`](ErrorKind::TimedOut).
    Stalled,
    /// The overall [timeout](crate::Fetch::timeout) passed. [`TimedOut`](ErrorKind::TimedOut).
    Deadline,
    /// The server answered with this status instead of the file.
    /// [`NotFound`](ErrorKind::NotFound) for 404 and 410,
    /// [`PermissionDenied`](ErrorKind::PermissionDenied) for 401, 403 and 407, and otherwise
    /// [`Other`](ErrorKind::Other).
    Status(u16),
    /// The redirects went past [the limit](crate::Fetch::max_redirects), as those in a loop do.
    /// [`Other`](ErrorKind::Other).
    TooManyRedirects,
    /// A redirect led from https to http, or to no usable URL.
    /// [`InvalidData`](ErrorKind::InvalidData).
    BadRedirect,
    /// The file is larger than [the cap](crate::Fetch::max_size).
    /// [`FileTooLarge`](ErrorKind::FileTooLarge).
    TooLarge,
    /// The file does not have [the expected checksum](crate::Fetch::sha256).
    /// [`InvalidData`](ErrorKind::InvalidData).
    ChecksumMismatch,
}

impl Failure {
    /// The failure behind `error`, if it has one.
    pub fn of(error: &Error) -> Option<Failure> {
        error.downcast_ref::<Cause>().map(|cause| cause.failure)
    }

    /// Whether the same fetch may succeed later: true for a failed connection, a timeout, and the
    /// statuses 408, 429 and 5xx. Such a failure keeps the partial file.
    pub fn is_transient(self) -> bool {
        matches!(self, Failure::Connection | Failure::Stalled | Failure::Deadline)
            || matches!(self, Failure::Status(408 | 429 | 500..=599))
    }

    pub(crate) fn because(self, message: impl Into<String>) -> io::Error {
        self.with_kind(self.kind(), message)
    }

    pub(crate) fn with_kind(self, kind: ErrorKind, message: impl Into<String>) -> io::Error {
        io::Error::new(kind, Cause { failure: self, message: message.into(), retry_after: None })
    }

    fn kind(self) -> ErrorKind {
        match self {
            Failure::BadUrl | Failure::BadOption => ErrorKind::InvalidInput,
            Failure::Certificate | Failure::Status(401 | 403 | 407) => ErrorKind::PermissionDenied,
            Failure::Stalled | Failure::Deadline => ErrorKind::TimedOut,
            Failure::Status(404 | 410) => ErrorKind::NotFound,
            Failure::BadRedirect | Failure::ChecksumMismatch => ErrorKind::InvalidData,
            Failure::TooLarge => ErrorKind::FileTooLarge,
            Failure::Connection | Failure::Status(_) | Failure::TooManyRedirects => {
                ErrorKind::Other
            }
        }
    }
}

/// A failure as it travels inside an `io::Error`. It holds only text, so no URL hides in it.
#[derive(Debug)]
pub(crate) struct Cause {
    pub(crate) failure: Failure,
    pub(crate) retry_after: Option<Duration>,
    message: String,
}

impl Cause {
    pub(crate) fn of(error: &io::Error) -> Option<&Cause> {
        error.get_ref()?.downcast_ref()
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl StdError for Cause {}

/// The error for an answer that is not the file.
pub(crate) fn status(status: StatusCode, retry_after: Option<Duration>) -> io::Error {
    let failure = Failure::Status(status.as_u16());
    let reason = status.canonical_reason().unwrap_or_default();
    let message = format!("the server answered {} {reason}", status.as_u16()).trim_end().to_owned();
    io::Error::new(failure.kind(), Cause { failure, message, retry_after })
}

/// The error for a request or a body that went wrong in transit.
pub(crate) fn transport(error: reqwest::Error) -> io::Error {
    let error = error.without_url();
    let causes = || iter::successors(Some(&error as &dyn StdError), |&cause| beneath(cause));
    if let Some(refusal) = causes().find(|&cause| tls::refuses_certificate(cause)) {
        return Failure::Certificate.because(format!("untrusted certificate: {refusal}"));
    }
    let root = causes().last().unwrap_or(&error);
    if error.is_builder() {
        return Failure::BadUrl.because(format!("invalid URL: {root}"));
    }
    let kind = causes().filter_map(|cause| cause.downcast_ref()).last().map(io::Error::kind);
    let what = if error.is_connect() { "no connection was made" } else { "the connection broke" };
    Failure::Connection.with_kind(kind.unwrap_or(ErrorKind::Other), format!("{what}: {root}"))
}

/// Like `source`, which skips the error that an `io::Error` wraps.
fn beneath<'a>(error: &'a (dyn StdError + 'static)) -> Option<&'a (dyn StdError + 'static)> {
    match error.downcast_ref::<io::Error>() {
        Some(error) => Some(error.get_ref()?),
        None => error.source(),
    }
}
