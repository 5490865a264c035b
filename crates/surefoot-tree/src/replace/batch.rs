//! Letting many edits share one sync.
//!
//! An edit joins the open batch once its file is locked and its new content is known, and keeps the
//! lock until the batch is published. The last thread to leave a closed batch publishes it.
//!
//! No thread waits for a file's lock or runs the caller's code while it is in a batch, and a timer
//! closes a batch that does not fill. So every lock here is released soon whatever other threads
//! and processes wait for, and holding many at once cannot cause a deadlock.

use std::collections::HashMap;
use std::convert::Infallible;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use surefoot_disk::{Dir, Durability, Flush, Prepared, StagedFile, Target};
use surefoot_io::internal::Context;

use super::allowance::Allowance;
use super::log::Log;
use super::names::Name;
use crate::threads::{self, lock};
use crate::{Error, Result};

/// One batch fills while the other is synced.
const MAX_LIVE: usize = 2;
const MAX_EDITS: usize = 1024;
/// A waiting edit keeps its lock and its directory open.
const EDIT_DESCRIPTORS: usize = 2;
/// A batch needs this much free space beside the files that it replaces.
const MAX_BYTES: usize = 64 << 20;
const MAX_AGE: Duration = Duration::from_millis(250);

pub(super) struct Batches<'a> {
    log: &'a Log,
    max_edits: usize,
    state: Mutex<State<'a>>,
    changed: Condvar,
    renames: Mutex<Option<Renames<'a>>>,
}

#[derive(Default)]
struct State<'a> {
    open: Option<Open<'a>>,
    /// How many batches are not published yet.
    live: usize,
    ended: bool,
}

struct Open<'a> {
    batch: Arc<Batch<'a>>,
    since: Instant,
    edits: usize,
    bytes: usize,
}

/// Edits on one filesystem.
struct Batch<'a> {
    device: u64,
    flush: Flush,
    edits: Mutex<Vec<Edit<'a>>>,
}

struct Edit<'a> {
    name: &'a Name,
    count: usize,
    // Declared before the target, so that it is removed while the lock is still held.
    prepared: Prepared,
    target: Target,
}

/// The directories of one filesystem in which files were renamed. They are synced last.
struct Renames<'a> {
    device: u64,
    flush: Flush,
    /// One of the files, which stands for all of them if the sync fails.
    name: &'a Name,
}

/// Makes the file that will replace `target`.
pub(super) fn stage(target: &mut Target, content: &[u8]) -> Result<StagedFile> {
    let staged = target.stage()?;
    staged.file().write_all(content).at("write", target.path())?;
    Ok(staged)
}

impl<'a> Batches<'a> {
    /// Runs `work`, which adds at most `edits`, and then publishes and syncs what it left.
    ///
    /// `work` gets `None` if there are no descriptors or no thread to spare for batches.
    pub(super) fn scope(log: &'a Log, edits: usize, work: impl FnOnce(Option<&Batches<'a>>)) {
        let allowance = Allowance::take(edits.min(MAX_EDITS) * EDIT_DESCRIPTORS * MAX_LIVE);
        let max_edits = allowance.descriptors() / EDIT_DESCRIPTORS / MAX_LIVE;
        if max_edits < 2 {
            return work(None);
        }
        let batches = Batches {
            log,
            max_edits,
            state: Mutex::default(),
            changed: Condvar::new(),
            renames: Mutex::default(),
        };
        let outcome = thread::scope(|scope| {
            let timer = thread::Builder::new().spawn_scoped(scope, || batches.keep_time());
            let outcome =
                panic::catch_unwind(AssertUnwindSafe(|| work(timer.is_ok().then_some(&batches))));
            lock(&batches.state).ended = true;
            batches.changed.notify_all();
            outcome
        });
        // Every other thread has ended, so this publishes the last batch.
        batches.hurry();
        batches.sync(lock(&batches.renames).take());
        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
    }

    /// Stages `content`, with its `count` replacements, for `target`, which is in `dir`.
    ///
    /// Unless that fails, the log gets the outcome when the batch is published.
    pub(super) fn add(
        &self,
        name: &'a Name,
        mut target: Target,
        dir: &Arc<Dir>,
        content: &[u8],
        count: usize,
    ) -> Result<()> {
        let batch = self.join(dir, dir.id().at("write", &name.path)?.device(), content.len());
        let outcome = stage(&mut target, content)
            .and_then(|staged| target.prepare_in(staged, &batch.flush))
            .map(|prepared| lock(&batch.edits).push(Edit { name, count, prepared, target }));
        self.leave(batch);
        outcome
    }

    /// Has the edits that were added so far published without waiting for more.
    pub(super) fn hurry(&self) {
        drop(self.close(lock(&self.state)));
    }

    fn join(&self, dir: &Arc<Dir>, device: u64, bytes: usize) -> Arc<Batch<'a>> {
        let mut state = lock(&self.state);
        loop {
            let State { open, live, .. } = &mut *state;
            match open {
                Some(open) if open.batch.device == device && self.has_room(open) => {
                    (open.edits, open.bytes) = (open.edits + 1, open.bytes + bytes);
                    return Arc::clone(&open.batch);
                }
                Some(_) => state = self.close(state),
                None if *live < MAX_LIVE => {
                    let flush = Flush::new(dir, Durability::Synced);
                    let batch = Batch { device, flush, edits: Mutex::default() };
                    *live += 1;
                    *open = Some(Open {
                        batch: batch.into(),
                        since: Instant::now(),
                        edits: 0,
                        bytes: 0,
                    });
                }
                None => state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    fn has_room(&self, open: &Open<'_>) -> bool {
        open.edits < self.max_edits && open.bytes < MAX_BYTES
    }

    /// Lets no more edits join the open batch. The state is unlocked meanwhile.
    fn close<'s>(&'s self, mut state: MutexGuard<'s, State<'a>>) -> MutexGuard<'s, State<'a>> {
        let open = state.open.take();
        drop(state);
        open.into_iter().for_each(|open| self.leave(open.batch));
        lock(&self.state)
    }

    fn leave(&self, batch: Arc<Batch<'a>>) {
        let Some(batch) = Arc::into_inner(batch) else { return };
        self.publish(batch);
        lock(&self.state).live -= 1;
        self.changed.notify_all();
    }

    fn publish(&self, Batch { device, flush, edits }: Batch<'a>) {
        let synced = flush.finish();
        let (mut dirs, mut replaced) = (HashMap::new(), Vec::new());
        for Edit { name, count, prepared, target } in lock(&edits).drain(..) {
            let place = prepared.place().clone();
            let published = match &synced {
                Ok(()) => target.publish(prepared, Durability::Unsynced),
                Err(cause) => {
                    drop(prepared);
                    Err(Error::at("write", &name.path, duplicate(cause)))
                }
            };
            match published {
                Ok(()) => {
                    self.log.changed(name, count);
                    dirs.entry(place.path().with_file_name("")).or_insert((name, place.dir));
                }
                Err(error) => self.log.failed(error),
            }
            replaced.push(target);
        }
        release(replaced);
        let mut renames = lock(&self.renames);
        for (name, dir) in dirs.into_values() {
            self.sync(renames.take_if(|renames| renames.device != device));
            let start = || Renames { device, flush: Flush::new(&dir, Durability::Synced), name };
            self.check_sync(name, renames.get_or_insert_with(start).flush.dir(&dir));
        }
    }

    fn sync(&self, renames: Option<Renames<'_>>) {
        renames.into_iter().for_each(|it| self.check_sync(it.name, it.flush.finish()));
    }

    fn check_sync(&self, name: &Name, outcome: io::Result<()>) {
        if let Err(error) = outcome.at("sync the directory of", &name.path) {
            let hint = "this file and others have been changed, but a power cut could undo that";
            self.log.failed(error.hint(hint));
        }
    }

    fn keep_time(&self) {
        let mut state = lock(&self.state);
        while !state.ended {
            let age = state.open.as_ref().map_or(Duration::ZERO, |open| open.since.elapsed());
            state = match MAX_AGE.checked_sub(age) {
                Some(rest) => {
                    self.changed.wait_timeout(state, rest).unwrap_or_else(PoisonError::into_inner).0
                }
                None => self.close(state),
            };
        }
    }
}

fn duplicate(error: &io::Error) -> io::Error {
    let described = || io::Error::new(error.kind(), error.to_string());
    error.raw_os_error().map_or_else(described, io::Error::from_raw_os_error)
}

/// Closes the old files. That frees their blocks, which often waits for the disk, so several
/// threads share the work.
fn release(targets: Vec<Target>) {
    let (count, targets) = ((targets.len() / 32).clamp(1, 8), Mutex::new(targets));
    let work = || -> Result<(), Infallible> {
        std::iter::from_fn(|| lock(&targets).pop()).for_each(drop);
        Ok(())
    };
    let Ok(()) = threads::run(count, work, || {});
}
