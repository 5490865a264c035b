//! One program's files.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_disk::{Durability, create_dirs};
use surefoot_io::internal::Context;

use crate::env::Layout;
use crate::{Base, Env, Error, Result, System, disk, sys};

/// Finds and places the files of one program, which has a subdirectory of its own in each [`Base`]
/// directory.
///
/// The program's name and a file's name can each have several components, as in `themes/dark.toml`.
///
/// # Security
///
/// A name cannot point outside its directory. One that is empty, is absolute or contains `..` is
/// refused with [`InvalidInput`](ErrorKind::InvalidInput) when it is used. On Windows, so is a
/// component that names a device, contains a colon, or ends in a dot or a space. Symlinks that
/// already exist on disk are followed, and they can lead anywhere.
///
/// # Examples
///
/// ```
/// use surefoot_dirs::{App, Base, Env};
///
/// # let dir = tempfile::tempdir()?;
/// let app = App::new("notes").env(Env::current().var("XDG_CACHE_HOME", dir.path()));
/// assert_eq!(app.find(Base::Cache, "index")?, None);
///
/// let index = app.place(Base::Cache, "index")?;
/// assert_eq!(index, dir.path().join("notes").join("index"));
/// std::fs::write(&index, "")?;
/// assert_eq!(app.find(Base::Cache, "index")?, Some(index));
///
/// let error = app.place(Base::Cache, "../index").unwrap_err();
/// assert_eq!(error.kind(), std::io::ErrorKind::InvalidInput);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("ProjectDirs", "BaseDirectories", "xdg"))]
#[derive(Clone, Debug)]
#[must_use]
pub struct App {
    name: PathBuf,
    env: Env,
}

impl App {
    /// Describes the program whose subdirectories are called `name`.
    #[doc(alias = "with_prefix")]
    pub fn new(name: impl AsRef<Path>) -> App {
        App { name: name.as_ref().to_owned(), env: Env::current() }
    }

    /// Sets the environment. The default is [`Env::current`].
    ///
    /// If the environment follows another system's rules, [`dir`](App::dir) still works. The
    /// methods that use the disk fail with [`Unsupported`](ErrorKind::Unsupported) on a path that
    /// this system would misread.
    pub fn env(mut self, env: Env) -> App {
        self.env = env;
        self
    }

    /// Returns the program's directory for files of one kind, such as `~/.config/NAME`. It may not
    /// exist.
    ///
    /// Windows keeps state and caches in the same Known Folder. There the cache directory is
    /// `NAME\cache`, so that emptying it does not delete any state.
    pub fn dir(&self, base: Base) -> Result<PathBuf> {
        self.within(self.env.dir(base)?, base)
    }

    /// Like [`dir`](App::dir), but also creates the directory, in the way that
    /// [`place`](App::place) does.
    #[doc(alias = "create_config_directory")]
    pub fn create_dir(&self, base: Base) -> Result<PathBuf> {
        let dir = self.dir(base)?;
        self.create(base, &dir)?;
        Ok(dir)
    }

    /// Returns the path at which to write `file`, after creating its missing parent directories.
    /// The file itself is not touched.
    ///
    /// On Unix, new directories get the permissions 0700 and are flushed to disk with fsync.
    /// Existing ones are left as they are.
    ///
    /// # Errors
    ///
    /// Fails if a name is [refused](App#security), if the base directory is unknown, or if a
    /// directory cannot be created. The runtime directory itself is never created. It must exist,
    /// and on Unix it must belong to this user and be writable by nobody else.
    #[doc(alias("place_config_file", "place_data_file", "place_cache_file"))]
    pub fn place(&self, base: Base, file: impl AsRef<Path>) -> Result<PathBuf> {
        let mut names = self.names(file.as_ref())?;
        let name = names.pop().unwrap_or_default();
        let dir = self.join(self.dir(base)?, &names);
        self.create(base, &dir)?;
        Ok(self.env.system.join(dir, name))
    }

    /// Returns the first `file` that exists in the [search list](crate::search_dirs). The user's
    /// own directory is searched first.
    ///
    /// A directory with that name counts as a match, and a broken symlink does not. A directory
    /// that you lack the permission to enter is skipped, as the XDG specification says.
    ///
    /// # Errors
    ///
    /// Fails if a name is [refused](App#security), or if looking fails for another reason, such as
    /// a symlink loop or an I/O error. If the home directory is unknown, the shared directories are
    /// still searched, and the call fails only if the file is in none of them.
    #[doc(alias("find_config_file", "find_data_file"))]
    pub fn find(&self, base: Base, file: impl AsRef<Path>) -> Result<Option<PathBuf>> {
        Ok(self.search(base, file.as_ref(), 1)?.pop())
    }

    /// Like [`find`](App::find), but returns every match, with the most important first. Use it for
    /// settings that are merged from several files.
    #[doc(alias = "find_config_files")]
    pub fn find_all(&self, base: Base, file: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        self.search(base, file.as_ref(), usize::MAX)
    }

    /// The matches for `file` along the search list, up to `limit` of them.
    fn search(&self, base: Base, file: &Path, limit: usize) -> Result<Vec<PathBuf>> {
        let names = self.names(file)?;
        let look_in = |dir: PathBuf| -> Result<Option<PathBuf>> {
            let path = self.join(self.within(dir, base)?, &names);
            match self.env.check_on_host(&path).and_then(|()| disk::metadata(&path)) {
                Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(None),
                found => Ok(found.at("look for", &path)?.map(|_| path)),
            }
        };
        let matches = |dirs: Vec<PathBuf>| -> Result<Vec<PathBuf>> {
            dirs.into_iter().map(look_in).filter_map(Result::transpose).take(limit).collect()
        };
        match self.env.search_dirs(base) {
            Ok(dirs) => matches(dirs),
            // A service may have no home, and can still use what all users share.
            Err(no_home) => {
                let found = matches(self.env.distinct(self.env.shared_dirs(base)))?;
                if found.is_empty() { Err(no_home) } else { Ok(found) }
            }
        }
    }

    fn create(&self, base: Base, dir: &Path) -> Result<()> {
        self.env.check_on_host(dir).at("create the directory", dir)?;
        if base == Base::Runtime {
            let runtime = self.env.dir(base)?;
            let checked = runtime.metadata().and_then(|metadata| sys::check_ours(&metadata));
            checked.at("use the runtime directory", runtime).map_err(|error| {
                error.hint("set XDG_RUNTIME_DIR to a directory that only this user can write to")
            })?;
        }
        create_dirs(dir, 0o700, Durability::Synced).map(drop)
    }

    /// The program's directory in `dir`, which is one of those for `base`.
    fn within(&self, dir: PathBuf, base: Base) -> Result<PathBuf> {
        let mut names = self.names(&self.name)?;
        let is_known_folder = self.env.layout() == Layout::KnownFolders
            && self.env.absolute(base.variable()).is_none();
        if base == Base::Cache && is_known_folder {
            names.push("cache".into());
        }
        Ok(self.join(dir, &names))
    }

    fn join(&self, dir: PathBuf, names: &[OsString]) -> PathBuf {
        names.iter().fold(dir, |path, name| self.env.system.join(path, name))
    }

    /// The one or more parts of a name that stays inside its directory.
    fn names(&self, name: &Path) -> Result<Vec<OsString>> {
        let (system, text) = (self.env.system, name.as_os_str());
        let names = system.names(text);
        let is_rooted = text.as_encoded_bytes().first().is_some_and(|&b| system.is_separator(b));
        if is_rooted || names.is_empty() || !names.iter().all(|name| system.is_plain_name(name)) {
            let why = "it does not name an entry inside the directory";
            let hint = match system {
                System::Windows => {
                    "use a relative path with no `..`, colon, device name, or name \
                    that ends in a dot or a space"
                }
                _ => "use a relative path with no `..`, such as \"themes/dark.toml\"",
            };
            let cause = io::Error::new(ErrorKind::InvalidInput, why);
            return Err(Error::at("use the name", name, cause).hint(hint));
        }
        Ok(names)
    }
}
