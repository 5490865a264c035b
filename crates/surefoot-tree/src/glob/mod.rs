//! Finding the paths that match a pattern.

mod endings;
mod entry_pattern;
mod matcher;
mod search;
mod states;
mod syntax;

use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

pub(crate) use entry_pattern::EntryPattern;
use matcher::Matcher;
pub use search::Glob;
use states::States;
use surefoot_io::internal::Context;

use crate::Result;

const USE_PATTERN: &str = "use the pattern";

/// The paths that match `pattern`, each once, in the order of a [`Walk`](crate::Walk).
///
/// | Syntax | Matches |
/// |---|---|
/// | `*` | any part of a name, a leading dot included |
/// | `?` | one character of a name |
/// | `[abc]`, `[a-z]` | one of those characters |
/// | `[!abc]`, `[^abc]` | one character that is not among them |
/// | `{a,b/c}` | either pattern; braces nest, and cost no more than their length |
/// | `**` as a whole component | any number of directories, or none; at the end, the directory and all below it |
/// | a separator at the end | directories only |
/// | `\c` | the character `c`, except on Windows, where both slashes separate |
///
/// Wildcards heed case, and match names that are not Unicode. `**` follows no links; every other
/// component does, except that the last matches the link itself. To search under a directory whose
/// name may hold any of these characters, use [`glob_in`].
///
/// Only directories that can hold a match are read, and none for a component with no wildcard. One
/// that cannot be read or searched is an error item, after which the search goes on.
///
/// # Errors
///
/// If the pattern is malformed, whatever is on the disk.
///
/// ```
/// let manifests: Vec<_> = surefoot_tree::glob("crates/*/Cargo.toml")?.collect::<Result<_, _>>()?;
/// assert!(surefoot_tree::glob("nowhere/[a-").is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn glob(pattern: impl AsRef<Path>) -> Result<Glob> {
    from_anywhere(pattern.as_ref())
}

fn from_anywhere(pattern: &Path) -> Result<Glob> {
    // A Windows volume such as `\\?\C:` is no pattern.
    let volume = surefoot_path::volume_name(pattern).into_owned().into_os_string();
    let text = &pattern.as_os_str().as_encoded_bytes()[volume.len()..];
    let matcher = Matcher::new(text).at(USE_PATTERN, pattern)?;
    let (absolute, relative) = matcher.starts();
    let mut root = volume.clone();
    root.push(MAIN_SEPARATOR_STR);
    Ok(Glob::new(matcher, [(PathBuf::from(root), absolute), (PathBuf::from(volume), relative)]))
}

/// Like [`glob`], for the paths under `dir`, whose own name is taken literally.
///
/// The paths start with `dir`. A separator at the start of the pattern makes no difference.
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
