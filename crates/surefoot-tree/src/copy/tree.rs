//! Filling a staged tree: one thread makes the directories, and all of them copy files.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender, TrySendError};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use surefoot_excl::internal::{Descent, Dir, Durability, Kind};
use surefoot_file::internal::Attributes;
use surefoot_io::internal::{Context, Meter, Watch};

use super::Keep;
use super::hard_links::HardLinks;
use super::leaf::Leaf;
use super::manifest::{Manifest, Version};
use super::source::{Selection, Source, Visit, below};
use crate::stage::{Destination, Flush, Merge, StagedTree};
use crate::sys::node;
use crate::threads::{default_count, lock};
use crate::{Error, Result};

/// More threads than this only contend, and each holds descriptors.
const MAX_THREADS: usize = 4;
/// How many files of one directory a thread takes at a time.
const BATCH: usize = 64;

/// One copy of a tree, for its own sake or as half of a move.
pub(crate) struct Job<'a> {
    pub(crate) from: &'a Path,
    pub(crate) to: &'a Path,
    pub(crate) selection: &'a Selection,
    pub(crate) watch: &'a Watch,
    pub(crate) durability: Durability,
    /// Where a move has the copied entries recorded.
    pub(crate) manifest: Option<&'a Manifest>,
}

/// Some files of one directory.
struct Batch {
    from: Arc<Dir>,
    to: Arc<Dir>,
    path: PathBuf,
    leaves: Vec<(OsString, Kind)>,
}

/// A directory of the copy, which gets its mode and times only when nothing more goes into it.
struct Unfinished {
    name: OsString,
    depth: usize,
    attributes: Attributes,
}

/// What the threads share.
struct Crew<'a> {
    job: &'a Job<'a>,
    meter: Meter,
    hard_links: HardLinks<'a>,
    flush: &'a Flush,
    failure: OnceLock<Error>,
}

impl Job<'_> {
    /// Copies `root`, which is the directory at `from`.
    pub(crate) fn run(&self, root: Dir, destination: Destination) -> Result<()> {
        let Job { from, to, .. } = *self;
        let tree =
            StagedTree::new(to, destination, 0o700, self.durability).between("copy", from, to)?;
        let source = Source {
            root: Arc::new(root),
            path: from,
            selection: self.selection,
            skip: match &tree.destination {
                Destination::Into(place, Merge::Skip) => Some(&place.dir),
                _ => None,
            },
            staged: tree.root.id().between("copy", from, to)?,
        };
        let total = self.watch.wants_progress().then(|| self.measure(&source)).transpose()?;
        let crew = Crew {
            job: self,
            meter: self.watch.meter(total),
            hard_links: HardLinks::new(tree.destination.beside()),
            flush: &tree.flush,
            failure: OnceLock::new(),
        };
        crew.meter.advance(0).between("copy", from, to)?;

        let dirs = crew.fill(&source, &tree.root);
        crew.failure.into_inner().map_or(Ok(()), Err)?;
        crew.hard_links.finish()?;
        self.finish_dirs(&dirs, &tree)
            .and_then(|()| crew.meter.check())
            .between("copy", from, to)?;
        tree.commit()
    }

    fn keep(&self) -> Keep {
        if self.manifest.is_some() { Keep::AsMove } else { Keep::AsCopy }
    }

    fn measure(&self, source: &Source<'_>) -> Result<u64> {
        let mut total = 0_u64;
        source.each_dir(|Visit { dir, leaves, .. }| {
            for (name, _) in leaves.iter().filter(|(_, kind)| *kind == Kind::File) {
                // Only an estimate: the copy itself reports what cannot be examined.
                let found = node::inspect(dir, name, self.selection.links);
                total = total.saturating_add(found.map_or(0, |(_, len)| len));
            }
            self.watch.cancel().check().between("copy", self.from, self.to)
        })?;
        Ok(total)
    }

    /// Gives each directory its attributes on the way out of it, when read-only does no harm.
    fn finish_dirs(&self, dirs: &[Unfinished], tree: &StagedTree) -> io::Result<()> {
        let Some((root, rest)) = dirs.split_first() else { return Ok(()) };
        let finish = |dir: &Arc<Dir>, wanted: &Unfinished| {
            node::give_dir_attributes(dir, &wanted.attributes, self.keep())?;
            tree.flush.dir(dir)
        };
        let mut descent = Descent::new(Arc::clone(&tree.root));
        let mut open: Vec<&Unfinished> = Vec::new();
        for next in rest.iter().map(Some).chain([None]) {
            while let Some(done) =
                open.pop_if(|done| next.is_none_or(|next| done.depth >= next.depth))
            {
                descent.leave()?.map_or(Ok(()), |(_, dir)| finish(&dir, done))?;
            }
            if let Some(next) = next {
                descent.enter(&next.name)?;
                open.push(next);
            }
        }
        match tree.destination {
            Destination::Into(..) => Ok(()),
            _ => finish(&tree.root, root),
        }
    }
}

impl Crew<'_> {
    /// Copies everything into `root`, and returns the directories in pre-order.
    fn fill(&self, source: &Source<'_>, root: &Arc<Dir>) -> Vec<Unfinished> {
        let (sender, receiver) = mpsc::sync_channel(2);
        let receiver = Mutex::new(receiver);
        let next = || lock(&receiver).recv().ok();
        let work = || std::iter::from_fn(next).for_each(|batch| self.copy_batch(&batch));

        let mut dirs = Vec::new();
        thread::scope(|scope| {
            let sender = sender;
            for _ in 1..default_count().min(MAX_THREADS) {
                // If no thread can be had, this one does all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            let mut target = Descent::new(Arc::clone(root));
            let outcome = source.each_dir(|visit| {
                dirs.push(
                    self.make_dir(&visit, &mut target).or_else(|e| self.error(visit.path, e))?,
                );
                self.hand_out(visit, target.dir(), &sender);
                Ok(())
            });
            self.note(outcome);
            drop(sender);
            work();
        });
        dirs
    }

    /// Makes the directory for `visit`, and leaves `target` in it.
    fn make_dir(&self, visit: &Visit<'_>, target: &mut Descent) -> io::Result<Unfinished> {
        self.check()?;
        let name = visit.path.file_name().unwrap_or_default();
        if let Some(parent) = visit.depth.checked_sub(1) {
            target.rise_to(parent)?;
            target.dir().create_dir(name, 0o700)?;
            target.enter(name)?;
            if let Some(manifest) = self.job.manifest {
                manifest.record(Version::of(&visit.dir.parent()?, name)?);
            }
        }
        let attributes = node::dir_attributes(visit.dir, self.job.keep())?;
        Ok(Unfinished { name: name.to_owned(), depth: visit.depth, attributes })
    }

    /// Queues the files for other threads, and copies here what they are too busy for.
    fn hand_out(&self, mut visit: Visit<'_>, to: &Arc<Dir>, queue: &SyncSender<Batch>) {
        while !visit.leaves.is_empty() {
            let leaves = visit.leaves.split_off(visit.leaves.len().saturating_sub(BATCH));
            let (from, to) = (Arc::clone(visit.dir), Arc::clone(to));
            let batch = Batch { from, to, path: visit.path.to_owned(), leaves };
            if let Err(TrySendError::Full(batch) | TrySendError::Disconnected(batch)) =
                queue.try_send(batch)
            {
                self.copy_batch(&batch);
            }
        }
    }

    fn copy_batch(&self, batch: &Batch) {
        self.note(batch.leaves.iter().try_for_each(|(name, kind)| {
            self.copy_leaf(batch, name, *kind)
                .or_else(|cause| self.error(&batch.path.join(name), cause))
        }));
    }

    fn copy_leaf(
        &self,
        Batch { from, to, .. }: &Batch,
        name: &OsStr,
        kind: Kind,
    ) -> io::Result<()> {
        self.check()?;
        let open = || -> io::Result<_> {
            let version = self.job.manifest.map(|_| Version::of(from, name)).transpose()?;
            Ok((version, Leaf::open(from, name, kind, self.job.selection.links)?))
        };
        let (version, leaf) = match open() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            opened => opened?,
        };
        match self.hard_links.create(&leaf, to, name)? {
            Some(blank) => {
                let file = blank.fill(to, name, self.job.keep(), &self.meter)?;
                file.map_or(Ok(()), |file| self.flush.file(file))?;
            }
            None => self.meter.advance(leaf.len())?,
        }
        if let Some((manifest, version)) = self.job.manifest.zip(version) {
            manifest.record(version);
        }
        Ok(())
    }

    /// Fails once the copy is cancelled, or has failed on another thread.
    fn check(&self) -> io::Result<()> {
        self.failure.get().map_or_else(|| self.meter.check(), |first| Err(first.kind().into()))
    }

    /// Keeps the first failure, which is the cause of any others.
    fn note(&self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.failure.get_or_init(|| error);
        }
    }

    fn error<T>(&self, relative: &Path, cause: io::Error) -> Result<T> {
        Err(cause).between("copy", &below(self.job.from, relative), &below(self.job.to, relative))
    }
}
