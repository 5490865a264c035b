//! Removing a tree without following a symlink or entering a mount.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender, TrySendError};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, Scope};

use surefoot_io::internal::{Context, Meter};
use surefoot_io::{Error, Result};

use crate::choices::{Kind, Links, ReadOnly};
use crate::descent::Descent;
use crate::flush::lock;
use crate::place::{Place, below};
use crate::sys::Dir;
use crate::visit::{each_entry, refuse_mount_point};

/// This many files are removed before any thread is started, which a small tree does not repay.
const ALONE: usize = 128;
/// More than there may be cores, since freeing a file's blocks often waits for the disk.
const HELPERS: usize = 7;
/// How many files of one directory a thread takes at a time.
const BATCH: usize = 32;
/// How many directories may wait for their last files to go. Each holds its parent open.
const MAX_WAITING: usize = 12;

/// Gets what [`each_entry`] gives its visitor.
type Permit<'a> = &'a (dyn Fn(&Dir, &OsStr, &Path) -> io::Result<()> + Sync);

/// Removes `root` and all below it that it can, and returns the first failure.
pub fn remove_tree(root: &Place, read_only: ReadOnly) -> Result<()> {
    Removal::new(root, read_only, None, None).run()
}

/// Like [`remove_tree`], but counts each entry on `meter`, and stops when that is cancelled.
pub fn remove_watched(root: &Place, read_only: ReadOnly, meter: &Meter) -> Result<()> {
    Removal::new(root, read_only, None, Some(meter)).run()
}

/// Like [`remove_tree`], but leaves each entry that `permit` refuses, and reports that.
pub(crate) fn remove_where(root: &Place, read_only: ReadOnly, permit: Permit<'_>) -> Result<()> {
    Removal::new(root, read_only, Some(permit), None).run()
}

/// What the threads share.
struct Removal<'a> {
    root: &'a Place,
    read_only: ReadOnly,
    permit: Option<Permit<'a>>,
    meter: Option<&'a Meter>,
    failure: OnceLock<Error>,
    cancelled: OnceLock<Error>,
}

/// Some files of one directory.
struct Batch {
    dir: Arc<Dir>,
    /// The directory's path below the root.
    relative: PathBuf,
    names: Vec<OsString>,
    /// Declared last, so that the directory is closed before anyone hears that it is empty.
    _unfinished: Sender<Infallible>,
}

/// A directory that is being gone through.
struct Level {
    subdirs: Vec<OsString>,
    /// Disconnects when all its files are gone.
    batches: Receiver<Infallible>,
}

/// A directory that has been gone through, and can be removed once its batches are done.
struct Emptied {
    parent: Arc<Dir>,
    name: OsString,
    relative: PathBuf,
    batches: Receiver<Infallible>,
}

/// The threads that remove files, while the caller's goes through the directories.
struct Helpers<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    removal: &'scope Removal<'scope>,
    files_seen: usize,
    queue: Option<SyncSender<Batch>>,
}

impl Helpers<'_, '_> {
    /// Has a helper remove the files, or removes them here if none is free.
    fn hand_out(&mut self, batch: Batch) {
        if (self.files_seen..self.files_seen + batch.names.len()).contains(&ALONE) {
            self.start();
        }
        self.files_seen += batch.names.len();
        match &self.queue {
            Some(queue) => {
                if let Err(TrySendError::Full(batch) | TrySendError::Disconnected(batch)) =
                    queue.try_send(batch)
                {
                    self.removal.remove_files(batch);
                }
            }
            None => self.removal.remove_files(batch),
        }
    }

    fn start(&mut self) {
        if thread::available_parallelism().map_or(1, NonZero::get) == 1 {
            return;
        }
        let (queue, batches) = mpsc::sync_channel(HELPERS);
        let (batches, removal) = (Arc::new(Mutex::new(batches)), self.removal);
        for batches in std::iter::repeat_n(batches, HELPERS) {
            let next = move || lock(&batches).recv().ok();
            let work =
                move || std::iter::from_fn(next).for_each(|batch| removal.remove_files(batch));
            // If no thread can be had, the queue disconnects.
            let _ = thread::Builder::new().spawn_scoped(self.scope, work);
        }
        self.queue = Some(queue);
    }
}

impl<'a> Removal<'a> {
    fn new(
        root: &'a Place,
        read_only: ReadOnly,
        permit: Option<Permit<'a>>,
        meter: Option<&'a Meter>,
    ) -> Removal<'a> {
        let (failure, cancelled) = Default::default();
        Removal { root, read_only, permit, meter, failure, cancelled }
    }

    fn run(self) -> Result<()> {
        let Place { dir, name, .. } = self.root;
        match self.root.kind().at("remove", self.root.path())? {
            Some(Kind::Dir) => thread::scope(|scope| {
                self.remove_dirs(&mut Helpers {
                    scope,
                    removal: &self,
                    files_seen: 0,
                    queue: None,
                });
            }),
            Some(_) => self.remove_file(dir, name, Path::new("")),
            None => {}
        }
        self.cancelled.into_inner().or(self.failure.into_inner()).map_or(Ok(()), Err)
    }

    fn remove_dirs(&self, helpers: &mut Helpers<'_, '_>) {
        let mut descent = Descent::new(Arc::clone(&self.root.dir));
        let top = Level { subdirs: vec![self.root.name.clone()], batches: mpsc::channel().1 };
        let (mut levels, mut relative) = (vec![top], PathBuf::new());
        // Children come before their parents.
        let mut waiting = VecDeque::new();

        while let Some(mut level) = levels.pop().filter(|_| self.cancelled.get().is_none()) {
            if let Some(name) = level.subdirs.pop() {
                levels.push(level);
                relative.extend(Some(&name).filter(|_| descent.depth() > 0));
                let permitted = self.check(descent.dir(), &name, &relative);
                match permitted.and_then(|()| enter(&mut descent, &name, self.read_only)) {
                    Ok(Some(entries)) => {
                        levels.push(share_out(entries, descent.dir(), &relative, helpers));
                        continue;
                    }
                    outcome => self.note(&relative, outcome.map(drop)),
                }
            } else {
                match descent.leave() {
                    Ok(Some((name, _))) => {
                        let (parent, relative) = (Arc::clone(descent.dir()), relative.clone());
                        waiting.push_back(Emptied {
                            parent,
                            name,
                            relative,
                            batches: level.batches,
                        });
                    }
                    Ok(None) => break,
                    Err(lost) => return self.note(&relative, Err(lost)),
                }
                let keep = if helpers.queue.is_some() { MAX_WAITING } else { 0 };
                waiting
                    .drain(..waiting.len().saturating_sub(keep))
                    .for_each(|dir| self.remove_dir(dir));
            }
            relative.pop();
        }
        waiting.into_iter().for_each(|dir| self.remove_dir(dir));
    }

    fn remove_dir(&self, Emptied { parent, name, relative, batches }: Emptied) {
        let Err(mpsc::RecvError) = batches.recv();
        if self.cancelled.get().is_none() {
            self.note(&relative, parent.remove_dir(&name));
        }
    }

    fn remove_files(&self, mut batch: Batch) {
        for name in batch.names.iter().take_while(|_| self.cancelled.get().is_none()) {
            batch.relative.push(name);
            self.remove_file(&batch.dir, name, &batch.relative);
            batch.relative.pop();
        }
    }

    fn remove_file(&self, dir: &Dir, name: &OsStr, relative: &Path) {
        self.note(relative, self.check(dir, name, relative).and_then(|()| dir.remove_file(name)));
    }

    fn check(&self, dir: &Dir, name: &OsStr, relative: &Path) -> io::Result<()> {
        self.permit.map_or(Ok(()), |permit| permit(dir, name, relative))
    }

    fn note(&self, relative: &Path, outcome: io::Result<()>) {
        let error =
            |cause: io::Error| Error::at("remove", below(&self.root.path(), relative), cause);
        let watched = match outcome {
            Ok(()) => self.meter.map(|meter| meter.advance(1)),
            Err(cause) => {
                if cause.kind() != ErrorKind::NotFound {
                    self.failure.get_or_init(|| error(cause));
                }
                self.meter.map(Meter::check)
            }
        };
        // Once the root is gone there is nothing left to cancel.
        if let Some(Err(cause)) = watched.filter(|_| !relative.as_os_str().is_empty()) {
            self.cancelled.get_or_init(|| Error::at("remove", self.root.path(), cause));
        }
    }
}

/// Hands out the files among `entries`, and returns what is left to do in `dir`.
fn share_out(
    entries: Vec<(OsString, Kind)>,
    dir: &Arc<Dir>,
    relative: &Path,
    helpers: &mut Helpers<'_, '_>,
) -> Level {
    let (unfinished, batches) = mpsc::channel();
    let (mut subdirs, mut files) = (Vec::new(), Vec::new());
    for (name, kind) in entries {
        if kind == Kind::Dir { &mut subdirs } else { &mut files }.push(name);
    }
    while !files.is_empty() {
        let names = files.split_off(files.len().saturating_sub(BATCH));
        let (dir, relative, _unfinished) =
            (Arc::clone(dir), relative.to_owned(), unfinished.clone());
        helpers.hand_out(Batch { dir, relative, names, _unfinished });
    }
    Level { subdirs, batches }
}

/// Goes down into a directory and returns its entries, or removes it if it needs no emptying.
fn enter(
    descent: &mut Descent,
    name: &OsStr,
    read_only: ReadOnly,
) -> io::Result<Option<Vec<(OsString, Kind)>>> {
    let parent = descent.dir();
    if read_only == ReadOnly::Override {
        parent.grant_access(name)?;
    }
    let dir = match parent.open_dir(name, Links::Keep) {
        Ok(dir) => dir,
        // Since it was listed it has become something else, perhaps a link.
        Err(_) if parent.kind(name)? != Some(Kind::Dir) => {
            return parent.remove_file(name).map(|()| None);
        }
        // One that cannot be read can still be removed, if it is empty.
        Err(error) => return parent.remove_dir(name).map(|()| None).map_err(|_| error),
    };
    refuse_mount_point(&dir)?;
    let entries = dir.entries()?;
    descent.push(name, dir)?;
    Ok(Some(entries))
}

/// Finds what would stop [`remove_tree`] with [`ReadOnly::Override`], and changes nothing.
pub fn check_removable(root: &Place) -> Result<()> {
    let unwritable = |error: io::Error| match error.kind() {
        ErrorKind::PermissionDenied => {
            io::Error::new(error.kind(), "its directory is not writable")
        }
        _ => error,
    };
    each_entry(root, "remove", |dir, name, relative| {
        let is_root = relative.as_os_str().is_empty();
        let read_only = if is_root { ReadOnly::Respect } else { ReadOnly::Override };
        dir.check_changeable(read_only).map_err(unwritable)?;
        dir.check_detachable(name)
    })
}
