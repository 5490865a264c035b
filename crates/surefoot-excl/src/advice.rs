//! What to tell a caller whose file or directory could not be created.

use std::io::{self, ErrorKind};
use std::path::Path;

use surefoot_io::Error;

/// For the calls that have no option to create parents.
pub(crate) const CREATE_IT: &str = "create it first";

/// The entry itself is new, so a refusal is about its parent. `if_missing` is the remedy for that.
pub(crate) fn failure(
    action: &'static str,
    path: &Path,
    cause: io::Error,
    if_missing: &str,
) -> Error {
    let error = Error::at(action, path, cause);
    match error.kind() {
        ErrorKind::NotFound => {
            error.hint(format!("its parent directory does not exist: {if_missing}"))
        }
        ErrorKind::NotADirectory => error.hint("one of its parents is not a directory"),
        ErrorKind::PermissionDenied => error.hint("its parent directory must be writable"),
        _ => error,
    }
}
