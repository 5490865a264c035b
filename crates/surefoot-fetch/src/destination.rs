//! Where a download ends up.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use surefoot_disk::{
    Durability, Links, Names, Place, StagedFile, Target, WriteRules, make_private,
};
use surefoot_io::Error;

use crate::claim::Claim;
use crate::parse::file_name;
use crate::partial::read_pieces;
use crate::wait::Waiter;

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

    /// If the file at `path` has one of `digests` already, finishes the job and returns its size.
    pub(crate) fn adopt_if_current(
        self,
        path: &Path,
        digests: &[[u8; 32]],
        waiter: &Waiter,
    ) -> io::Result<Option<u64>> {
        // One that cannot be opened is downloaded, or is refused on the way there.
        let Ok(Destination { place, .. }) = self.open(Goal::Replace, path, "") else {
            return Ok(None);
        };
        let Ok(file) = place.dir.open_file(&place.name, Links::Keep) else { return Ok(None) };
        let mut sha256 = Sha256::new();
        let size = read_pieces(&file, waiter, |piece| sha256.update(piece))?;
        if !digests.contains(&sha256.finalize().into()) {
            return Ok(None);
        }
        if self.private {
            make_private(&file)?;
        }
        Claim::tidy(&place);
        // The fetch that put it there may have been killed before this step.
        self.durability.sync_dir(&place.dir)?;
        Ok(Some(size))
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
    pub(crate) fn claim(&self) -> io::Result<Claim> {
        Claim::new(&self.place, self.staging_mode())
    }

    pub(crate) fn stage(&self) -> io::Result<StagedFile> {
        StagedFile::new(&self.place, self.staging_mode())
    }

    /// Puts the finished file in place, and returns its path.
    pub(crate) fn publish(
        &mut self,
        file: StagedFile,
        suggested: Option<&str>,
    ) -> io::Result<PathBuf> {
        let Some(target) = &mut self.target else {
            // The name may have been read back from the record.
            let name = suggested.and_then(file_name::safe).unwrap_or_else(|| "download".into());
            let names = Names::of_file(name.as_ref())?;
            let durability = self.storage.durability;
            return Ok(file.prepare(durability)?.publish_new(names, durability)?.path());
        };
        // A download takes long enough for the target to appear, or its mode to change, meanwhile.
        target.refresh()?;
        target.commit(file).map_err(cause)?;
        Ok(self.path.to_owned())
    }

    fn staging_mode(&self) -> u32 {
        self.target
            .as_ref()
            .map_or(self.storage.rules(Goal::Directory).restrict(0o666), Target::staging_mode)
    }
}

/// Drops the writer's own wording, whose advice is about options that a fetch lacks.
fn cause(error: Error) -> io::Error {
    error.raw_os_error().map_or_else(|| error.into(), io::Error::from_raw_os_error)
}
