//! Telling "it is not there" from "could not tell".

use std::io::{self, ErrorKind};

use crate::sys;

/// Whether the path is missing, or passes through something that is no directory.
pub(crate) fn is_absent(kind: ErrorKind) -> bool {
    matches!(kind, ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// Turns the failures of a path that is certain to lead nowhere into `None`: it is absent, is no
/// possible name, or has links that go round in a circle.
pub(crate) fn if_present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    let impossible = |kind| kind == ErrorKind::InvalidFilename || kind == sys::link_loop().kind();
    match outcome {
        Err(error) if is_absent(error.kind()) || impossible(error.kind()) => Ok(None),
        outcome => outcome.map(Some),
    }
}
