//! Filling a staged tree: one thread makes the directories, and all of them copy files.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender, TrySendError};
use std::sync::{Arc, Mutex, OnceLock};
use std::{fmt, thread};

use surefoot_io::internal::{Context, Meter, Watch};
use surefoot_io::{Error, Result};

use super::hard_links::HardLinks;
use super::leaf::{Blank, Leaf};
use super::manifest::Manifest;
use super::source::{Candidate, Choose, Source, Visit};
use super::transfer::{Fallback, Tally, Transfer};
use crate::choices::{Keep, Kind, Links};
use crate::flush::{Flush, lock};
use crate::place::{Parents, Place, below};
use crate::staged::{Clash, Destination, StagedTree, TreeDir};
use crate::sys::Dir;

/// More threads than this only contend, and each holds descriptors.
const MAX_THREADS: usize = 4;
/// How many files of one directory a thread takes at a time.
const BATCH: usize = 32;
/// How many batches wait, so that no thread runs dry while the first one copies a batch too.
const QUEUE: usize = 6;

/// One copy of a tree, for its own sake or as half of a move.
#[must_use]
pub struct TreeCopy<'a> {
    from: &'a Path,
    watch: &'a Watch,
    links: Links,
    choose: Option<Choose<'a>>,
    manifest: Option<&'a Manifest>,
    transfer: Transfer,
    fallback: Fallback,
}

/// Some files of one directory.
struct Batch {
    from: Arc<Dir>,
    to: Arc<Dir>,
    path: PathBuf,
    leaves: Vec<(OsString, Kind)>,
}

/// What the threads share.
struct Crew<'a> {
    job: &'a TreeCopy<'a>,
    to: PathBuf,
    meter: Meter,
    hard_links: HardLinks,
    flush: Arc<Flush>,
    tally: Mutex<Tally>,
    failure: OnceLock<Error>,
}

impl<'a> TreeCopy<'a> {
    /// Copies everything, and follows no symlink. `from` is the source's path, for messages.
    pub fn new(from: &'a Path, watch: &'a Watch) -> TreeCopy<'a> {
        TreeCopy {
            from,
            watch,
            links: Links::Keep,
            choose: None,
            manifest: None,
            transfer: Transfer::Copy,
            fallback: Fallback::Copy,
        }
    }

    /// Says whether symlinks are copied as they are, or what they point to.
    pub fn links(self, links: Links) -> TreeCopy<'a> {
        TreeCopy { links, ..self }
    }

    /// Copies only what `choose` accepts. It sees a directory before the entries in it.
    pub fn choose(
        self,
        choose: &'a (dyn Fn(&Candidate<'_>) -> io::Result<bool> + Sync),
    ) -> TreeCopy<'a> {
        TreeCopy { choose: Some(choose), ..self }
    }

    /// Says how regular files reach the copy, and what to do where that is impossible.
    pub fn transfer(self, transfer: Transfer, fallback: Fallback) -> TreeCopy<'a> {
        TreeCopy { transfer, fallback, ..self }
    }

    /// Keeps owners and extended attributes too, and records in `manifest` what was copied.
    pub fn for_move(self, manifest: &'a Manifest) -> TreeCopy<'a> {
        TreeCopy { manifest: Some(manifest), ..self }
    }

    /// Copies the directory `root` into `tree`, which should make its directories with mode 0700.
    pub fn fill(&self, root: Dir, tree: &mut StagedTree) -> Result<Tally> {
        let (from, to) = (self.from, tree.path.clone());
        let source = Source {
            root: Arc::new(root),
            path: from,
            links: self.links,
            choose: self.choose,
            skip: match &tree.destination {
                Destination::Into(place, Clash::Skip) => Some(Arc::clone(&place.dir)),
                _ => None,
            },
            staged: tree.place().name.clone(),
        };
        let total = self.watch.wants_progress().then(|| self.measure(&source, &to)).transpose()?;
        let crew = Crew {
            job: self,
            to,
            meter: self.watch.meter(total),
            hard_links: HardLinks::new(tree.destination.beside()),
            flush: Arc::clone(tree.flush()),
            tally: Mutex::default(),
            failure: OnceLock::new(),
        };
        crew.meter.advance(0).between("copy", from, &crew.to)?;
        crew.fill(&source, tree);
        crew.failure.into_inner().map_or(Ok(()), Err)?;
        crew.hard_links.finish()?;
        crew.meter.check().between("copy", from, &crew.to).map(|()| *lock(&crew.tally))
    }

    fn keep(&self) -> Keep {
        if self.manifest.is_some() { Keep::AsMove } else { Keep::AsCopy }
    }

    fn measure(&self, source: &Source<'_>, to: &Path) -> Result<u64> {
        let mut total = 0_u64;
        source.each_dir(|Visit { dir, leaves, .. }| {
            for (name, _) in leaves.iter().filter(|(_, kind)| *kind == Kind::File) {
                // Only an estimate: the copy itself reports what cannot be examined.
                let found = dir.status(name, self.links).ok().flatten();
                total = total.saturating_add(found.map_or(0, |status| status.len));
            }
            self.watch.cancel().check().between("copy", self.from, to)
        })?;
        Ok(total)
    }
}

impl fmt::Debug for TreeCopy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TreeCopy").field("from", &self.from).finish_non_exhaustive()
    }
}

impl Crew<'_> {
    fn fill(&self, source: &Source<'_>, tree: &mut StagedTree) {
        let (sender, receiver) = mpsc::sync_channel(QUEUE);
        let receiver = Mutex::new(receiver);
        let next = || lock(&receiver).recv().ok();
        let work = || std::iter::from_fn(next).for_each(|batch| self.copy_batch(&batch));

        thread::scope(|scope| {
            let sender = sender;
            for _ in 1..thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS) {
                // If no thread can be had, this one does all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            let mut way_down = Vec::new();
            let outcome = source.each_dir(|visit| {
                let made = self.make_dir(&visit, tree, &mut way_down);
                if let Some(to) = made.or_else(|cause| self.error(visit.path, cause))? {
                    self.hand_out(visit, &to, &sender);
                }
                Ok(())
            });
            self.note(outcome);
            drop(sender);
            work();
        });
    }

    /// Makes the directory for `visit`, and opens it if there are files to put in it.
    fn make_dir(
        &self,
        visit: &Visit<'_>,
        tree: &mut StagedTree,
        way_down: &mut Vec<TreeDir>,
    ) -> io::Result<Option<Arc<Dir>>> {
        self.check()?;
        way_down.truncate(visit.depth);
        let dir = match way_down.last().zip(visit.path.file_name()) {
            Some((&parent, name)) => tree.subdir(parent, name)?,
            None => tree.root(),
        };
        way_down.push(dir);
        if let Some(manifest) = self.job.manifest {
            manifest.record_dir(visit.path);
        }
        tree.set_attributes(dir, visit.dir.attributes(self.job.keep())?, self.job.keep());
        (!visit.leaves.is_empty()).then(|| tree.open(dir)).transpose()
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

    fn copy_leaf(&self, batch: &Batch, name: &OsStr, kind: Kind) -> io::Result<()> {
        let Batch { from, to, path, .. } = batch;
        self.check()?;
        if (kind, self.job.transfer) == (Kind::File, Transfer::HardLink) {
            match self.hard_link(batch, name) {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::Unsupported | ErrorKind::CrossesDevices
                    ) =>
                {
                    self.job.fallback.allow(Transfer::HardLink, error.kind())?;
                }
                linked => return linked,
            }
        }
        let open = || -> io::Result<_> {
            let version = |manifest: &Manifest| manifest.version(from, name, &path.join(name));
            let version = self.job.manifest.map(version).transpose()?;
            Ok((version, Leaf::open(from, name, kind, self.job.links, self.job.keep())?))
        };
        let (version, leaf) = match open() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            opened => opened?,
        };
        match self.hard_links.create(&leaf, from, to, name)? {
            Some(mut blank) => {
                if kind == Kind::File {
                    let transfer = self.clone_if_wanted(&mut blank)?;
                    lock(&self.tally).add(transfer);
                }
                let file = blank.fill(to, name, &self.meter)?;
                file.map_or(Ok(()), |file| self.flush.file(file))?;
            }
            None => self.meter.advance(leaf.size())?,
        }
        if let Some((manifest, version)) = self.job.manifest.zip(version) {
            manifest.record(version);
        }
        Ok(())
    }

    fn hard_link(&self, Batch { from, to, .. }: &Batch, name: &OsStr) -> io::Result<()> {
        let mut source = Place::within(from, Path::new(""), name);
        if self.job.links == Links::Follow {
            (source, _) = source.follow(Parents::Require)?;
        }
        source.dir.hard_link(&source.name, to, name)?;
        // The source may have been written a moment ago, and not synced.
        self.flush.existing(to, name)?;
        lock(&self.tally).add(Transfer::HardLink);
        let status = self.job.watch.wants_progress().then(|| to.status(name, Links::Keep));
        self.meter.advance(status.transpose()?.flatten().map_or(0, |status| status.len))
    }

    fn clone_if_wanted(&self, blank: &mut Blank<'_>) -> io::Result<Transfer> {
        match self.job.transfer {
            Transfer::Clone if blank.clone_content()? => Ok(Transfer::Clone),
            Transfer::Clone => self
                .job
                .fallback
                .allow(Transfer::Clone, ErrorKind::Unsupported)
                .map(|()| Transfer::Copy),
            _ => Ok(Transfer::Copy),
        }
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
        Err(cause).between("copy", &below(self.job.from, relative), &below(&self.to, relative))
    }
}
