//! The running program's own file.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::{Error, Result, sys};

/// Returns the absolute path of the running executable. On Unix, symlinks are resolved.
///
/// The path comes from the system, and not from `argv[0]`. If the file has been replaced, for
/// example by an update, you still get the path that it had. In that case [`std::env::current_exe`]
/// on Linux returns a path that ends in ` (deleted)`.
///
/// # Security
///
/// Whoever starts a program can influence this path, so do not use it to decide what to trust.
///
/// ```
/// use surefoot_dirs::{program_dir, program_name, program_path};
///
/// assert_eq!(program_dir()?.join(program_name()?), program_path()?);
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias("current_exe", "Executable", "SelfPath"))]
pub fn program_path() -> Result<PathBuf> {
    sys::program_path().map_err(|cause| Error::new("find the running program", cause))
}

/// Returns the directory that contains the [running executable](program_path).
#[doc(alias = "SelfDir")]
pub fn program_dir() -> Result<PathBuf> {
    let mut path = program_path()?;
    path.pop();
    Ok(path)
}

/// Returns the file name of the [running executable](program_path), with its extension.
#[doc(alias = "SelfName")]
pub fn program_name() -> Result<OsString> {
    Ok(program_path()?.file_name().unwrap_or_default().to_owned())
}
