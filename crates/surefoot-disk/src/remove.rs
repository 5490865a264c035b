//! Removing a tree without following a symlink or entering a mount.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Scope, ScopedJoinHandle};

use surefoot_io::internal::{Context, Meter};
use surefoot_io::{Error, Result};

use crate::choices::{Kind, Links, ReadOnly};
use crate::descent::Descent;
use crate::place::{Place, below};
use crate::sys::Dir;
use crate::visit::{each_entry, refuse_mount_point};

/// A thread removes this many entries before it starts others, which a small tree does not repay.
const ALONE: usize = 128;
/// Each thread holds a few descriptors.
const MAX_HELPERS: usize = 4;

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
    /// How many more threads may start.
    spare_threads: OnceLock<AtomicUsize>,
    failure: OnceLock<Error>,
    cancelled: OnceLock<Error>,
}

/// A directory that is being emptied.
struct Level<'scope> {
    /// Subdirectories are last, so that they are taken first and can be handed to other threads.
    entries: Vec<(OsString, Kind)>,
    helpers: Vec<ScopedJoinHandle<'scope, ()>>,
}

impl<'a> Removal<'a> {
    fn new(
        root: &'a Place,
        read_only: ReadOnly,
        permit: Option<Permit<'a>>,
        meter: Option<&'a Meter>,
    ) -> Removal<'a> {
        let (spare_threads, failure, cancelled) = Default::default();
        Removal { root, read_only, permit, meter, spare_threads, failure, cancelled }
    }

    fn run(self) -> Result<()> {
        let Place { dir, name, .. } = self.root;
        if let Some(kind) = self.root.kind().at("remove", self.root.path())? {
            let top = (name.clone(), kind);
            thread::scope(|scope| self.remove(scope, Arc::clone(dir), top, PathBuf::new()));
        }
        self.cancelled.into_inner().or(self.failure.into_inner()).map_or(Ok(()), Err)
    }

    /// Removes `top`, which is in `parent` and has the path `relative` below the root.
    fn remove<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        parent: Arc<Dir>,
        top: (OsString, Kind),
        mut relative: PathBuf,
    ) {
        let mut descent = Descent::new(parent);
        let mut levels = vec![Level { entries: vec![top], helpers: Vec::new() }];
        let mut seen = if relative.as_os_str().is_empty() { 0 } else { ALONE };

        while let Some(level) = levels.last_mut().filter(|_| self.cancelled.get().is_none()) {
            let outcome = if let Some((name, kind)) = level.entries.pop() {
                relative.extend(Some(&name).filter(|_| descent.depth() > 0));
                seen += 1;
                if kind == Kind::Dir
                    && seen > ALONE
                    && !level.entries.is_empty()
                    && let Some(helper) = self.hand_over(scope, descent.dir(), &name, &relative)
                {
                    level.helpers.retain(|helper| !helper.is_finished());
                    level.helpers.push(helper);
                    relative.pop();
                    continue;
                }
                let permitted =
                    self.permit.map_or(Ok(()), |permit| permit(descent.dir(), &name, &relative));
                match permitted
                    .and_then(|()| remove_or_enter(&mut descent, &name, kind, self.read_only))
                {
                    Ok(Some(mut entries)) => {
                        entries.sort_by_key(|(_, kind)| *kind == Kind::Dir);
                        levels.push(Level { entries, helpers: Vec::new() });
                        continue;
                    }
                    outcome => outcome.map(drop),
                }
            } else {
                for helper in levels.pop().into_iter().flat_map(|level| level.helpers) {
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                }
                match descent.leave() {
                    Ok(Some((name, left))) => {
                        drop(left);
                        descent.dir().remove_dir(&name)
                    }
                    Ok(None) => return,
                    Err(lost) => return self.note(&relative, Err(lost)),
                }
            };
            self.note(&relative, outcome);
            relative.pop();
        }
    }

    /// Has a new thread remove the directory `name`, if one may be started.
    fn hand_over<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        dir: &Arc<Dir>,
        name: &OsStr,
        relative: &Path,
    ) -> Option<ScopedJoinHandle<'scope, ()>> {
        let spare = self.spare_threads.get_or_init(|| {
            // More than there are cores, since a thread may be waiting for those that it started.
            let cores = thread::available_parallelism().map_or(1, NonZero::get);
            AtomicUsize::new(if cores > 1 { MAX_HELPERS } else { 0 })
        });
        spare
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1))
            .ok()?;
        let (dir, top, relative) =
            (Arc::clone(dir), (name.to_owned(), Kind::Dir), relative.to_owned());
        let work = move || {
            self.remove(scope, dir, top, relative);
            spare.fetch_add(1, Ordering::Relaxed);
        };
        thread::Builder::new().spawn_scoped(scope, work).ok()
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

/// Removes what needs no emptying. Otherwise goes down into it, and returns its entries.
fn remove_or_enter(
    descent: &mut Descent,
    name: &OsStr,
    kind: Kind,
    read_only: ReadOnly,
) -> io::Result<Option<Vec<(OsString, Kind)>>> {
    let parent = descent.dir();
    if kind != Kind::Dir {
        return parent.remove_file(name).map(|()| None);
    }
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
