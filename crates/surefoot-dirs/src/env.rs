//! The environment as a value, and the home directory in it.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_io::internal::Quoted;

use crate::{Error, Result, System, sys};

/// Returns the user's home directory.
///
/// On Unix it is `HOME`. If that is empty or unset, it comes from the user database (`getpwuid`).
/// On Windows it is the profile folder.
///
/// # Errors
///
/// Fails with [`NotFound`](ErrorKind::NotFound) if there is no home directory, or if it is a
/// relative path.
///
/// ```
/// assert!(surefoot_dirs::home_dir()?.is_absolute());
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias("UserHomeDir", "HOME", "USERPROFILE"))]
pub fn home_dir() -> Result<PathBuf> {
    Env::current().home_dir()
}

/// The environment variables to find directories from: those of this process, or ones that you
/// supply.
///
/// Tests can use it instead of changing the variables of the process. The chosen [`System`], and
/// not the one that the program runs on, decides which paths are absolute and how paths are joined.
///
/// ```
/// use surefoot_dirs::{Base, Env, System};
///
/// let env = Env::new(System::Linux).var("HOME", "/home/ada");
/// assert_eq!(env.dir(Base::State)?.to_str(), Some("/home/ada/.local/state"));
///
/// let env = env.var("XDG_STATE_HOME", "/srv/state");
/// assert_eq!(env.dir(Base::State)?.to_str(), Some("/srv/state"));
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Env {
    pub(crate) system: System,
    /// Whether the host is asked for what `vars` lacks.
    pub(crate) inherits: bool,
    native_macos: bool,
    vars: Vec<(OsString, OsString)>,
}

impl Env {
    /// The environment of this process. Its variables are read again on every call.
    pub fn current() -> Env {
        Env { inherits: true, ..Env::new(System::NATIVE) }
    }

    /// An environment with no variables, which follows the rules of `system`.
    ///
    /// Set `HOME` in it, or `USERPROFILE` for Windows. For Windows, `APPDATA`, `LOCALAPPDATA`,
    /// `PROGRAMDATA` and `PUBLIC` stand for the other Known Folders, and the first two default to
    /// their usual places in the profile.
    pub fn new(system: System) -> Env {
        Env { system, inherits: false, native_macos: false, vars: Vec::new() }
    }

    /// Sets a variable in this `Env`, without changing the process. An empty value counts as unset.
    pub fn var(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Env {
        self.vars.push((name.as_ref().to_owned(), value.as_ref().to_owned()));
        self
    }

    /// On macOS, uses the folders in `~/Library` when no XDG variable is set. This is off by
    /// default, and has no effect on other systems.
    ///
    /// ```
    /// use surefoot_dirs::{Base, Env, System};
    ///
    /// let env = Env::new(System::MacOs).var("HOME", "/Users/ada").native_macos(true);
    /// assert_eq!(env.dir(Base::Cache)?.to_str(), Some("/Users/ada/Library/Caches"));
    /// # Ok::<(), surefoot_dirs::Error>(())
    /// ```
    pub fn native_macos(mut self, native: bool) -> Env {
        self.native_macos = native;
        self
    }

    /// Like [`home_dir`], in this environment.
    pub fn home_dir(&self) -> Result<PathBuf> {
        let name = if self.system == System::Windows { "USERPROFILE" } else { "HOME" };
        self.required(name).map_err(|cause| Error::new("find the home directory", cause))
    }

    pub(crate) fn layout(&self) -> Layout {
        match self.system {
            System::Windows => Layout::KnownFolders,
            System::MacOs if self.native_macos => Layout::Library,
            System::Linux | System::MacOs => Layout::Xdg,
        }
    }

    pub(crate) fn in_home(&self, rest: &str) -> Result<PathBuf> {
        Ok(self.system.join(self.home_dir()?, rest))
    }

    pub(crate) fn get(&self, name: &str) -> Option<OsString> {
        let given = self.vars.iter().rfind(|(key, _)| self.system.is_same_name(key, name.as_ref()));
        let value = match given {
            Some((_, value)) => Some(value.clone()),
            None if self.inherits => sys::var(name),
            None => None,
        };
        value.filter(|value| !value.is_empty())
    }

    /// The directory that a variable names, if it is absolute.
    pub(crate) fn absolute(&self, name: &str) -> Option<PathBuf> {
        self.get(name).filter(|value| self.system.is_absolute(value)).map(PathBuf::from)
    }

    /// The directory that a variable names, or why it names none.
    pub(crate) fn required(&self, name: &str) -> io::Result<PathBuf> {
        let why = match self.get(name) {
            Some(value) if self.system.is_absolute(&value) => return Ok(value.into()),
            Some(value) => format!("{name} is {}, which is not absolute", Quoted(value.as_ref())),
            None => format!("{name} is not set"),
        };
        Err(io::Error::new(ErrorKind::NotFound, why))
    }

    /// Refuses to take a path to the disk if the host would read it as something else.
    pub(crate) fn check_on_host(&self, path: &Path) -> io::Result<()> {
        if path.is_absolute() && (self.system != System::Windows || System::NATIVE == self.system) {
            return Ok(());
        }
        Err(io::Error::new(ErrorKind::Unsupported, "it is a path of another system"))
    }
}

/// Where directories are when no XDG variable says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Xdg,
    Library,
    KnownFolders,
}
