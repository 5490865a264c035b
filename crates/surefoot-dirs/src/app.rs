//! One program's files.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_io::internal::Context;

use crate::env::Layout;
use crate::{Base, Env, Error, Result, disk, sys};

/// Finds and places the files of one program, in a directory of its own within each [`Base`].
///
/// The program's name and a file's name may each have several parts, as in `themes/dark.toml`.
/// Neither can leave its directory: a name that is empty, is absolute or has `..` in it is refused
/// with [`InvalidInput`](ErrorKind::InvalidInput) when it is used. On Windows so is a part that
/// names a device, has a colon, or ends in a dot or a space. Links on the disk are followed.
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
/// assert!(app.place(Base::Cache, "../index").is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct App {
    name: PathBuf,
    env: Env,
}

impl App {
    /// The program whose directories are called `name`.
    pub fn new(name: impl AsRef<Path>) -> App {
        App { name: name.as_ref().to_owned(), env: Env::current() }
    }

    /// Sets the environment. The default is [`Env::current`].
    ///
    /// Under another system's rules [`dir`](App::dir) always answers, but the calls that use the
    /// disk fail with [`Unsupported`](ErrorKind::Unsupported) on a path that the host would misread.
    pub fn env(mut self, env: Env) -> App {
        self.env = env;
        self
    }

    /// The program's directory for files of one kind, such as `~/.config/NAME`. It may not exist.
    ///
    /// Windows keeps state and caches in one Known Folder. There the cache is `NAME\cache`, so
    /// that emptying it loses no state.
    pub fn dir(&self, base: Base) -> Result<PathBuf> {
        self.within(self.env.dir(base)?, base)
    }

    /// Like [`dir`](App::dir), and creates it as [`place`](App::place) would.
    pub fn create_dir(&self, base: Base) -> Result<PathBuf> {
        let dir = self.dir(base)?;
        self.create(base, &dir)?;
        Ok(dir)
    }

    /// Where to write `file`, once its missing directories are created. The file is not touched.
    ///
    /// On Unix new directories get mode 0700 and are synced, and existing ones are left as they
    /// are. The runtime directory itself is never created. It must exist, and on Unix it must
    /// belong to this user and be writable by nobody else.
    pub fn place(&self, base: Base, file: impl AsRef<Path>) -> Result<PathBuf> {
        let mut names = self.names(file.as_ref())?;
        let name = names.pop().unwrap_or_default();
        let dir = self.join(self.dir(base)?, &names);
        self.create(base, &dir)?;
        Ok(self.env.system.join(dir, name))
    }

    /// The first `file` along the [search list](crate::search_dirs): the user's own, if there is one.
    ///
    /// A directory of that name counts, and a dangling link does not. A place that cannot be
    /// searched is an error, since the file might be there.
    pub fn find(&self, base: Base, file: impl AsRef<Path>) -> Result<Option<PathBuf>> {
        self.search(base, file.as_ref())?.next().transpose()
    }

    /// Every `file` along the search list, the most important first, for settings that are merged.
    pub fn find_all(&self, base: Base, file: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        self.search(base, file.as_ref())?.collect()
    }

    fn search(&self, base: Base, file: &Path) -> Result<impl Iterator<Item = Result<PathBuf>>> {
        let names = self.names(file)?;
        let look_in = move |dir: PathBuf| -> Result<Option<PathBuf>> {
            let path = self.join(self.within(dir, base)?, &names);
            let found = self.env.check_on_host(&path).and_then(|()| disk::metadata(&path));
            Ok(found.at("look for", &path)?.map(|_| path))
        };
        Ok(self.env.search_dirs(base)?.into_iter().map(look_in).filter_map(Result::transpose))
    }

    fn create(&self, base: Base, dir: &Path) -> Result<()> {
        self.env.check_on_host(dir).at("create the directory", dir)?;
        if base == Base::Runtime {
            let runtime = self.env.dir(base)?;
            let checked = runtime.metadata().and_then(|metadata| sys::check_ours(&metadata));
            checked.at("use the runtime directory", runtime)?;
        }
        disk::create_dirs(dir)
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
            return Err(Error::at(
                "use the name",
                name,
                io::Error::new(ErrorKind::InvalidInput, why),
            ));
        }
        Ok(names)
    }
}
