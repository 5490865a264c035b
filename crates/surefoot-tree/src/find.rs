//! Looking for one name in several places.

use std::io::{self, ErrorKind};
use std::path::{self, Component, Path, PathBuf};
use std::{env, fs};

use surefoot_io::internal::{Context, Quoted};

use crate::absence::if_present;
use crate::{Error, Result, sys};

/// Searches for `name` in the working directory, and then in each directory above it.
///
/// This is [`find_up_from`], starting from the working directory.
///
/// # Errors
///
/// Fails as [`find_up_from`] does, and also if the working directory has been deleted.
#[doc(alias = "findup", alias = "project_root")]
pub fn find_up(name: impl AsRef<Path>) -> Result<Option<PathBuf>> {
    let here = env::current_dir().map_err(|e| Error::new("find the working directory", e))?;
    find_up_from(here, name)
}

/// Searches for `name` in `dir`, and then in each directory above it up to the filesystem's root.
///
/// Returns the absolute path of the nearest match, or `None` if there is none. `name` may have
/// several components, such as `.config/app.toml`. A broken symlink does not count as a match.
///
/// Symlinks in `dir` are resolved only if `dir` contains `..`, because its meaning depends on them.
///
/// # Errors
///
/// Fails if `name` is empty or absolute. It also fails if a directory cannot be searched, because
/// that directory might contain the nearest match.
///
/// # Security
///
/// The search can reach directories that other users may write to, such as `/tmp`. Check the owner
/// of the file before you trust its content.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let project = dir.path();
/// std::fs::create_dir_all(project.join("src/bin"))?;
/// std::fs::write(project.join("Cargo.toml"), "")?;
/// let manifest = surefoot_tree::find_up_from(project.join("src/bin"), "Cargo.toml")?;
/// assert_eq!(manifest, Some(project.join("Cargo.toml")));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn find_up_from(dir: impl AsRef<Path>, name: impl AsRef<Path>) -> Result<Option<PathBuf>> {
    let (dir, name) = (dir.as_ref(), name.as_ref());
    if !is_relative_name(name) {
        return Err(refusal(name, "the name must be a relative path, and not empty"));
    }
    let mut start = path::absolute(dir).at("search", dir)?;
    if start.components().any(|component| component == Component::ParentDir) {
        start = fs::canonicalize(start).at("search", dir)?;
    }
    first_existing(start.ancestors().map(|dir| dir.join(name)))
}

/// Searches for `name` in each of `dirs` in turn, and returns the first path that exists.
///
/// Only these directories are searched. If you want the working directory or the directory of the
/// program, add them to the list. If `name` is absolute, only that path is tried. A broken symlink
/// does not count as a match.
///
/// # Errors
///
/// If there is no match, the error has the kind [`NotFound`](ErrorKind::NotFound) and lists the
/// paths that were tried. It is also an error if `name` is empty, or if a directory cannot be
/// searched, because that directory might contain the first match.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let dirs = [dir.path().join("site"), dir.path().join("defaults")];
/// std::fs::create_dir(&dirs[1])?;
/// std::fs::write(dirs[1].join("app.toml"), "")?;
/// assert_eq!(surefoot_tree::find_in(&dirs, "app.toml")?, dirs[1].join("app.toml"));
///
/// let error = surefoot_tree::find_in(&dirs, "theme.toml").unwrap_err();
/// assert!(error.to_string().contains("defaults"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "search_path", alias = "Search")]
pub fn find_in(
    dirs: impl IntoIterator<Item = impl AsRef<Path>>,
    name: impl AsRef<Path>,
) -> Result<PathBuf> {
    let name = name.as_ref();
    if name.as_os_str().is_empty() {
        return Err(refusal(name, "the name is empty; give the name of a file to look for"));
    }
    let places: Vec<PathBuf> = match name.is_absolute() {
        true => vec![name.to_owned()],
        false => dirs.into_iter().map(|dir| dir.as_ref().join(name)).collect(),
    };
    first_existing(places.iter().cloned())?.ok_or_else(|| not_found(name, &places))
}

fn first_existing(places: impl Iterator<Item = PathBuf>) -> Result<Option<PathBuf>> {
    for place in places {
        if if_present(sys::metadata(&place, true)).at("look for", &place)?.is_some() {
            return Ok(Some(place));
        }
    }
    Ok(None)
}

fn is_relative_name(name: &Path) -> bool {
    !matches!(name.components().next(), None | Some(Component::Prefix(_) | Component::RootDir))
}

fn refusal(name: &Path, why: &'static str) -> Error {
    Error::at("find", name, io::Error::new(ErrorKind::InvalidInput, why))
}

fn not_found(name: &Path, places: &[PathBuf]) -> Error {
    let tried: Vec<String> = places.iter().map(|place| Quoted(place).to_string()).collect();
    let why = match tried.is_empty() {
        true => "there is no directory to look in".to_owned(),
        false => format!("tried {}", tried.join(", ")),
    };
    Error::at("find", name, io::Error::new(ErrorKind::NotFound, why))
}
