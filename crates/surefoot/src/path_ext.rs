//! The crates' common calls, as methods of `Path`.

#![allow(unused_imports, reason = "which are used depends on the features")]

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::*;

mod sealed {
    pub trait Sealed: AsRef<std::path::Path> {}
}

impl sealed::Sealed for Path {}
impl PathExt for Path {}

/// The crates' common calls, as methods of [`Path`] and so of [`PathBuf`].
///
/// Each method only forwards to the function that it names, and is present when that crate's
/// feature is on. None has the name of a method of `Path`, stable or not. The trait is sealed.
///
/// ```
/// # #[cfg(all(feature = "path", feature = "tree"))] {
/// use surefoot::PathExt;
///
/// # let dir = tempfile::tempdir()?;
/// # let dir = dir.path();
/// dir.join("app.log").overwrite("one\ntwo\n")?;
/// assert_eq!(dir.join("app.log").tail(1)?, ["two"]);
///
/// dir.join("app.log").copy_to(dir.join("old.LOG"))?;
/// assert!(dir.list_dir()?.iter().all(|path| path.has_ext("log")));
/// # }
/// # Ok::<(), std::io::Error>(())
/// ```
pub trait PathExt: sealed::Sealed {
    /// The shortest spelling of this path: [`path::clean`].
    #[cfg(feature = "path")]
    fn clean(&self) -> Cow<'_, Path> {
        path::clean(self.as_ref())
    }

    /// All but the last name, cleaned: [`path::dir`].
    #[cfg(feature = "path")]
    fn dir(&self) -> Cow<'_, Path> {
        path::dir(self.as_ref())
    }

    /// The last component, even `..`: [`path::base`].
    #[cfg(feature = "path")]
    fn base(&self) -> &Path {
        path::base(self.as_ref())
    }

    /// The last extension, with its dot: [`path::ext`].
    #[cfg(feature = "path")]
    fn ext(&self) -> &Path {
        path::ext(self.as_ref())
    }

    /// The name without its last extension: [`path::stem`].
    #[cfg(feature = "path")]
    fn stem(&self) -> &Path {
        path::stem(self.as_ref())
    }

    /// The stem and all the short extensions, such as `.tar.gz`: [`path::stem_ext`].
    #[cfg(feature = "path")]
    fn stem_ext(&self) -> (&Path, &Path) {
        path::stem_ext(self.as_ref())
    }

    /// Whether it has this extension, in any case: [`path::has_ext`].
    #[cfg(feature = "path")]
    fn has_ext(&self, ext: impl AsRef<Path>) -> bool {
        path::has_ext(self.as_ref(), ext.as_ref())
    }

    /// Whether the last component starts with `prefix`: [`path::name_starts_with`].
    #[cfg(feature = "path")]
    fn name_starts_with(&self, prefix: impl AsRef<Path>) -> bool {
        path::name_starts_with(self.as_ref(), prefix.as_ref())
    }

    /// Whether the last component ends with `suffix`: [`path::name_ends_with`].
    #[cfg(feature = "path")]
    fn name_ends_with(&self, suffix: impl AsRef<Path>) -> bool {
        path::name_ends_with(self.as_ref(), suffix.as_ref())
    }

    /// Whether it lies strictly beneath `dir`, going by the text: [`path::is_inside`].
    #[cfg(feature = "path")]
    fn is_inside(&self, dir: impl AsRef<Path>) -> bool {
        path::is_inside(self.as_ref(), dir.as_ref())
    }

    /// Whether it stays within any directory that it is joined to: [`path::is_local`].
    #[cfg(feature = "path")]
    fn is_local(&self) -> bool {
        path::is_local(self.as_ref())
    }

    /// The path with `/` for each separator: [`path::to_slash`].
    #[cfg(feature = "path")]
    fn to_slash(&self) -> Cow<'_, Path> {
        path::to_slash(self.as_ref())
    }

    /// The way from this directory to `target`: [`path::rel`].
    #[cfg(feature = "path")]
    fn rel_to(&self, target: impl AsRef<Path>) -> std::result::Result<PathBuf, path::Error> {
        path::rel(self.as_ref(), target.as_ref()).map(Cow::into_owned)
    }

    /// The way from the directory `base` to this path: [`path::rel`].
    #[cfg(feature = "path")]
    fn rel_from(&self, base: impl AsRef<Path>) -> std::result::Result<Cow<'_, Path>, path::Error> {
        path::rel(base.as_ref(), self.as_ref())
    }

    /// Writes a new file here, or under a numbered name if this one is taken:
    /// [`excl::Excl::write`].
    #[cfg(feature = "excl")]
    fn write_new(&self, bytes: impl AsRef<[u8]>) -> Result<PathBuf> {
        excl::Excl::new(self).write(bytes)
    }

    /// Makes a temporary file in this directory: [`excl::TempFile::new_in`].
    #[cfg(feature = "excl")]
    fn temp_file(&self, pattern: impl AsRef<OsStr>) -> Result<excl::TempFile> {
        excl::TempFile::new_in(self, pattern)
    }

    /// Makes a temporary directory in this one: [`excl::TempDir::new_in`].
    #[cfg(feature = "excl")]
    fn temp_dir(&self, pattern: impl AsRef<OsStr>) -> Result<excl::TempDir> {
        excl::TempDir::new_in(self, pattern)
    }

    /// The clean absolute form: [`file::absolute`].
    #[cfg(feature = "file")]
    fn abs(&self) -> Result<PathBuf> {
        file::absolute(self)
    }

    /// The form with every link resolved, whether or not it exists: [`file::resolve`].
    #[cfg(feature = "file")]
    fn resolve(&self) -> Result<PathBuf> {
        file::resolve(self)
    }

    /// Whether `other` leads to the same file: [`file::same_file`].
    #[cfg(feature = "file")]
    fn same_file(&self, other: impl AsRef<Path>) -> Result<bool> {
        file::same_file(self, other)
    }

    /// Whether this process may read it: [`file::is_readable`].
    #[cfg(feature = "file")]
    fn is_readable(&self) -> Result<bool> {
        file::is_readable(self)
    }

    /// Whether this process may write it: [`file::is_writable`].
    #[cfg(feature = "file")]
    fn is_writable(&self) -> Result<bool> {
        file::is_writable(self)
    }

    /// Returns whether this process may run the file: [`file::is_executable`].
    #[cfg(feature = "file")]
    fn is_executable(&self) -> Result<bool> {
        file::is_executable(self)
    }

    /// Makes the file executable, like `chmod +x`: [`file::make_executable`].
    #[cfg(feature = "file")]
    fn make_executable(&self) -> Result<()> {
        file::make_executable(self)
    }

    /// The whole text: [`file::read_text`].
    #[cfg(feature = "file")]
    fn read_text(&self) -> Result<String> {
        file::read_text(self)
    }

    /// The lines, one at a time: [`file::Lines::open`].
    #[cfg(feature = "file")]
    fn lines(&self) -> Result<file::Lines> {
        file::Lines::open(self)
    }

    /// The first lines: [`file::head`].
    #[cfg(feature = "file")]
    fn head(&self, count: usize) -> Result<Vec<String>> {
        file::head(self, count)
    }

    /// The last lines: [`file::tail`].
    #[cfg(feature = "file")]
    fn tail(&self, count: usize) -> Result<Vec<String>> {
        file::tail(self, count)
    }

    /// Replaces the content atomically: [`file::overwrite`].
    #[cfg(feature = "file")]
    fn overwrite(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        file::overwrite(self, bytes)
    }

    /// Adds to the end: [`file::append`].
    #[cfg(feature = "file")]
    fn append(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        file::append(self, bytes)
    }

    /// Adds a line in the file's own encoding and line end: [`file::append_line`].
    #[cfg(feature = "file")]
    fn append_line(&self, text: impl AsRef<str>) -> Result<()> {
        file::append_line(self, text)
    }

    /// Changes the content under a lock: [`file::update`].
    #[cfg(feature = "file")]
    fn update(
        &self,
        change: impl FnOnce(&[u8]) -> Result<Vec<u8>, Box<dyn std::error::Error + Send + Sync>>,
    ) -> Result<()> {
        file::update(self, change)
    }

    /// Replaces a text throughout the file: [`file::replace`].
    #[cfg(feature = "file")]
    fn replace(&self, search: &str, replacement: &str) -> Result<usize> {
        file::replace(self, search, replacement)
    }

    /// Replaces each match in the file: [`file::replace_regex`].
    #[cfg(feature = "file")]
    fn replace_regex(&self, pattern: &str, replacement: &str) -> Result<usize> {
        file::replace_regex(self, pattern, replacement)
    }

    /// Sets the times to now, or creates the file: [`file::touch`].
    #[cfg(feature = "file")]
    fn touch(&self) -> Result<()> {
        file::touch(self)
    }

    /// Sets the length: [`file::truncate`].
    #[cfg(feature = "file")]
    fn truncate(&self, len: u64) -> Result<()> {
        file::truncate(self, len)
    }

    /// Sets the times: [`file::set_times`].
    #[cfg(feature = "file")]
    fn set_times(&self, accessed: SystemTime, modified: SystemTime) -> Result<()> {
        file::set_times(self, accessed, modified)
    }

    /// Copies the file to a backup: [`file::back_up`].
    #[cfg(feature = "file")]
    fn back_up(&self) -> Result<file::Backup> {
        file::back_up(self)
    }

    /// Renames it to a backup: [`file::preserve`]. Keep the result in a variable, because dropping
    /// it renames the file back: `path.preserve()?;` alone changes nothing.
    #[cfg(feature = "file")]
    fn preserve(&self) -> Result<Option<file::Backup>> {
        file::preserve(self)
    }

    /// Makes this path a symlink to `original`, or switches the symlink: [`file::symlink`].
    #[cfg(feature = "file")]
    fn symlink_to(&self, original: impl AsRef<Path>) -> Result<()> {
        file::symlink(original, self)
    }

    /// Waits for the exclusive lock on this file: [`lock::Lock::exclusive`].
    #[cfg(feature = "lock")]
    fn lock_exclusive(&self) -> Result<lock::Lock> {
        lock::Lock::exclusive(self)
    }

    /// Waits for a shared lock on this file: [`lock::Lock::shared`].
    #[cfg(feature = "lock")]
    fn lock_shared(&self) -> Result<lock::Lock> {
        lock::Lock::shared(self)
    }

    /// Removes what killed writers left in this directory: [`tree::sweep`](tree::sweep()).
    #[cfg(feature = "tree")]
    fn sweep(&self) -> Result<Vec<PathBuf>> {
        tree::sweep(self)
    }

    /// A walk of the tree here: [`tree::Walk::new`].
    #[cfg(feature = "tree")]
    fn walk(&self) -> tree::Walk {
        tree::Walk::new(self)
    }

    /// The paths under this directory that match `pattern`: [`tree::glob_in`].
    #[cfg(feature = "tree")]
    fn glob(&self, pattern: impl AsRef<Path>) -> Result<tree::Glob> {
        tree::glob_in(self, pattern)
    }

    /// What this directory holds, sorted: [`tree::list_dir`].
    #[cfg(feature = "tree")]
    fn list_dir(&self) -> Result<tree::PathList> {
        tree::list_dir(self)
    }

    /// Copies the file or directory: [`tree::copy`].
    #[cfg(feature = "tree")]
    fn copy_to(&self, to: impl AsRef<Path>) -> Result<()> {
        tree::copy(self, to)
    }

    /// Moves it to a path that is free: [`tree::move_path`].
    #[cfg(feature = "tree")]
    fn move_to(&self, to: impl AsRef<Path>) -> Result<()> {
        tree::move_path(self, to)
    }

    /// Removes the file, link or tree: [`tree::remove_all`].
    #[cfg(feature = "tree")]
    fn remove_all(&self) -> Result<()> {
        tree::remove_all(self)
    }

    /// Puts the home directory in place of a leading `~`: [`dirs::expand_tilde`].
    #[cfg(feature = "dirs")]
    fn expand_tilde(&self) -> Result<PathBuf> {
        dirs::expand_tilde(self)
    }

    /// Puts `~` in place of the home directory: [`dirs::contract_tilde`].
    #[cfg(feature = "dirs")]
    fn contract_tilde(&self) -> PathBuf {
        dirs::contract_tilde(self)
    }

    /// Decompresses this gzip file: [`file::gunzip`].
    #[cfg(feature = "gzip")]
    fn gunzip_to(&self, to: impl AsRef<Path>) -> Result<u64> {
        file::gunzip(self, to)
    }

    /// Downloads `url` to this path: [`fetch::fetch`].
    #[cfg(any(feature = "fetch", feature = "native-tls"))]
    fn fetch_from(&self, url: impl AsRef<str>) -> Result<fetch::Fetched> {
        fetch::fetch(url, self)
    }
}
