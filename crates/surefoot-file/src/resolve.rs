//! Forms of a path that depend on the working directory or on links.

use std::io::{self, ErrorKind};
use std::path::{self, Component, Path, PathBuf};
use std::{env, fs};

use surefoot_io::Result;
use surefoot_io::internal::Context;
use surefoot_path::clean;

/// As many links as Linux follows in one path.
const MAX_LINKS: usize = 40;

/// Returns the absolute, normalized form of `path`, which does not have to exist. Symlinks are not
/// resolved.
///
/// Unlike [`std::path::absolute`], it removes `..` and trailing separators, and an empty path means
/// the working directory. If `symlink/..` must mean what it means on disk, use [`resolve`].
///
/// ```
/// let here = std::env::current_dir()?;
/// assert_eq!(surefoot_file::absolute("a/../b/")?, here.join("b"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("Abs", "abspath", "absolutize"))]
pub fn absolute(path: impl AsRef<Path>) -> Result<PathBuf> {
    Ok(clean(&anchor(path.as_ref()).at("resolve", path)?).into_owned())
}

fn anchor(path: &Path) -> io::Result<PathBuf> {
    if path.as_os_str().is_empty() { env::current_dir() } else { path::absolute(path) }
}

/// Like [`std::fs::canonicalize`], but the last components of the path do not have to exist.
///
/// Every symlink is resolved, including broken ones, so the result is where a write to `path`
/// would go.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let real = dir.path().canonicalize()?;
/// assert_eq!(surefoot_file::resolve(dir.path().join("new/file"))?, real.join("new").join("file"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("realpath", "canonicalize", "EvalSymlinks"))]
pub fn resolve(path: impl AsRef<Path>) -> Result<PathBuf> {
    anchor(path.as_ref())
        .and_then(|path| resolve_within(&path, &mut { MAX_LINKS }))
        .at("resolve", path)
}

fn resolve_within(path: &Path, links_left: &mut usize) -> io::Result<PathBuf> {
    let (found, mut real) = path
        .ancestors()
        .find_map(|ancestor| {
            Some(canonical_if_present(ancestor).transpose()?.map(|r| (ancestor, r)))
        })
        .ok_or(ErrorKind::NotFound)??;

    for component in path.components().skip(found.components().count()) {
        let Component::Normal(name) = component else {
            real.pop();
            continue;
        };
        let next = real.join(name);
        real = match canonical_if_present(&next)? {
            Some(present) => present,
            None if next.is_symlink() => {
                *links_left = links_left.checked_sub(1).ok_or_else(too_many_links)?;
                resolve_within(&real.join(fs::read_link(&next)?), links_left)?
            }
            None => next,
        };
    }
    Ok(real)
}

fn canonical_if_present(path: &Path) -> io::Result<Option<PathBuf>> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        real => real.map(Some),
    }
}

fn too_many_links() -> io::Error {
    io::Error::other("too many levels of symbolic links")
}

/// Returns a file's name together with the name of its directory, such as `src/main.rs`. That is
/// short, but still clear in a message.
///
/// For a path that is only a name, the directory is the working directory.
///
/// ```
/// use std::path::Path;
///
/// assert_eq!(surefoot_file::dir_base("/home/ada/app/src/main.rs")?, Path::new("src/main.rs"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn dir_base(path: impl AsRef<Path>) -> Result<PathBuf> {
    let mut path = clean(path.as_ref()).into_owned();
    if path.is_relative() && path.components().count() < 2 {
        path = absolute(path)?;
    }
    let above = path.parent().and_then(Path::parent).filter(|_| path.iter().count() > 2);
    Ok(above.and_then(|above| path.strip_prefix(above).ok()).unwrap_or(&path).to_owned())
}
