//! Finding the paths that match a pattern.

mod class;
mod endings;
mod entry_pattern;
mod matcher;
mod search;
mod states;
mod syntax;
mod unit;

use std::ffi::OsString;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

pub(crate) use entry_pattern::EntryPattern;
use matcher::Matcher;
pub use search::Glob;
use states::States;
use surefoot_io::internal::Context;

use crate::{Result, sys};

const USE_PATTERN: &str = "use the pattern";

/// Finds the paths that match a shell pattern, such as `src/**/*.rs`.
///
/// Each path is returned once, in the same order as from a [`Walk`](crate::Walk). To search on
/// several threads, call [`par_for_each`](Glob::par_for_each) on the result.
///
/// | Syntax | Matches |
/// |---|---|
/// | `*` | Any part of a name. Unlike in a shell, it also matches a leading dot |
/// | `?` | One character of a name |
/// | `[abc]`, `[a-z]` | One of those characters |
/// | `[!abc]`, `[^abc]` | One character that is not among them |
/// | `[[:digit:]]` | One character of a named class, as described below |
/// | `{a,b/c}` | Either pattern. Braces can be nested, and many of them do not make the search slow |
/// | `**` as a whole component | Any number of directories, including none. At the end of a pattern, the directory and everything in it, recursively |
/// | A separator at the end | Directories only |
/// | `\c` | The character `c`. This does not apply on Windows, where `\` and `/` are both separators |
///
/// Wildcards are case-sensitive, and they also match names that are not valid Unicode. `~` and
/// environment variables are not expanded.
///
/// `**` does not follow symlinks. Every other component does, except that the last component
/// matches the symlink itself.
///
/// Only directories that can contain a match are read, and a component without wildcards is looked
/// up directly. If a directory cannot be read or searched, the iterator returns an error for it and
/// then continues. A directory that does not exist has no matches, which is not an error.
///
/// # Character classes
///
/// Classes are read as bash reads them. A `-` stands for itself at the start or the end of a class
/// (`[a-z0-9_-]`), and so does a `]` at the start (`[]a]`). A range goes by Unicode code points.
///
/// The named classes are `alnum`, `alpha`, `ascii`, `blank`, `cntrl`, `digit`, `graph`, `lower`,
/// `print`, `punct`, `space`, `upper`, `word` and `xdigit`. They cover Unicode whatever the locale
/// is, so `[[:alpha:]]` matches `é`, but `digit` and `xdigit` match only ASCII. `[[.a.]]` and
/// `[[=a=]]` both mean `[a]`.
///
/// [`surefoot_path::matches`] is different: it has the syntax of Go's `filepath.Match`.
///
/// # Errors
///
/// Returns an error of kind [`InvalidInput`](std::io::ErrorKind::InvalidInput) if the pattern is
/// malformed, even if no files exist. Examples are a `[` or `{` that is never closed, and an
/// unknown class name.
///
/// # Security
///
/// A pattern can be absolute or contain `..`, so an untrusted pattern can list any directory. A
/// name that you insert into a pattern may contain wildcards: pass it through [`escape_glob`], or
/// use [`glob_in`].
///
/// # Examples
///
/// ```
/// let manifests: Vec<_> = surefoot_tree::glob("crates/*/Cargo.toml")?.collect::<Result<_, _>>()?;
///
/// let error = surefoot_tree::glob("nowhere/[a-").unwrap_err();
/// assert_eq!(error.kind(), std::io::ErrorKind::InvalidInput);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "wildcard", alias = "globstar", alias = "fnmatch", alias = "find")]
pub fn glob(pattern: impl AsRef<Path>) -> Result<Glob> {
    from_anywhere(pattern.as_ref())
}

fn from_anywhere(pattern: &Path) -> Result<Glob> {
    let (volume, text) = split_volume(pattern);
    let matcher = Matcher::new(text).at(USE_PATTERN, pattern)?;
    let (absolute, relative) = matcher.starts();
    let mut root = volume.clone();
    root.push(MAIN_SEPARATOR_STR);
    Ok(Glob::new(matcher, [(PathBuf::from(root), absolute), (PathBuf::from(volume), relative)]))
}

/// A Windows volume such as `\\?\C:` is never a pattern.
fn split_volume(path: &Path) -> (OsString, &[u8]) {
    let volume = surefoot_path::volume_name(path).into_owned().into_os_string();
    let rest = &path.as_os_str().as_encoded_bytes()[volume.len()..];
    (volume, rest)
}

/// Finds the paths under `dir` that match a pattern in the syntax of [`glob`].
///
/// `dir` is an ordinary path, so wildcards in it have no special meaning. The returned paths start
/// with `dir`. A separator at the start of the pattern is ignored.
///
/// # Errors
///
/// Returns an error if the pattern is malformed. If `dir` does not exist, there are no matches.
///
/// # Security
///
/// The search is not confined to `dir`: a `..` in the pattern or a symlink can lead outside it.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let album = dir.path().join("Holiday [2024]");
/// std::fs::create_dir_all(album.join("day 1"))?;
/// std::fs::write(album.join("day 1/beach.jpg"), "")?;
///
/// let photos = surefoot_tree::glob_in(&album, "**/*.{jpg,png}")?;
/// assert_eq!(photos.collect::<Result<Vec<_>, _>>()?, [album.join("day 1/beach.jpg")]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn glob_in(dir: impl AsRef<Path>, pattern: impl AsRef<Path>) -> Result<Glob> {
    let pattern = pattern.as_ref();
    let matcher = Matcher::new(pattern.as_os_str().as_encoded_bytes()).at(USE_PATTERN, pattern)?;
    let starts = if pattern.as_os_str().is_empty() { States::default() } else { States::from(0) };
    Ok(Glob::new(matcher, [(dir.as_ref().to_owned(), starts)]))
}

/// Escapes a path, so that it matches only itself when it is used in a pattern.
///
/// Use this to build a pattern for [`glob`] or [`Filter::glob`](crate::Filter::glob) from a name
/// that may contain `*`, `?`, brackets, braces, commas or backslashes. Separators are kept.
///
/// ```
/// use std::path::Path;
/// use surefoot_tree::{escape_glob, glob};
///
/// assert_eq!(escape_glob("Holiday [2024]"), Path::new("Holiday [[]2024]"));
///
/// # let dir = tempfile::tempdir()?;
/// let album = dir.path().join("Holiday [2024]");
/// std::fs::create_dir(&album)?;
/// std::fs::write(album.join("beach.jpg"), "")?;
/// assert_eq!(glob(escape_glob(&album).join("*.jpg"))?.count(), 1);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "escape", alias = "glob_escape", alias = "quote", alias = "QuoteMeta")]
#[must_use]
pub fn escape_glob(path: impl AsRef<Path>) -> PathBuf {
    let (mut pattern, text) = split_volume(path.as_ref());
    let mut escaped = Vec::with_capacity(text.len());
    syntax::escape(text, &mut escaped);
    pattern.push(sys::os_str(&escaped));
    pattern.into()
}
