//! Saying which side of a copy or a move failed, and what to do about it.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::Error;

/// The two ends of a copy or a move.
#[derive(Clone, Copy)]
pub(crate) struct Ends<'a> {
    pub(crate) action: &'static str,
    pub(crate) from: &'a Path,
    pub(crate) to: &'a Path,
}

impl Ends<'_> {
    pub(crate) fn error(self, cause: io::Error) -> Error {
        Error::between(self.action, self.from, self.to, cause)
    }

    pub(crate) fn at_source(self, cause: io::Error) -> Error {
        let hint = match cause.kind() {
            ErrorKind::NotFound => "the source does not exist",
            ErrorKind::NotADirectory if self.action == "copy" && self.from.is_file() => {
                "the source is a file; `copy` and `copy_file` take one"
            }
            ErrorKind::NotADirectory => "a part of the source's path is not a directory",
            ErrorKind::PermissionDenied => "the source may not be read",
            _ => return self.error(cause),
        };
        self.error(cause).hint(hint)
    }

    /// `if_taken` says what to do about a target that exists.
    pub(crate) fn at_target(self, cause: io::Error, if_taken: &'static str) -> Error {
        match self.error(cause) {
            error if error.kind() == ErrorKind::AlreadyExists => error.hint(if_taken),
            error => advise_on_target(error),
        }
    }
}

/// For an error that came from opening the target's directory, or from staging in it.
pub(crate) fn advise_on_target(error: Error) -> Error {
    let hint = match error.kind() {
        ErrorKind::NotFound => {
            "the target's parent directory does not exist; `create_parents(true)` makes it"
        }
        ErrorKind::NotADirectory => "the target, or a part of its path, is not a directory",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "the target's directory may not be written to"
        }
        _ => return error,
    };
    error.hint(hint)
}
