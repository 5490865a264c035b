//! Between `~` and the home directory.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use surefoot_io::internal::Context;

use crate::{Env, Result};

/// Replaces a leading `~` with the home directory.
///
/// It expands `~` and `~/x`, and on Windows also `~\x`. Any other path, including `~user`, is
/// returned unchanged. As in a shell, `..` and a trailing slash are kept.
///
/// # Errors
///
/// Fails only if the path needs the [home directory](crate::home_dir) and that is unknown.
///
/// ```
/// use std::path::Path;
/// use surefoot_dirs::{expand_tilde, home_dir};
///
/// assert_eq!(expand_tilde("~/notes")?, home_dir()?.join("notes"));
/// assert_eq!(expand_tilde("~bob/notes")?, Path::new("~bob/notes"));
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias("expanduser", "shellexpand"))]
pub fn expand_tilde(path: impl AsRef<Path>) -> Result<PathBuf> {
    Env::current().expand_tilde(path)
}

/// Replaces the home directory at the start of a path with `~`, for display.
///
/// It compares whole components, and does not follow symlinks. The path is returned unchanged if it
/// is outside the home directory, or if the home directory is unknown or is `/`.
///
/// ```
/// use std::path::Path;
/// use surefoot_dirs::{contract_tilde, home_dir};
///
/// # if home_dir()?.parent().is_none() { return Ok(()) }
/// assert_eq!(contract_tilde(home_dir()?.join("notes")), Path::new("~/notes"));
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
pub fn contract_tilde(path: impl AsRef<Path>) -> PathBuf {
    Env::current().contract_tilde(path)
}

impl Env {
    /// Like [`expand_tilde`], in this environment.
    pub fn expand_tilde(&self, path: impl AsRef<Path>) -> Result<PathBuf> {
        let path = path.as_ref();
        let pieces = self.system.split(path.as_os_str());
        let rest = match pieces.split_first() {
            Some((first, rest)) if first == "~" => rest,
            _ => return Ok(path.to_owned()),
        };
        let home = self.home_dir().at("expand", path)?;
        let rest = rest.iter().skip_while(|piece| piece.is_empty());
        Ok(rest.fold(home, |path, piece| self.system.join(path, piece)))
    }

    /// Like [`contract_tilde`], in this environment.
    pub fn contract_tilde(&self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        self.contracted(path.as_os_str()).unwrap_or_else(|| path.to_owned())
    }

    fn contracted(&self, path: &OsStr) -> Option<PathBuf> {
        let system = self.system;
        let home = system.names(self.home_dir().ok()?.as_os_str());
        let names = system.names(path);
        let (start, rest) = names.split_at_checked(home.len())?;
        let in_home = start.iter().zip(&home).all(|(a, b)| system.is_same_name(a, b));
        (in_home && !home.is_empty() && system.is_absolute(path))
            .then(|| rest.iter().fold("~".into(), |path, name| system.join(path, name)))
    }
}
