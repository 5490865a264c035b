//! Finding the files that need an edit, without locking or resolving anything.

use std::collections::HashSet;
use std::sync::Mutex;
use std::{io, mem};

use surefoot_io::internal::Context;

use super::buffer::Buffer;
use super::job::{self, Job};
use super::names::{Name, Stamp};
use crate::threads::lock;
use crate::{Entries, Entry, Result, Walk, pool};

/// The search pauses for the edits after finding about this many files, which bounds its memory.
const ROUND: usize = 4096;

pub(super) struct Search {
    threads: usize,
    /// The parts of the walk that are left.
    walks: Vec<Entries>,
    /// The files that the walk may still find under another name. They are edited last, since an
    /// edit gives a file a new identity.
    linked: Vec<Name>,
    /// The files that earlier rounds made, which a bind mount can show again.
    pub(super) made: HashSet<Stamp>,
}

/// The round is full, or the job is cancelled.
struct Pause;

impl Search {
    pub(super) fn new(files: Walk) -> Search {
        let threads = job::thread_count();
        let walks = vec![files.for_threads(threads)];
        Search { threads, walks, linked: Vec::new(), made: HashSet::new() }
    }

    pub(super) fn is_done(&self) -> bool {
        self.walks.is_empty()
    }

    /// Searches on, and returns the files that can be edited now.
    pub(super) fn round(&mut self, job: &Job<'_>) -> Vec<Name> {
        let Search { threads, walks, linked, made } = self;
        let (now, later) = (Mutex::new(Vec::new()), Mutex::new(linked));
        let visit = |walk: &mut Entries, entry: Result<Entry>, buffer: &mut Buffer| {
            job.meter.check().or(Err(Pause))?;
            let examine =
                |entry: Entry| examine(job, made, walk, &entry, buffer).at("replace in", &entry);
            match entry.and_then(examine) {
                Ok(Some(name)) if name.has_hard_links || job.options.follow_links => {
                    lock(&later).push(name);
                }
                Ok(Some(name)) => {
                    let mut now = lock(&now);
                    now.push(name);
                    return if now.len() < ROUND { Ok(()) } else { Err(Pause) };
                }
                Ok(None) => {}
                Err(error) => job.log.failed(error),
            }
            Ok(())
        };
        let (Ok(()) | Err(Pause)) = pool::resume(walks, *threads, || {
            let mut buffer = Buffer::default();
            move |walk: &mut Entries, entry| visit(walk, entry, &mut buffer)
        });
        let mut found = mem::take(&mut *lock(&now));
        if self.is_done() {
            found.append(&mut self.linked);
        }
        found
    }
}

/// Returns the file if it may need an edit. Otherwise the file is finished.
fn examine(
    job: &Job<'_>,
    made: &HashSet<Stamp>,
    walk: &mut Entries,
    entry: &Entry,
    buffer: &mut Buffer,
) -> io::Result<Option<Name>> {
    let opened = walk.open_regular(entry);
    let opened = opened.inspect_err(|_| job.advance(entry.metadata().map_or(0, |it| it.len())));
    let Some((file, metadata)) = opened? else { return Ok(None) };
    let name = || Name::new(entry.path(), &file, &metadata);
    let found =
        buffer.text(&file, metadata.len(), job.options.max_size).and_then(|text| match text {
            None => name().map(|name| job.log.binary(name)).map(|()| None),
            Some(text) if !job.change.may_apply(text) => Ok(None),
            Some(_) => Ok(Some(name()?).filter(|name| !made.contains(&name.stamp))),
        });
    if !matches!(found, Ok(Some(_))) {
        job.advance(metadata.len());
    }
    found
}
