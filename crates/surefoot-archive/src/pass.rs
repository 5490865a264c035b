//! One reading of an archive, from its first entry to a tree that is ready to be committed.
//!
//! Two things can only be learned by reading: whether there is a single top directory, and which
//! of the files that are left out have a hard link that is kept. A pass makes the likely guess,
//! and if that was wrong it leaves a better [`Plan`] for the next.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::io;
use std::path::Path;

use surefoot_disk::{Destination, Durability, StagedTree};

use crate::entry::{Body, Entry};
use crate::failure::{Stop, damaged, quoted};
use crate::gauge::Gauge;
use crate::limits::{Allowance, Limits};
use crate::select::{Fate, Name, Selection, Top};
use crate::write::{Crew, NewFile, Tree};

/// What was unpacked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unpacked {
    entries: usize,
    left_out: usize,
    size: u64,
}

impl Unpacked {
    /// The number of entries that were unpacked: files, directories and links.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// The number of entries that the filter rejected, and of files and links whose whole name was
    /// stripped. It is zero unless you used one of those options.
    #[doc(alias = "skipped")]
    pub fn left_out(&self) -> usize {
        self.left_out
    }

    /// The total size of the regular files in bytes, holes included. A hard link adds nothing.
    pub fn size(&self) -> u64 {
        self.size
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) selection: Selection,
    pub(crate) limits: Limits,
    pub(crate) durability: Durability,
    pub(crate) allow_outside_symlinks: bool,
}

#[derive(Debug)]
pub(crate) struct Plan {
    top: Top,
    /// The hashed names of entries that are left out, but are put aside for hard links to find.
    /// `None` stands for all of them.
    aside: Option<HashSet<u64>>,
}

impl Plan {
    /// If the archive can be read only once, nothing that a hard link could need is dropped.
    pub(crate) fn new(selection: &Selection, can_repeat: bool) -> Plan {
        let top = if selection.strip_top_dir { Top::Unknown } else { Top::None };
        Plan { top, aside: can_repeat.then(HashSet::new) }
    }

    fn puts_aside(&self, name: &[&OsStr]) -> bool {
        self.aside.as_ref().is_none_or(|names| names.contains(&names.hasher().hash_one(name)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Writing,
    /// It reads on only to learn which other files hard links need.
    Scouting,
    Abandoned,
}

pub(crate) struct Pass<'a> {
    pub(crate) gauge: &'a Gauge,
    pub(crate) limits: &'a Limits,
    settings: &'a Settings,
    target: (&'a Path, &'a Destination),
    plan: &'a mut Plan,
    stage: Stage,
    /// The plan already named files to put aside when the pass began.
    has_scouted: bool,
    tree: Tree,
    /// Made at first use, and never committed.
    aside: Option<Tree>,
    entries: Allowance,
    output: Allowance,
    left_out: Allowance,
    unpacked: Unpacked,
}

impl<'a> Pass<'a> {
    pub(crate) fn new(
        settings: &'a Settings,
        target: (&'a Path, &'a Destination),
        plan: &'a mut Plan,
        gauge: &'a Gauge,
    ) -> io::Result<Pass<'a>> {
        let limits = &settings.limits;
        let staged = StagedTree::concealed(target.0, target.1.clone(), settings.durability)?;
        Ok(Pass {
            tree: Tree::new(staged, settings.durability, limits),
            aside: None,
            stage: Stage::Writing,
            has_scouted: plan.aside.as_ref().is_some_and(|names| !names.is_empty()),
            entries: limits.count("entries"),
            output: limits.output(),
            left_out: limits.left_out(),
            unpacked: Unpacked::default(),
            gauge,
            limits,
            settings,
            target,
            plan,
        })
    }

    pub(crate) fn is_abandoned(&self) -> bool {
        self.stage == Stage::Abandoned
    }

    /// Takes the next entry. If it returns a file, the caller writes the content.
    pub(crate) fn add(
        &mut self,
        entry: &Entry,
        crew: &mut Crew<'_, '_>,
    ) -> Result<Option<NewFile>, Stop> {
        self.gauge.check()?;
        self.entries.spend(1)?;
        let (name, is_dir) = (Name::new(&entry.name)?, entry.body == Body::Dir);
        if !self.plan.top.admits(&name, is_dir) {
            (self.plan.top, self.stage) = (Top::None, Stage::Abandoned);
            return Ok(None);
        }
        let size = if let Body::File { size } = entry.body { size } else { 0 };
        let (side, path) = match self.settings.selection.fate(&name, &self.plan.top)? {
            Fate::Kept(path) => {
                self.unpacked.entries += 1;
                self.unpacked.size = self.unpacked.size.saturating_add(size);
                (Side::Kept, path)
            }
            Fate::Stripped if is_dir => return Ok(None),
            Fate::Stripped | Fate::Filtered => {
                self.unpacked.left_out += 1;
                if is_dir || entry.body == Body::Device || !self.plan.puts_aside(&name.parts) {
                    return Ok(self.left_out.spend(size).map(|()| None)?);
                }
                (Side::Aside, &name.parts[..])
            }
        };
        self.output.spend(size)?;
        match &entry.body {
            Body::HardLink(original) => self.link(original, side, path, crew).map(|()| None),
            _ if self.stage == Stage::Scouting => Ok(None),
            _ => self.tree(side)?.0.add(entry, path, crew),
        }
    }

    fn link(
        &mut self,
        original: &[u8],
        side: Side,
        path: &[&OsStr],
        crew: &mut Crew<'_, '_>,
    ) -> Result<(), Stop> {
        let name = Name::new(original)?;
        let from = match self.settings.selection.fate(&name, &self.plan.top)? {
            Fate::Kept(path) => (Side::Kept, path),
            Fate::Stripped | Fate::Filtered => (Side::Aside, &name.parts[..]),
        };
        if from.0 == Side::Aside && !self.plan.puts_aside(from.1) {
            self.ask_for(from.1);
        }
        if self.stage != Stage::Writing {
            return Ok(());
        }
        let Some(found) = self.tree(from.0)?.0.find(from.1, crew)? else {
            let why =
                format!("it is a hard link to {}, which is no earlier file", quoted(original));
            return Err(damaged(why).into());
        };
        // GNU tar stores a file that it was given twice as a link to itself.
        if from == (side, path) {
            return Ok(());
        }
        let (tree, output) = self.tree(side)?;
        tree.add_hard_link(&found, path, output, crew)
    }

    /// Has the next pass put the entry `name` aside.
    fn ask_for(&mut self, name: &[&OsStr]) {
        match &mut self.plan.aside {
            Some(names) if !self.has_scouted => {
                names.insert(names.hasher().hash_one(name));
                self.stage = Stage::Scouting;
            }
            // A chain of links could otherwise cost a pass for each.
            _ => (self.plan.aside, self.stage) = (None, Stage::Abandoned),
        }
    }

    fn tree(&mut self, side: Side) -> io::Result<(&mut Tree, &mut Allowance)> {
        let tree = match (side, &mut self.aside) {
            (Side::Kept, _) => &mut self.tree,
            (Side::Aside, Some(aside)) => aside,
            (Side::Aside, empty) => {
                let beside = Destination::New(self.target.1.beside().clone());
                let durability = self.settings.durability;
                let staged = StagedTree::new(self.target.0, beside, 0o700, durability)?;
                empty.insert(Tree::new(staged, durability, self.limits))
            }
        };
        Ok((tree, &mut self.output))
    }

    /// Returns the complete tree, or `None` if another pass is needed.
    pub(crate) fn finish(mut self) -> Result<Option<(StagedTree, Unpacked)>, Stop> {
        if let Some(aside) = self.aside.take() {
            // Its files may live on under their other names.
            aside.staged.flush().finish()?;
            aside.staged.discard().map_err(io::Error::from)?;
        }
        if self.stage != Stage::Writing {
            self.tree.staged.discard().map_err(io::Error::from)?;
            return Ok(None);
        }
        self.tree.check_symlinks(self.settings.allow_outside_symlinks, self.limits, self.gauge)?;
        Ok(Some((self.tree.staged, self.unpacked)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Kept,
    Aside,
}
