//! Giving each entry its place in a staged tree, in the order of the archive.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::io::{self, ErrorKind};
use std::path::{self, Path};
use std::sync::Arc;

use surefoot_disk::{Attributes, Dir, Durability, Kind, Links, StagedTree, TreeDir, check_name};

use super::crew::Crew;
use super::file::{NewFile, or_clash};
use super::links::{self, End};
use crate::entry::{Body, Entry};
use crate::failure::{Failure, InEntry, Stop, damaged, quoted};
use crate::gauge::Gauge;
use crate::limits::{Allowance, Limits};
use crate::sys;

#[derive(Debug)]
pub(crate) struct Tree {
    pub(crate) staged: StagedTree,
    durability: Durability,
    /// A hash of the place of each entry that is no directory. It tells a repeated name from one
    /// that the filesystem confuses with another, in a few bytes for each entry.
    taken: HashSet<u64>,
    /// Every place that holds a symlink, or once did.
    symlinks: Vec<(TreeDir, Box<OsStr>)>,
    dirs: Allowance,
}

/// An entry that is on disk.
pub(crate) struct Original {
    dir: Arc<Dir>,
    name: Box<OsStr>,
    kind: Kind,
}

impl Tree {
    pub(crate) fn new(staged: StagedTree, durability: Durability, limits: &Limits) -> Tree {
        let dirs = limits.count("directories");
        Tree { staged, durability, taken: HashSet::new(), symlinks: Vec::new(), dirs }
    }

    /// Makes `entry` at `path`, unless it is a regular file, which is left to the caller.
    pub(crate) fn add(
        &mut self,
        entry: &Entry,
        path: &[&OsStr],
        crew: &mut Crew<'_, '_>,
    ) -> Result<Option<NewFile>, Stop> {
        if entry.body == Body::Dir {
            return self.add_dir(entry, path, crew).map(|()| None);
        }
        let (parent, name) = self.claim(path, crew)?;
        let dir = self.staged.open(parent)?;
        match &entry.body {
            &Body::File { size } => {
                return Ok(Some(NewFile {
                    entry: entry.name.clone(),
                    parent: (parent, dir),
                    name: name.to_owned(),
                    size,
                    mode: entry.mode,
                    modified: entry.modified,
                    flush: Arc::clone(self.staged.flush()),
                    durability: self.durability,
                }));
            }
            Body::Symlink(target) if target.is_empty() || target.contains(&0) => {
                return Err(damaged("a symlink has no valid target").into());
            }
            Body::Symlink(target) => {
                dir.symlink(sys::os_str(target)?.as_ref(), name, Kind::File).map_err(or_clash)?;
                self.symlinks.push((parent, name.into()));
            }
            Body::Fifo => dir.create_fifo(name, entry.mode & 0o777).map_err(or_clash)?,
            _ => {
                let why = "it is a device; use `filter` to leave it out";
                return Err(Failure::Unsupported.because(why).into());
            }
        }
        entry.modified.map_or(Ok(()), |time| dir.set_modified_of(name, time))?;
        Ok(None)
    }

    fn add_dir(
        &mut self,
        entry: &Entry,
        path: &[&OsStr],
        crew: &mut Crew<'_, '_>,
    ) -> Result<(), Stop> {
        let mut dir = self.staged.root();
        if let Some((name, parents)) = path.split_last() {
            let parent = self.make_dirs(parents, crew)?;
            if self.taken.remove(&self.key(parent, name)) {
                self.remove_earlier(parent, name, crew)?;
            }
            dir = self.subdir(parent, name, crew)?;
        }
        self.staged.set_mode_and_time(dir, entry.mode, entry.modified);
        Ok(())
    }

    /// Waits for the entry at `path`, if there is one that can have a hard link.
    pub(crate) fn find(
        &mut self,
        path: &[&OsStr],
        crew: &mut Crew<'_, '_>,
    ) -> Result<Option<Original>, Stop> {
        let Some((&name, parents)) = path.split_last() else { return Ok(None) };
        let root = self.staged.root();
        let parent = parents.iter().try_fold(root, |dir, name| self.staged.made_subdir(dir, name));
        let Some(parent) = parent.filter(|&dir| self.taken.contains(&self.key(dir, name))) else {
            return Ok(None);
        };
        crew.wait()?;
        let dir = self.staged.open(parent)?;
        Ok(dir.kind(name)?.map(|kind| Original { dir, name: name.into(), kind }))
    }

    /// Gives `original` another name, or else makes a copy that `output` must allow.
    pub(crate) fn add_hard_link(
        &mut self,
        original: &Original,
        path: &[&OsStr],
        output: &mut Allowance,
        crew: &mut Crew<'_, '_>,
    ) -> Result<(), Stop> {
        let (parent, name) = self.claim(path, crew)?;
        let dir = self.staged.open(parent)?;
        if original.kind == Kind::Link {
            // The same text can lead somewhere else from another directory.
            self.symlinks.push((parent, name.into()));
        }
        match (original.dir.hard_link(&original.name, &dir, name), original.kind) {
            (Err(error), Kind::Link) if error.kind() == ErrorKind::Unsupported => {
                dir.symlink(&original.dir.read_link(&original.name)?, name, Kind::File)
            }
            (Err(error), Kind::File) if error.kind() == ErrorKind::Unsupported => {
                self.copy(original, &dir, name, output)
            }
            (linked, _) => linked,
        }
        .map_err(|error| or_clash(error).into())
    }

    fn copy(
        &self,
        from: &Original,
        dir: &Dir,
        name: &OsStr,
        output: &mut Allowance,
    ) -> io::Result<()> {
        let mut source = from.dir.open_file(&from.name, Links::Keep)?;
        let meta = source.metadata()?;
        output.spend(meta.len())?;
        let attributes = Attributes::new(&meta);
        let mut copy = dir.create_file(name, attributes.staging_mode())?;
        io::copy(&mut source, &mut copy)?;
        attributes.give_times(&copy)?;
        attributes.give_as_copy(&copy, dir)?;
        self.staged.flush().file(copy)
    }

    /// Makes the parents of `path`, and frees its name of an earlier entry.
    fn claim<'a>(
        &mut self,
        path: &[&'a OsStr],
        crew: &mut Crew<'_, '_>,
    ) -> Result<(TreeDir, &'a OsStr), Stop> {
        let (name, parents) = path.split_last().ok_or_else(|| damaged("an entry has no name"))?;
        check_component(name)?;
        let parent = self.make_dirs(parents, crew)?;
        if !self.taken.insert(self.key(parent, name)) {
            self.remove_earlier(parent, name, crew)?;
        }
        if let Some(dir) = self.staged.made_subdir(parent, name) {
            crew.wait()?;
            if !self.staged.open(dir)?.entries()?.is_empty() {
                let why = "an earlier entry needs a directory of this name";
                return Err(Failure::NameClash.because(why).into());
            }
            self.staged.remove_dir(dir)?;
        }
        Ok((parent, name))
    }

    fn remove_earlier(
        &mut self,
        parent: TreeDir,
        name: &OsStr,
        crew: &mut Crew<'_, '_>,
    ) -> Result<(), Stop> {
        crew.wait()?;
        match self.staged.open(parent)?.remove_file(name) {
            // Two hashes were equal by chance.
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => Ok(removed?),
        }
    }

    fn make_dirs(&mut self, path: &[&OsStr], crew: &mut Crew<'_, '_>) -> Result<TreeDir, Stop> {
        path.iter().try_fold(self.staged.root(), |dir, name| self.subdir(dir, name, crew))
    }

    fn subdir(
        &mut self,
        parent: TreeDir,
        name: &OsStr,
        crew: &mut Crew<'_, '_>,
    ) -> Result<TreeDir, Stop> {
        if let Some(dir) = self.staged.made_subdir(parent, name) {
            return Ok(dir);
        }
        check_component(name)?;
        if self.taken.contains(&self.key(parent, name)) {
            crew.wait()?;
            if let Some(kind) = self.staged.open(parent)?.kind(name)? {
                let name = quoted(name.as_encoded_bytes());
                return Err(Stop::from(match kind {
                    Kind::Link => Failure::LeadsOut.because(format!(
                        "{name} is a symlink, and nothing is written through a symlink"
                    )),
                    _ => Failure::NameClash.because(format!("{name} is not a directory")),
                }));
            }
        }
        self.dirs.spend(1)?;
        Ok(self.staged.subdir(parent, name).map_err(or_clash)?)
    }

    fn key(&self, parent: TreeDir, name: &OsStr) -> u64 {
        self.taken.hasher().hash_one((parent, name))
    }

    /// Judges the symlinks, now that no later entry can change where they lead.
    pub(crate) fn check_symlinks(
        &mut self,
        may_lead_out: bool,
        limits: &Limits,
        gauge: &Gauge,
    ) -> Result<(), Stop> {
        if may_lead_out && !cfg!(windows) {
            return Ok(());
        }
        let mut steps = limits.link_steps(self.symlinks.len());
        for (parent, name) in std::mem::take(&mut self.symlinks) {
            gauge.check()?;
            let (dir, path) =
                (self.staged.open(parent)?, self.staged.path_of(parent)?.join(&*name));
            let checked = check_symlink(&dir, &path, may_lead_out, &mut steps);
            checked.in_entry(surefoot_path::to_slash(&path).as_os_str().as_encoded_bytes())?;
        }
        Ok(())
    }
}

fn check_symlink(
    dir: &Arc<Dir>,
    path: &Path,
    may_lead_out: bool,
    steps: &mut Allowance,
) -> io::Result<()> {
    let (name, depth) = (path.file_name().unwrap_or_default(), path.iter().count() - 1);
    if dir.kind(name)? != Some(Kind::Link) {
        return Ok(());
    }
    let target = dir.read_link(name)?;
    let end = match links::stays_inside(&target, depth) {
        Some(false) => End::Outside,
        Some(true) if !cfg!(windows) => End::Other,
        _ => links::follow(&target, Arc::clone(dir), depth, steps)?,
    };
    match end {
        End::Outside if !may_lead_out => Err(Failure::LeadsOut.because(format!(
            "it is a symlink to {}, which is outside the directory; \
             `allow_outside_symlinks` permits that",
            quoted(target.as_os_str().as_encoded_bytes())
        ))),
        // Windows has a second kind of symlink for directories.
        End::Dir if cfg!(windows) => {
            dir.remove_file(name).and_then(|()| dir.symlink(&target, name, Kind::Dir))
        }
        _ => Ok(()),
    }
}

/// On Windows, a part of a name could still hold a backslash or a drive, or name a device.
fn check_component(name: &OsStr) -> io::Result<()> {
    if !cfg!(windows) {
        return Ok(());
    }
    check_name(name).map_err(|error| {
        let is_name = |part: path::Component<'_>| matches!(part, path::Component::Normal(_));
        let stays = Path::new(name).components().all(is_name);
        let failure = if stays { Failure::Unsupported } else { Failure::LeadsOut };
        failure.because(format!("{error} on Windows"))
    })
}
