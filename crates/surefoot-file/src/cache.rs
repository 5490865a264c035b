//! Remembering the content of files for as long as they do not change.

use std::collections::{BTreeMap, HashMap};
use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use std::{fmt, io};

use surefoot_disk::FileId;
use surefoot_io::internal::Context;

use crate::advice::{Advise, Role};
use crate::read::{open_file, read_within};
use crate::sys;
use crate::{ReadOptions, Result};

/// Roughly what an entry takes beyond its path and its content.
const OVERHEAD: u64 = 256;

/// Keeps the content of recently read files in memory, and reads a file again when it has changed.
///
/// Every read opens the file and compares its inode, size and timestamps with the cached ones. So a
/// rewrite of the same size is noticed, and so is another file that was renamed over it. A file
/// that changed a moment ago is not cached yet, because it could change again without getting a
/// new timestamp. Errors, pipes and files that report a wrong size are never cached.
///
/// A change that does not affect the timestamps is not noticed until the
/// [`lifetime`](Self::lifetime) is over. That can happen with a write through a memory map, or on
/// Windows when a program restores the modification time.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("page.html");
/// let cache = surefoot_file::ReadCache::new().max_size(8 << 20);
/// std::fs::write(&path, "old")?;
/// assert_eq!(*cache.read(&path)?, *b"old");
/// std::fs::write(&path, "new")?;
/// assert_eq!(cache.read_text(&path)?, "new");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("GetContentsWithCache"))]
#[must_use]
pub struct ReadCache {
    lifetime: Duration,
    max_size: u64,
    options: ReadOptions,
    entries: Mutex<Entries>,
}

impl ReadCache {
    /// Creates an empty cache. Threads can share it by reference, or in an `Arc`.
    pub fn new() -> ReadCache {
        ReadCache {
            lifetime: Duration::from_secs(60),
            max_size: 64 << 20,
            options: ReadOptions::new(),
            entries: Mutex::default(),
        }
    }

    /// Sets how long a file's content may be reused after it was read. The default is one minute.
    #[doc(alias("ttl"))]
    pub fn lifetime(self, lifetime: Duration) -> ReadCache {
        ReadCache { lifetime, ..self }
    }

    /// Sets the most bytes to keep, including the cache's own overhead. The default is 64 MiB.
    ///
    /// The least recently used files are dropped to make room. A file that is too large for the
    /// cache is read every time.
    pub fn max_size(self, max_size: u64) -> ReadCache {
        ReadCache { max_size, ..self }
    }

    /// Sets how files are decoded and how large one may be. The default is [`ReadOptions::new`].
    pub fn options(self, options: ReadOptions) -> ReadCache {
        ReadCache { options, ..self }
    }

    /// Returns the bytes of a file, from the cache if the file has not changed.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Arc<[u8]>> {
        let path = path.as_ref();
        self.load(path)
            .inspect_err(|_| self.entries().remove(path))
            .at("read", path)
            .advise(Role::Read, path)
    }

    /// Returns the text of a file, decoded as [`read_text`](crate::read_text) decodes it.
    pub fn read_text(&self, path: impl AsRef<Path>) -> Result<String> {
        self.options.decode(self.read(&path)?.to_vec()).at("read", path)
    }

    /// Removes every file from the cache.
    pub fn clear(&self) {
        *self.entries() = Entries::default();
    }

    fn load(&self, path: &Path) -> io::Result<Arc<[u8]>> {
        let (read_at, now) = (Instant::now(), SystemTime::now());
        let (file, meta) = open_file(path)?;
        let version = Version::of(&file, &meta);
        if let Some(content) = self.entries().reuse(path, version, self.lifetime) {
            return Ok(content);
        }
        let content: Arc<[u8]> = read_within(&file, meta.len(), self.options.max_size)?.into();
        // An empty file may be one under `/proc`, whose content comes and goes without a trace.
        let as_stated = !content.is_empty() && content.len() as u64 == meta.len();
        if let Some(version) = version.filter(|version| as_stated && version.is_settled(now)) {
            let entry = Entry { content: Arc::clone(&content), version, read_at, turn: 0 };
            self.entries().insert(path, entry, self.max_size);
        }
        Ok(content)
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for ReadCache {
    fn default() -> ReadCache {
        ReadCache::new()
    }
}

impl fmt::Debug for ReadCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReadCache")
            .field("lifetime", &self.lifetime)
            .field("max_size", &self.max_size)
            .finish_non_exhaustive()
    }
}

/// What differs once a file has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Version {
    id: FileId,
    len: u64,
    modified: SystemTime,
    changed: SystemTime,
}

impl Version {
    /// `None` if changes to this file cannot be told, so that it must be read every time.
    fn of(file: &File, meta: &Metadata) -> Option<Version> {
        meta.is_file().then_some(Version {
            id: FileId::of(file).ok()?,
            len: meta.len(),
            modified: meta.modified().ok()?,
            changed: sys::changed(meta)?,
        })
    }

    /// Whether any change after `now` is sure to get a later timestamp.
    fn is_settled(self, now: SystemTime) -> bool {
        // Timestamps come from a clock that ticks, on some filesystems only every two seconds.
        let fine = self.changed.duration_since(UNIX_EPOCH).is_ok_and(|t| t.subsec_nanos() != 0);
        let tick = Duration::from_millis(if fine { 50 } else { 2050 });
        now.duration_since(self.changed).is_ok_and(|age| age > tick)
    }
}

struct Entry {
    content: Arc<[u8]>,
    version: Version,
    read_at: Instant,
    /// Its key in `Entries::by_use`.
    turn: u64,
}

impl Entry {
    fn cost(&self, path: &Path) -> u64 {
        (self.content.len() + 2 * path.as_os_str().len()) as u64 + OVERHEAD
    }
}

#[derive(Default)]
struct Entries {
    by_path: HashMap<PathBuf, Entry>,
    /// The least recently used comes first.
    by_use: BTreeMap<u64, PathBuf>,
    turns: u64,
    size: u64,
}

impl Entries {
    /// The content of `path`, if it is still good. If not, it is forgotten.
    fn reuse(
        &mut self,
        path: &Path,
        version: Option<Version>,
        lifetime: Duration,
    ) -> Option<Arc<[u8]>> {
        // Files that nobody asks for again give their memory back too.
        self.evict_while(|_, oldest| oldest.read_at.elapsed() >= lifetime);
        let entry = self.by_path.get_mut(path)?;
        if Some(entry.version) != version || entry.read_at.elapsed() >= lifetime {
            self.remove(path);
            return None;
        }
        self.turns += 1;
        let key = self.by_use.remove(&std::mem::replace(&mut entry.turn, self.turns))?;
        self.by_use.insert(self.turns, key);
        Some(Arc::clone(&entry.content))
    }

    fn insert(&mut self, path: &Path, entry: Entry, max_size: u64) {
        self.remove(path);
        let Some(room) = max_size.checked_sub(entry.cost(path)) else { return };
        self.evict_while(|size, _| size > room);
        self.turns += 1;
        self.size += entry.cost(path);
        self.by_use.insert(self.turns, path.to_owned());
        self.by_path.insert(path.to_owned(), Entry { turn: self.turns, ..entry });
    }

    /// Forgets the least recently used entry while `evict`, given the total size, says so.
    fn evict_while(&mut self, evict: impl Fn(u64, &Entry) -> bool) {
        while let Some((_, path)) = self.by_use.first_key_value()
            && self.by_path.get(path).is_some_and(|oldest| evict(self.size, oldest))
        {
            self.remove(&path.clone());
        }
    }

    fn remove(&mut self, path: &Path) {
        // The stored spelling set the cost, and an equal path may be spelled differently.
        if let Some((path, entry)) = self.by_path.remove_entry(path) {
            self.by_use.remove(&entry.turn);
            self.size -= entry.cost(&path);
        }
    }
}
