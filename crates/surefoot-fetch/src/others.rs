//! What to do when another fetch has the partial file.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use surefoot_disk::Place;

use crate::claim::{Attempt, Claim};
use crate::destination::Destination;
use crate::entry::{self, Entry, Lock, Role};
use crate::location::Location;
use crate::partial::read_record;
use crate::sys;
use crate::wait::Waiter;

/// No system can wait for a lock and for a `Cancel` at once.
const POLL: Duration = Duration::from_millis(25);

/// How long a fetch whose future was dropped may take to let go of its file.
const STOPPING_TIME: Duration = Duration::from_secs(10);

static STOPPING: AtomicUsize = AtomicUsize::new(0);

/// Stands for a fetch of this process that was told to stop, and that nobody waits for.
#[cfg(feature = "tokio")]
pub(crate) struct Stopping(());

#[cfg(feature = "tokio")]
impl Stopping {
    pub(crate) fn new() -> Stopping {
        STOPPING.fetch_add(1, Ordering::SeqCst);
        Stopping(())
    }
}

#[cfg(feature = "tokio")]
impl Drop for Stopping {
    fn drop(&mut self) {
        STOPPING.fetch_sub(1, Ordering::SeqCst);
    }
}

/// Claims the partial file or, if another fetch has it, a secret one.
pub(crate) fn claim_now(destination: &Destination<'_>, waiter: &Waiter) -> io::Result<Claim> {
    let started = Instant::now();
    loop {
        let may_come_free =
            STOPPING.load(Ordering::SeqCst) > 0 && started.elapsed() < STOPPING_TIME;
        match destination.attempt()? {
            Attempt::Claimed(claim) => return Ok(claim),
            Attempt::Busy(_) if may_come_free => waiter.sleep(POLL)?,
            Attempt::Busy(_) => return destination.claim_secretly(),
        }
    }
}

/// What waiting led to.
pub(crate) enum Turn {
    Ours(Claim),
    /// Another fetch has just downloaded the target, which is this file.
    Done(Entry),
}

/// Waits for the partial file, or until another fetch has made the target from one of `urls`.
pub(crate) fn wait(
    destination: &Destination<'_>,
    urls: &[Location],
    waiter: &Waiter,
) -> io::Result<Turn> {
    loop {
        let theirs = match destination.attempt()? {
            Attempt::Claimed(claim) => return Ok(Turn::Ours(claim)),
            Attempt::Busy(theirs) => theirs,
        };
        let target = destination.key();
        let url = await_release(&theirs, target, waiter)?;
        if urls.iter().any(|ours| Some(ours.hash()) == url) && entry::is_at(&theirs.file, target)? {
            return Ok(Turn::Done(Entry { place: target.clone(), file: theirs.file }));
        }
        drop(theirs);
        waiter.sleep(POLL)?;
    }
}

/// Returns the hash of the URL that the holder last wrote from, if that could be seen.
fn await_release(theirs: &Entry, key: &Place, waiter: &Waiter) -> io::Result<Option<String>> {
    // The record loses its name when the download ends, so it is kept open.
    let mut record = None;
    loop {
        let latest = Entry::open_to_read(&Role::Record.beside(key))?;
        if latest.is_some() && theirs.is_in_place()? {
            record = latest;
        }
        if theirs.lock() != Lock::Busy {
            break;
        }
        waiter.sleep(POLL)?;
    }
    sys::unlock(&theirs.file);
    let Some(Entry { file, .. }) = record else { return Ok(None) };
    // NFS forgets a file that another machine has removed, and then we download it ourselves.
    let found = read_record(&file).unwrap_or_default();
    Ok(found.map(|(header, _)| header.url))
}
