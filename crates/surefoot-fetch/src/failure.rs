//! Why a fetch failed, for programs and for people.

use std::error::Error as StdError;
use std::io::ErrorKind;
use std::time::Duration;
use std::{fmt, io};

use reqwest::StatusCode;
use surefoot_io::Error;

/// The reason that a download failed, for programs that handle some failures differently.
///
/// Each variant's description ends with the [`kind`](Error::kind) that its errors have. Two causes
/// have no `Failure`. An error from the disk keeps the operating system's kind, such as
/// [`StorageFull`](ErrorKind::StorageFull). For a download that was cancelled,
/// [`Error::is_cancelled`] returns true.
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
#[doc(alias("StatusCode", "HttpError"))]
pub enum Failure {
    /// The URL is malformed or is not http or https, or it is https and no TLS feature is on.
    /// [`InvalidInput`](ErrorKind::InvalidInput).
    BadUrl,
    /// A header, the checksum, a certificate or a proxy's address cannot be used.
    /// [`InvalidInput`](ErrorKind::InvalidInput).
    BadOption,
    /// No connection could be made, or it broke. The system's kind, such as
    /// [`ConnectionRefused`](ErrorKind::ConnectionRefused), where there is one.
    Connection,
    /// The server's certificate is not trusted, has expired or is for another host, or the server
    /// refused the TLS handshake, for example because it wants a
    /// [client certificate](crate::Fetch::client_certificate).
    /// [`PermissionDenied`](ErrorKind::PermissionDenied).
    Certificate,
    /// The server was silent for the [stall timeout](crate::Fetch::stall_timeout).
    /// [`TimedOut`](ErrorKind::TimedOut).
    Stalled,
    /// The overall [timeout](crate::Fetch::timeout) passed. [`TimedOut`](ErrorKind::TimedOut).
    Deadline,
    /// The server answered with this HTTP status instead of the file. It is 407 if a proxy refused
    /// the user name and password while a connection was being set up, even a SOCKS proxy.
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
    /// The file is larger than [the size limit](crate::Fetch::max_size).
    /// [`FileTooLarge`](ErrorKind::FileTooLarge).
    TooLarge,
    /// The file does not have [the expected checksum](crate::Fetch::checksum).
    /// [`InvalidData`](ErrorKind::InvalidData).
    ChecksumMismatch,
    /// The server reported success, but what it sent is not the file. For example, it answered a
    /// resumed download with a login page, or used a `Transfer-Encoding` other than `chunked`.
    /// [`InvalidData`](ErrorKind::InvalidData).
    BadResponse,
}

impl Failure {
    /// Returns the reason for `error`, or `None` if it came from the disk or from cancelling.
    pub fn of(error: &Error) -> Option<Failure> {
        error.downcast_ref::<Cause>().map(|cause| cause.failure)
    }

    /// Returns whether the same download may succeed if it is tried again later. This is true for
    /// a failed connection, a timeout, and the statuses 408, 429 and 5xx.
    #[doc(alias("is_retryable", "Temporary"))]
    pub fn is_transient(self) -> bool {
        matches!(self, Failure::Connection | Failure::Stalled | Failure::Deadline)
            || matches!(self, Failure::Status(408 | 429 | 500..=599))
    }

    pub(crate) fn behind(error: &io::Error) -> Option<Failure> {
        Cause::of(error).map(|cause| cause.failure)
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
            Failure::BadRedirect | Failure::ChecksumMismatch | Failure::BadResponse => {
                ErrorKind::InvalidData
            }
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

/// Puts `context` before the message of a failure. Any other error is left as it is.
pub(crate) fn prefixed(context: &str, mut error: io::Error) -> io::Error {
    if let Some(cause) = error.get_mut().and_then(|cause| cause.downcast_mut::<Cause>()) {
        cause.message.insert_str(0, context);
    }
    error
}
