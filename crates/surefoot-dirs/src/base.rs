//! The base directories and their search lists.

use std::path::PathBuf;

use crate::env::Layout;
use crate::{Env, Error, Result};

/// A kind of file that a program keeps, and so the directory that it belongs in.
///
/// | | First, if absolute | Linux and macOS | [Native macOS](Env::native_macos) | Windows |
/// |---|---|---|---|---|
/// | `Config` | `XDG_CONFIG_HOME` | `~/.config` | `~/Library/Application Support` | RoamingAppData |
/// | `Data` | `XDG_DATA_HOME` | `~/.local/share` | `~/Library/Application Support` | RoamingAppData |
/// | `State` | `XDG_STATE_HOME` | `~/.local/state` | `~/Library/Application Support` | LocalAppData |
/// | `Cache` | `XDG_CACHE_HOME` | `~/.cache` | `~/Library/Caches` | LocalAppData |
/// | `Runtime` | `XDG_RUNTIME_DIR` | an error | an error | an error |
///
/// Some kinds share a directory, so give files of different kinds different names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Base {
    /// Settings.
    Config,
    /// What the user would miss if it were lost.
    Data,
    /// What should outlast a restart but belongs to this machine, such as logs and history.
    State,
    /// What can be made again.
    Cache,
    /// Sockets, locks and the like, which last until the user logs out.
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

/// The directory for settings: `XDG_CONFIG_HOME` or `~/.config`. [`Base`] has the other systems.
///
/// ```
/// let settings = surefoot_dirs::config_dir()?.join("notes").join("settings.toml");
/// assert!(settings.is_absolute());
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
pub fn config_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Config)
}

/// The directory for data: `XDG_DATA_HOME` or `~/.local/share`. [`Base`] has the other systems.
pub fn data_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Data)
}

/// The directory for state: `XDG_STATE_HOME` or `~/.local/state`. [`Base`] has the other systems.
pub fn state_dir() -> Result<PathBuf> {
    Env::current().dir(Base::State)
}

/// The directory for caches: `XDG_CACHE_HOME` or `~/.cache`. [`Base`] has the other systems.
pub fn cache_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Cache)
}

/// The directory for sockets and locks: `XDG_RUNTIME_DIR`.
///
/// There is no default, so without that variable this fails with
/// [`NotFound`](std::io::ErrorKind::NotFound). That is usual on macOS and Windows, and in
/// containers. The directory is not examined, as it is by [`App::place`](crate::App::place).
///
/// ```
/// let dir = surefoot_dirs::runtime_dir().or_else(|_| surefoot_dirs::state_dir())?;
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
pub fn runtime_dir() -> Result<PathBuf> {
    Env::current().dir(Base::Runtime)
}

/// The directories to look in for files of one kind, the user's own first, and each only once.
///
/// For `Config` and `Data`, the absolute entries of `XDG_CONFIG_DIRS` or `XDG_DATA_DIRS` follow.
/// If there are none, the defaults are `/etc/xdg` for `Config`, and `/usr/local/share` and
/// `/usr/share` for `Data`. Both default to `/Library/Application Support` with native macOS
/// folders, and to `%PROGRAMDATA%` on Windows, where entries are separated by `;`.
///
/// ```
/// use surefoot_dirs::{Base, data_dir, search_dirs};
///
/// assert_eq!(search_dirs(Base::Data)?[0], data_dir()?);
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
pub fn search_dirs(base: Base) -> Result<Vec<PathBuf>> {
    Env::current().search_dirs(base)
}

impl Env {
    /// The user's directory for files of one kind, as in the table of [`Base`].
    pub fn dir(&self, base: Base) -> Result<PathBuf> {
        let unset = match self.required(base.variable()) {
            Ok(dir) => return Ok(dir),
            Err(cause) => cause,
        };
        let known_folder =
            |name, usual| self.absolute(name).map_or_else(|| self.in_home(usual), Ok);
        match (self.layout(), base) {
            (_, Base::Runtime) => Err(Error::new("find the runtime directory", unset)),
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
        let mut dirs = vec![self.dir(base)?];
        let mut seen = vec![self.system.names(dirs[0].as_os_str())];
        for dir in self.shared_dirs(base) {
            let names = self.system.names(dir.as_os_str());
            if !seen.contains(&names) {
                seen.push(names);
                dirs.push(dir);
            }
        }
        Ok(dirs)
    }

    /// The directories that all users share.
    fn shared_dirs(&self, base: Base) -> Vec<PathBuf> {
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
