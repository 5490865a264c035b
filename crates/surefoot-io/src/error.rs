//! The error that every crate returns.

use std::borrow::Cow;
use std::error::Error as StdError;
use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

use crate::Cancelled;

/// A `Result` whose error type is [`Error`] by default.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The error of every Surefoot operation. It says what failed, on which path and why.
///
/// The message already includes the cause. So [`source`](StdError::source) returns the cause's own
/// source, and printing the whole chain repeats nothing. Converting it to an [`io::Error`] keeps
/// the kind and the message, and [`io::Error::downcast`] gets this error back.
///
/// ```
/// use std::io::{self, ErrorKind};
/// use surefoot_io::Error;
///
/// let error = Error::between("rename", "a", "b", ErrorKind::PermissionDenied);
/// assert_eq!(error.to_string(), r#"cannot rename "a" to "b": permission denied"#);
/// assert_eq!(error.path(), Some("a".as_ref()));
/// assert_eq!(io::Error::from(error).kind(), ErrorKind::PermissionDenied);
/// ```
#[doc(alias("PathError", "LinkError"))]
pub struct Error(Box<Inner>);

struct Inner {
    action: Cow<'static, str>,
    path: Option<PathBuf>,
    target: Option<PathBuf>,
    cause: io::Error,
    hint: Option<Cow<'static, str>>,
}

impl Error {
    /// Creates an error that has no path. It prints as `cannot ACTION: CAUSE`.
    pub fn new(action: impl Into<Cow<'static, str>>, cause: impl Into<io::Error>) -> Error {
        let (action, cause) = (action.into(), cause.into());
        Error(Box::new(Inner { action, path: None, target: None, cause, hint: None }))
    }

    /// Creates an error about one path. It prints as `cannot ACTION "PATH": CAUSE`.
    pub fn at(
        action: impl Into<Cow<'static, str>>,
        path: impl AsRef<Path>,
        cause: impl Into<io::Error>,
    ) -> Error {
        let mut error = Error::new(action, cause);
        error.0.path = Some(path.as_ref().to_owned());
        error
    }

    /// Creates an error about two paths. It prints as `cannot ACTION "FROM" to "TO": CAUSE`.
    pub fn between(
        action: impl Into<Cow<'static, str>>,
        from: impl AsRef<Path>,
        to: impl AsRef<Path>,
        cause: impl Into<io::Error>,
    ) -> Error {
        let mut error = Error::at(action, from, cause);
        error.0.target = Some(to.as_ref().to_owned());
        error
    }

    /// Adds advice on what to do, or a note on what state was left. It prints as
    /// `...: CAUSE; HINT`.
    #[must_use]
    pub fn hint(mut self, hint: impl Into<Cow<'static, str>>) -> Error {
        self.0.hint = Some(hint.into());
        self
    }

    /// Returns the [`io::ErrorKind`] of the cause.
    pub fn kind(&self) -> io::ErrorKind {
        self.0.cause.kind()
    }

    /// Returns the path that the call failed on. If there are two, this is the source.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Returns the destination of a copy, a move or a rename.
    pub fn target(&self) -> Option<&Path> {
        self.0.target.as_deref()
    }

    /// Returns the operating system's error code, if the cause came from the system.
    #[doc(alias = "errno")]
    pub fn raw_os_error(&self) -> Option<i32> {
        self.root_cause().raw_os_error()
    }

    /// Whether a [`Cancel`](crate::Cancel) stopped the call, on request or at its deadline.
    pub fn is_cancelled(&self) -> bool {
        self.downcast_ref::<Cancelled>().is_some()
    }

    /// Returns the cause if it has the type `E`. Use it to get back an error that your own closure
    /// returned.
    ///
    /// ```
    /// use std::num::ParseIntError;
    /// use surefoot_io::Error;
    ///
    /// let cause = "x".parse::<u32>().unwrap_err();
    /// let error = Error::at("update", "count.txt", std::io::Error::other(cause));
    /// assert!(error.downcast_ref::<ParseIntError>().is_some());
    /// ```
    pub fn downcast_ref<E: StdError + 'static>(&self) -> Option<&E> {
        let cause = self.root_cause();
        let payload = cause.get_ref().and_then(|payload| payload.downcast_ref());
        payload.or_else(|| (cause as &dyn StdError).downcast_ref())
    }

    /// Looks through errors of this type that travelled inside an `io::Error`.
    fn root_cause(&self) -> &io::Error {
        let mut cause = &self.0.cause;
        while let Some(Error(inner)) = cause.get_ref().and_then(|inner| inner.downcast_ref()) {
            cause = &inner.cause;
        }
        cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot {}", self.0.action)?;
        if let Some(path) = self.path() {
            write!(f, " {}", Quoted(path))?;
        }
        if let Some(target) = self.target() {
            write!(f, " to {}", Quoted(target))?;
        }
        let cause = self.0.cause.to_string();
        let words = self.raw_os_error().and(cause.rsplit_once(" (os error "));
        write!(f, ": {}", words.map_or(&*cause, |(words, _code)| words))?;
        self.0.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}

/// Leads with the message, since this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} ({:?})", self.kind())
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.0.cause.source()
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> io::Error {
        io::Error::new(error.kind(), error)
    }
}

/// Prints a path in quotes, as typed, but for control characters and bytes that are not text.
#[derive(Debug)]
pub struct Quoted<'a>(pub &'a Path);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for chunk in self.0.as_os_str().as_encoded_bytes().utf8_chunks() {
            for c in chunk.valid().chars() {
                if c.is_control() { write!(f, "{}", c.escape_debug()) } else { f.write_char(c) }?;
            }
            for byte in chunk.invalid() {
                write!(f, "\\x{byte:02X}")?;
            }
        }
        f.write_char('"')
    }
}

/// Gives an error from work in memory the action and the path that the work was for.
pub fn relabel(mut error: Error, action: &'static str, path: &Path) -> Error {
    (error.0.action, error.0.path) = (action.into(), Some(path.to_owned()));
    error
}

/// Adds the action and the paths to a failed result.
pub trait Context<T> {
    /// See [`Error::at`].
    fn at(self, action: &'static str, path: impl AsRef<Path>) -> Result<T>;

    /// See [`Error::between`].
    fn between(self, action: &'static str, from: &Path, to: &Path) -> Result<T>;
}

impl<T, E: Into<io::Error>> Context<T> for Result<T, E> {
    fn at(self, action: &'static str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| Error::at(action, path, cause))
    }

    fn between(self, action: &'static str, from: &Path, to: &Path) -> Result<T> {
        self.map_err(|cause| Error::between(action, from, to, cause))
    }
}
