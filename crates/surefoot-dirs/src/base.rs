//! The base directories and their search lists.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::env::Layout;
use crate::{Env, Error, Result};

/// A kind of file that a program keeps. Each kind has its own base directory.
///
/// | | Used first, if absolute | Linux and macOS | [Native macOS](Env::native_macos) | Windows |
/// |---|---|---|---|---|
/// | `Config` | `XDG_CONFIG_HOME` | `~/.config` | `~/Library/Application Support` | RoamingAppData |
/// | `Data` | `XDG_DATA_HOME` | `~/.local/share` | `~/Library/Application Support` | RoamingAppData |
/// | `State` | `XDG_STATE_HOME` | `~/.local/state` | `~/Library/Application Support` | LocalAppData |
/// | `Cache` | `XDG_CACHE_HOME` | `~/.cache` | `~/Library/Caches` | LocalAppData |
/// | `Runtime` | `XDG_RUNTIME_DIR` | an error | an error | an error |
///
/// On some systems several kinds share a directory, so give files of different kinds different names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Base {
    /// Settings and configuration files.
    Config,
    /// Data that the user would miss if it were lost.
    Data,
    /// Data that should outlast a restart but belongs to this machine, such as logs and history.
    State,
    /// Data that can be deleted, because the program can create it again.
    Cache,
    /// Sockets, lock files and similar files, which last until the user logs out.
    Runtime,
}

impl Base {
    pub(crate) fn variable(self) -> &'static str {
        match self {
            Base::Config => "XDG_CONFIG_HOME",
            Base::Data => "XDG_DATA_HOME",
            Base::State => "XDG_STATE_HOME",
            Base::Cache => "XDG_CACHE_HOME",
            Base::Runtime => "XDG_RUNTIME_DIR",
        }
    }
}

/// Returns the directory for settings: `XDG_CONFIG_HOME`, or else `~/.config`. See [`Base`] for the
/// other systems.
///
/// # Errors
///
/// Fails if it needs the [home directory](crate::home_dir) and that is unknown.
///
/// ```
/// let settings = surefoot_dirs::config_dir()?.join("notes").join("settings.toml");
/// assert!(settings.is_absolute());
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias("XDG_CONFIG_HOME", "UserConfigDir", "APPDATA"))]
pub fn config_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Config)
}

/// Returns the directory for data: `XDG_DATA_HOME`, or else `~/.local/share`. See [`Base`] for the
/// other systems.
///
/// # Errors
///
/// Fails if it needs the [home directory](crate::home_dir) and that is unknown.
#[doc(alias = "XDG_DATA_HOME")]
pub fn data_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Data)
}

/// Returns the directory for state, such as logs: `XDG_STATE_HOME`, or else `~/.local/state`. See
/// [`Base`] for the other systems.
///
/// # Errors
///
/// Fails if it needs the [home directory](crate::home_dir) and that is unknown.
#[doc(alias = "XDG_STATE_HOME")]
pub fn state_dir() -> Result<PathBuf> {
    Env::current().dir(Base::State)
}

/// Returns the directory for caches: `XDG_CACHE_HOME`, or else `~/.cache`. See [`Base`] for the
/// other systems.
///
/// # Errors
///
/// Fails if it needs the [home directory](crate::home_dir) and that is unknown.
#[doc(alias("XDG_CACHE_HOME", "UserCacheDir", "LOCALAPPDATA"))]
pub fn cache_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Cache)
}

/// Returns the directory for sockets and lock files: `XDG_RUNTIME_DIR`.
///
/// This does not check the directory's owner or permissions. [`App::place`](crate::App::place)
/// does.
///
/// # Errors
///
/// There is no default, so without that variable this fails with
/// [`NotFound`](std::io::ErrorKind::NotFound). That is usual on macOS, on Windows and in
/// containers.
///
/// ```
/// let dir = surefoot_dirs::runtime_dir().or_else(|_| surefoot_dirs::state_dir())?;
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias = "XDG_RUNTIME_DIR")]
pub fn runtime_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Runtime)
}

/// Returns the directories to search for files of one kind. The user's own comes first, and none is
/// repeated.
///
/// For `Config` and `Data`, it is followed by the absolute paths in `XDG_CONFIG_DIRS` or
/// `XDG_DATA_DIRS`. If there are none, the defaults are `/etc/xdg` for `Config`, and
/// `/usr/local/share` and `/usr/share` for `Data`. With native macOS folders, both default to
/// `/Library/Application Support`. On Windows, both default to `%PROGRAMDATA%`, and the paths in
/// the variables are separated by `;`.
///
/// ```
/// use surefoot_dirs::{Base, data_dir, search_dirs};
///
/// assert_eq!(search_dirs(Base::Data)?[0], data_dir()?);
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias("XDG_CONFIG_DIRS", "XDG_DATA_DIRS"))]
pub fn search_dirs(base: Base) -> Result<Vec<PathBuf>> {
    Env::current().search_dirs(base)
}

impl Env {
    /// Returns the user's directory for files of one kind, as shown in the table of [`Base`].
    pub fn dir(&self, base: Base) -> Result<PathBuf> {
        let unset = match self.required(base.variable()) {
            Ok(dir) => return Ok(dir),
            Err(cause) => cause,
        };
        let known_folder =
            |name, usual| self.absolute(name).map_or_else(|| self.in_home(usual), Ok);
        match (self.layout(), base) {
            (_, Base::Runtime) => Err(Error::new("find the runtime directory", unset)
                .hint("it has no default, so fall back to the state directory")),
            (Layout::Xdg, Base::Config) => self.in_home(".config"),
            (Layout::Xdg, Base::Data) => self.in_home(".local/share"),
            (Layout::Xdg, Base::State) => self.in_home(".local/state"),
            (Layout::Xdg, Base::Cache) => self.in_home(".cache"),
            (Layout::Library, Base::Cache) => self.in_home("Library/Caches"),
            (Layout::Library, _) => self.in_home("Library/Application Support"),
            (Layout::KnownFolders, Base::Config | Base::Data) => {
                known_folder("APPDATA", "AppData/Roaming")
            }
            (Layout::KnownFolders, _) => known_folder("LOCALAPPDATA", "AppData/Local"),
        }
    }

    /// Like [`search_dirs`], in this environment.
    pub fn search_dirs(&self, base: Base) -> Result<Vec<PathBuf>> {
        Ok(self.distinct([vec![self.dir(base)?], self.shared_dirs(base)].concat()))
    }

    /// `dirs` without the later spellings of a directory.
    pub(crate) fn distinct(&self, mut dirs: Vec<PathBuf>) -> Vec<PathBuf> {
        let mut seen = HashSet::new();
        dirs.retain(|dir| seen.insert(self.system.names(dir.as_os_str())));
        dirs
    }

    /// The directories that all users share.
    pub(crate) fn shared_dirs(&self, base: Base) -> Vec<PathBuf> {
        let (variable, xdg_default): (&str, &[&str]) = match base {
            Base::Config => ("XDG_CONFIG_DIRS", &["/etc/xdg"]),
            Base::Data => ("XDG_DATA_DIRS", &["/usr/local/share", "/usr/share"]),
            Base::State | Base::Cache | Base::Runtime => return Vec::new(),
        };
        let mut listed = self.system.split_list(&self.get(variable).unwrap_or_default());
        listed.retain(|dir| self.system.is_absolute(dir));
        match self.layout() {
            _ if !listed.is_empty() => listed.into_iter().map(PathBuf::from).collect(),
            Layout::Xdg => xdg_default.iter().map(PathBuf::from).collect(),
            Layout::Library => vec!["/Library/Application Support".into()],
            Layout::KnownFolders => self.absolute("PROGRAMDATA").into_iter().collect(),
        }
    }
}
