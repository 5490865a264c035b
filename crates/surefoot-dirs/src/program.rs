//! The running program's own file.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::{Error, Result, sys};

/// The absolute path of the running program's file, with symbolic links resolved on Unix.
///
/// It comes from the system and not from the first argument. Once the file has been replaced, as
/// by an update, this is still the path that it had, where [`std::env::current_exe`] on Linux
/// gives one that ends in ` (deleted)`. Whoever starts a program can influence the answer, so do
/// not base trust on it.
///
/// ```
/// use surefoot_dirs::{program_dir, program_name, program_path};
///
/// assert_eq!(program_dir()?.join(program_name()?), program_path()?);
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
pub fn program_path() -> Result<PathBuf> {
    sys::program_path().map_err(|cause| Error::new("find the running program", cause))
}

/// The directory that holds the [running program](program_path).
pub fn program_dir() -> Result<PathBuf> {
    let mut path = program_path()?;
    path.pop();
    Ok(path)
}

/// The file name of the [running program](program_path), with its extension.
pub fn program_name() -> Result<OsString> {
    Ok(program_path()?.file_name().unwrap_or_default().to_owned())
}
