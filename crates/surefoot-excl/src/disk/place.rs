//! A path taken apart into an open directory and a name.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use super::{Durability, Kind};
use crate::sys::Dir;

/// Where an entry is, or will be.
#[derive(Clone, Debug)]
pub struct Place {
    /// The directory that holds the entry.
    pub dir: Arc<Dir>,
    /// The entry's name in it.
    pub name: OsString,
    /// The directory as the caller spelled it, for messages and returned paths.
    parent: PathBuf,
}

impl Place {
    /// The place of `name` in the directory `parent`.
    pub fn new(parent: &Path, name: &OsStr) -> io::Result<Place> {
        let dir = Arc::new(Dir::open(or_dot(parent))?);
        Ok(Place { dir, name: name.to_owned(), parent: parent.to_owned() })
    }

    /// The place of the last component of `path`. Trailing separators are ignored.
    pub fn of(path: &Path) -> io::Result<Place> {
        let (parent, name) = split(path)?;
        Place::new(parent, name)
    }

    /// Fails if `path` can only mean a directory, as `a/` does.
    pub fn check_file_path(path: &Path) -> io::Result<()> {
        let text = path.as_os_str().as_encoded_bytes();
        if text.last().is_some_and(|&byte| path::is_separator(byte.into())) {
            let why = "a path that ends in a separator names a directory";
            return Err(io::Error::new(ErrorKind::IsADirectory, why));
        }
        split(path).map(drop)
    }

    /// Another name in the same directory.
    pub fn sibling(&self, name: impl Into<OsString>) -> Place {
        Place { name: name.into(), ..self.clone() }
    }

    /// The entry's path, relative if the caller's was.
    pub fn path(&self) -> PathBuf {
        self.parent.join(&self.name)
    }

    /// What is there, if anything. A link is not followed.
    pub fn kind(&self) -> io::Result<Option<Kind>> {
        self.dir.kind(&self.name)
    }
}

/// Unlike `Path::file_name`, does not take `a/.` for `a`.
fn split(path: &Path) -> io::Result<(&Path, &OsStr)> {
    let mut parts = path.as_os_str().as_encoded_bytes().rsplit(|&b| path::is_separator(b.into()));
    let why = match (parts.find(|part| !part.is_empty()), path.parent(), path.file_name()) {
        (Some(last), Some(parent), Some(name)) if last != b"." => return Ok((parent, name)),
        _ if path.as_os_str().is_empty() => "the path is empty",
        (_, None, _) => "it is a filesystem root",
        _ => "the path ends in `.` or `..`, not in a name",
    };
    Err(io::Error::new(ErrorKind::InvalidInput, why))
}

fn or_dot(dir: &Path) -> &Path {
    if dir.as_os_str().is_empty() { Path::new(".") } else { dir }
}

/// Makes the directories that `path` lies in, with `mode` less the umask.
///
/// They stay if the write then fails, since another writer may already be using them.
pub fn create_parents(path: &Path, mode: u32, durability: Durability) -> io::Result<()> {
    let mut missing = Vec::new();
    for dir in path.ancestors().skip(1) {
        if or_dot(dir).try_exists()? {
            break;
        }
        // `a/..` comes to exist with `a`.
        missing.extend(dir.parent().zip(dir.file_name()));
    }
    for (parent, name) in missing.into_iter().rev() {
        let parent = Dir::open(or_dot(parent))?;
        match parent.create_dir(name, mode) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            _ => durability.sync_dir(&parent)?,
        }
    }
    Ok(())
}
