//! Where a download ends up.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_disk::{Durability, Names, Place, StagedFile, Target, WriteRules, make_private};
use surefoot_io::Error;

use crate::claim::{Attempt, Claim};
use crate::entry::{Entry, Role};
use crate::parse::file_name;

/// The options that concern the disk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Storage {
    pub(crate) durability: Durability,
    pub(crate) create_parents: bool,
    pub(crate) private: bool,
}

/// What the caller's path stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// A file that is new or may be written.
    Write,
    /// A file that exists, writable or not.
    Replace,
    /// A directory to make a new file in.
    Directory,
}

pub(crate) struct Destination<'a> {
    path: &'a Path,
    storage: Storage,
    /// The file's place past any links or, in a directory, a name that stands for the URL.
    place: Place,
    /// `None` for a directory.
    target: Option<Target>,
}

impl Storage {
    /// Opens the directory that the file will be in, and refuses what cannot be replaced.
    pub(crate) fn open<'a>(
        self,
        goal: Goal,
        path: &'a Path,
        url_hash: &str,
    ) -> io::Result<Destination<'a>> {
        if goal == Goal::Directory {
            if path.as_os_str().is_empty() {
                return Err(io::Error::new(ErrorKind::InvalidInput, "the path is empty"));
            }
            let place = Place::new(path, url_hash.as_ref(), self.rules(goal).parents())?;
            return Ok(Destination { path, storage: self, place, target: None });
        }
        let target = Target::resolve(path, self.rules(goal)).map_err(cause)?;
        if goal == Goal::Replace && !target.exists() {
            return Err(io::Error::new(ErrorKind::NotFound, "there is no file to replace"));
        }
        let why = "it is a device, a pipe or an open descriptor, and cannot be replaced whole";
        let place = target.place().ok_or(io::Error::new(ErrorKind::InvalidInput, why))?.clone();
        Ok(Destination { path, storage: self, place, target: Some(target) })
    }

    /// Does what is left to do for a target that has the right content already.
    pub(crate) fn adopt(self, target: &Entry) -> io::Result<()> {
        if self.private {
            make_private(&target.file)?;
        }
        // The fetch that put it there may have been killed before this step.
        self.durability.sync_dir(&target.place.dir)
    }

    fn rules(self, goal: Goal) -> WriteRules {
        let mut rules = WriteRules::default();
        (rules.durability, rules.private) = (self.durability, self.private);
        rules.create_parents = self.create_parents && goal != Goal::Replace;
        rules.replace_read_only = goal == Goal::Replace;
        rules
    }
}

impl Destination<'_> {
    /// What the hidden files are named after.
    pub(crate) fn key(&self) -> &Place {
        &self.place
    }

    /// In a directory, names the partial file after the content, so that another URL finds it. One
    /// that is there for the URL already keeps its name.
    pub(crate) fn key_by_checksum(&mut self, label: Option<&str>) -> io::Result<()> {
        if let Some(label) = label.filter(|_| self.target.is_none())
            && Role::Data.beside(&self.place).kind()?.is_none()
        {
            self.place = self.place.sibling(label);
        }
        Ok(())
    }

    pub(crate) fn attempt(&self) -> io::Result<Attempt> {
        Claim::attempt(&self.place, self.staging_mode(), self.storage.durability)
    }

    pub(crate) fn claim_secretly(&self) -> io::Result<Claim> {
        Claim::secret(&self.place, self.staging_mode(), self.storage.durability)
    }

    /// Gives the finished file the target's attributes, syncs it and checks that it closes.
    pub(crate) fn prepare(&mut self, file: &File) -> io::Result<()> {
        if let Some(target) = &mut self.target {
            // A download takes long enough for the target to appear, or its mode to change.
            target.refresh()?;
            target.give_attributes(file)?;
        }
        // The original stays open, since it holds the lock.
        self.storage.durability.finish_file(file.try_clone()?)
    }

    /// Renames the prepared `file` from `place`, where it stays if that fails. Returns its path.
    pub(crate) fn publish(
        &self,
        place: &Place,
        file: &File,
        suggested: Option<&str>,
    ) -> io::Result<PathBuf> {
        let prepared =
            StagedFile::borrow(place.clone(), file.try_clone()?).prepare(Durability::Unsynced)?;
        let Some(target) = &self.target else {
            // The name may have been read back from the record.
            let name = suggested.and_then(file_name::safe).unwrap_or_else(|| "download".into());
            let names = Names::of_file(name.as_ref())?;
            return Ok(prepared.publish_new(names, self.storage.durability)?.path());
        };
        target.publish(prepared, self.storage.durability).map_err(cause)?;
        Ok(self.path.to_owned())
    }

    /// Has `fill` write a staged file, and puts that in place.
    pub(crate) fn write<T>(mut self, fill: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
        let target = self.target.as_mut().ok_or(ErrorKind::IsADirectory)?;
        let staged = target.stage().map_err(cause)?;
        let filled = fill(staged.file())?;
        target.commit(staged).map(|()| filled).map_err(cause)
    }

    pub(crate) fn staging_mode(&self) -> u32 {
        self.target
            .as_ref()
            .map_or(self.storage.rules(Goal::Directory).restrict(0o666), Target::staging_mode)
    }
}

/// Drops the writer's own wording, whose advice is about options that a fetch lacks.
fn cause(error: Error) -> io::Error {
    error.raw_os_error().map_or_else(|| error.into(), io::Error::from_raw_os_error)
}
