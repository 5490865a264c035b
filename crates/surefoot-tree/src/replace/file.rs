//! The files that a replacement applies to, each with all the names that it was found by.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use surefoot_disk::{Durability, FileId, IfTaken, Place, Staged};
use surefoot_io::internal::Context;

use crate::absence::{if_present, is_absent};
use crate::{Entry, Error, Filter, Result, Walk};

pub(super) struct File {
    pub(super) path: PathBuf,
    other_paths: Vec<PathBuf>,
    id: FileId,
}

/// The regular files of a walk in its order, and what could not be read among them.
///
/// All are found before any is edited, as an edit gives a file a new ID and frees its old one.
pub(super) fn gather(walk: Walk) -> Vec<Result<File>> {
    let finished = || !Filter::from_fn(is_unfinished);
    let mut files: Vec<Result<File>> = Vec::new();
    let mut index_of: HashMap<FileId, usize> = HashMap::new();
    for entry in walk.filter(Filter::files().and(finished())).enter(finished()) {
        match entry.and_then(identify) {
            Ok(None) => {}
            Ok(Some(file)) => {
                let index = *index_of.entry(file.id).or_insert(files.len());
                match files.get_mut(index) {
                    Some(Ok(first)) => first.other_paths.push(file.path),
                    _ => files.push(Ok(file)),
                }
            }
            Err(error) => files.push(Err(error)),
        }
    }
    files
}

/// Whether a writer has staged this, or a download is gathering in it.
fn is_unfinished(entry: &Entry) -> bool {
    let name = entry.file_name().as_encoded_bytes();
    surefoot_disk::is_staged(entry.file_name())
        || name.starts_with(b".surefoot-")
            && (name.ends_with(b".part") || name.ends_with(b".resume"))
}

fn identify(entry: Entry) -> Result<Option<File>> {
    match FileId::at(entry.path()) {
        Ok(id) => Ok(Some(File { path: entry.into_path(), other_paths: Vec::new(), id })),
        Err(error) if is_absent(error.kind()) => Ok(None),
        Err(error) => Err(Error::at("inspect", entry, error)),
    }
}

impl File {
    /// Before an edit, makes sure that the first name still leads to the file that the others
    /// share, so that they are not relinked to something else.
    pub(super) fn confirm(mut self) -> Result<File> {
        while !self.other_paths.is_empty() {
            match if_present(FileId::at(&self.path)).at("inspect", &self.path)? {
                Some(id) if id == self.id => break,
                Some(_) => {
                    let why = "it has several names, and was replaced after they were found";
                    return Err(Error::at("replace in", self.path, io::Error::other(why)));
                }
                None => self.path = self.other_paths.remove(0),
            }
        }
        Ok(self)
    }

    /// After an edit, points each hard link to the old file at the new one. Returns the failures.
    pub(super) fn relink(&self, durability: Durability) -> Vec<Error> {
        let relink = |other: &PathBuf| self.relink_one(other, durability).at("relink", other);
        self.other_paths.iter().filter_map(|other| relink(other).err()).collect()
    }

    fn relink_one(&self, other: &Path, durability: Durability) -> io::Result<()> {
        // A name that led to the edited one through a symbolic link has the new content already,
        // and an edit that changed no byte made no new file.
        if if_present(FileId::at(other))? != Some(self.id) || FileId::at(&self.path)? == self.id {
            return Ok(());
        }
        let (new, old) = (fs::canonicalize(&self.path)?, fs::canonicalize(other)?);
        let place = Place::of(&old)?;
        let (staged, ()) =
            Staged::new(&place, |_, name| fs::hard_link(&new, old.with_file_name(name)))?;
        staged.prepared().publish(&place.name, IfTaken::Replace, durability)
    }
}
