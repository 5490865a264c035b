//! Removing what killed writers left behind.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use surefoot_disk::{Descent, Dir, Kind, Links, Place, is_staged, sweep_idle_files, sweep_staged};
use surefoot_io::internal::Context;

use crate::{Error, Result};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// Removes what killed Surefoot writers left in `dir` and below it, and returns those paths.
///
/// It is safe to call while other processes write there, for example at the start of every run.
///
/// | What it finds | What it does |
/// |---|---|
/// | A staged file or directory whose writer is dead | Removes it |
/// | One whose writer is running | Leaves it, however old it is |
/// | One whose writer gives no sign of life | Removes it if it was last modified a day ago or more |
/// | A partial download that nothing is writing | Removes it if it was last modified a week ago or more |
/// | A backup, or anything else | Leaves it |
///
/// A running writer shows that it is alive by holding a lock. Surefoot 0.1.0 does not, and nor
/// does a writer on NFS, SMB, FAT or a BSD. A writer that uses another mount of a FUSE filesystem,
/// such as sshfs on another machine, cannot be seen, and is taken for dead. Even then no data is
/// damaged: an entry is renamed before it is removed, so that writer fails and changes nothing.
///
/// The search is recursive. It follows no symlink below `dir`, enters no other filesystem, and
/// passes over subdirectories that you may not read. [`Sweep`] sets the depth and the ages.
///
/// # Errors
///
/// `NotFound` if `dir` does not exist. If an entry cannot be removed, the others still are, and
/// the first failure is returned.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let writing = surefoot_tree::AtomicDir::create(dir.path().join("site"))?;
/// assert!(surefoot_tree::sweep(dir.path())?.is_empty());
/// writing.commit()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("cleanup", "gc", "prune", "stale"))]
pub fn sweep(dir: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    Sweep::new(dir).run()
}

/// [`sweep`] with options.
///
/// ```
/// use std::time::Duration;
///
/// # let cache = tempfile::tempdir()?;
/// let month = Duration::from_secs(30 * 24 * 60 * 60);
/// surefoot_tree::Sweep::new(&cache).max_depth(1).download_age(month).run()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    dir: PathBuf,
    max_depth: usize,
    stage_age: Duration,
    download_age: Duration,
}

/// What a sweep has done so far.
#[derive(Default)]
struct Outcome {
    removed: Vec<PathBuf>,
    failure: Option<Error>,
}

impl Outcome {
    fn add(&mut self, step: Result<Vec<PathBuf>>) {
        match step {
            Ok(removed) => self.removed.extend(removed),
            Err(error) => _ = self.failure.get_or_insert(error),
        }
    }
}

impl Sweep {
    /// Starts from the directory to clean, which may be named through a symlink.
    pub fn new(dir: impl AsRef<Path>) -> Sweep {
        let dir = dir.as_ref().to_owned();
        Sweep { dir, max_depth: usize::MAX, stage_age: DAY, download_age: 7 * DAY }
    }

    /// Goes no deeper than this. With 1 it looks only at the directory's own entries.
    pub fn max_depth(self, max_depth: usize) -> Sweep {
        Sweep { max_depth, ..self }
    }

    /// How old a staged entry must be if its writer gives no sign of life. The default is a day.
    pub fn stage_age(self, stage_age: Duration) -> Sweep {
        Sweep { stage_age, ..self }
    }

    /// How old a partial download must be. The default is a week.
    pub fn download_age(self, download_age: Duration) -> Sweep {
        Sweep { download_age, ..self }
    }

    /// Sweeps, and returns the paths that were removed, sorted.
    pub fn run(&self) -> Result<Vec<PathBuf>> {
        if self.dir.as_os_str().is_empty() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the path is empty"))
                .at("sweep", "");
        }
        let root = Dir::open(&self.dir).and_then(|dir| dir.open_dir(".".as_ref(), Links::Keep));
        let mut descent = Descent::new(Arc::new(root.at("sweep", &self.dir)?));
        let (mut path, mut outcome) = (self.dir.clone(), Outcome::default());
        let mut pending = vec![self.clean(&descent, &path, &mut outcome)];
        while let Some(subdirs) = pending.last_mut() {
            if let Some(name) = subdirs.pop() {
                path.push(&name);
                match enter(&mut descent, &name) {
                    Ok(true) => {
                        pending.push(self.clean(&descent, &path, &mut outcome));
                        continue;
                    }
                    skipped => outcome.add(skipped.map(|_| Vec::new()).at("sweep", &path)),
                }
            } else {
                pending.pop();
                descent.leave().at("sweep", &path)?;
            }
            path.pop();
        }
        outcome.removed.sort();
        outcome.failure.map_or(Ok(outcome.removed), Err)
    }

    /// Cleans the current directory, and returns the subdirectories to visit.
    fn clean(&self, descent: &Descent, path: &Path, outcome: &mut Outcome) -> Vec<OsString> {
        let entries = match descent.dir().entries() {
            _ if descent.depth() >= self.max_depth => return Vec::new(),
            // Another process has removed it.
            Err(error) if error.kind() == ErrorKind::NotFound => return Vec::new(),
            Err(cause) => {
                outcome.add(Err(cause).at("sweep", path));
                return Vec::new();
            }
            Ok(entries) => entries,
        };
        let mut downloads: BTreeMap<String, Vec<Place>> = BTreeMap::new();
        let mut subdirs = Vec::new();
        for (name, kind) in entries {
            let place = || Place::within(descent.dir(), path, &name);
            if is_staged(&name) {
                outcome.add(sweep_staged(&place(), self.stage_age));
            } else if let Some(key) = download_key(&name).filter(|_| kind == Kind::File) {
                downloads.entry(key.to_owned()).or_default().push(place());
            } else if kind == Kind::Dir && descent.depth() + 1 < self.max_depth {
                subdirs.push(name);
            }
        }
        for files in downloads.values() {
            outcome.add(sweep_idle_files(files, self.download_age));
        }
        subdirs
    }
}

/// Goes down into `name`, and says whether it did.
fn enter(descent: &mut Descent, name: &OsStr) -> io::Result<bool> {
    match descent.dir().open_dir(name, Links::Keep) {
        Ok(dir) if dir.is_mount_point()? => Ok(false),
        Ok(dir) => descent.push(name, dir).map(|()| true),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(false),
        // Someone is changing the tree.
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(_) if descent.dir().kind(name)? != Some(Kind::Dir) => Ok(false),
        Err(error) => Err(error),
    }
}

/// What the two files of a partial download, `.surefoot-KEY.part` and `.resume`, have in common.
fn download_key(name: &OsStr) -> Option<&str> {
    let (key, ext) = name.to_str()?.strip_prefix(".surefoot-")?.split_once('.')?;
    let is_key = key.len() == 32 && key.bytes().all(|byte| byte.is_ascii_hexdigit());
    (is_key && ["part", "resume"].contains(&ext)).then_some(key)
}
