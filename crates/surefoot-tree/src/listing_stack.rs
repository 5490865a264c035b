//! The directories between a root and the current entry, each with the names left to visit in it.
//!
//! The write path goes down a tree with a `Descent`, which holds only open directories and leaves
//! reading them to its caller. A walk needs more: the current path as text, whole listings that can
//! be sorted or handed to another thread, and walkdir's reader, which reuses one buffer.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io;
use std::mem;
use std::path::{MAIN_SEPARATOR_STR, Path};

use surefoot_disk::FileId;
use walkdir::cursor::{Dir, ReadDir, ReadDirBuffer};

use crate::FileType;
use crate::listing::Listing;
use crate::sys;

/// How many directories one walk keeps open, over all its threads.
pub(crate) const MAX_OPEN: usize = 24;

/// Whether this is `.` or `..`.
pub(crate) fn is_dots(name: &[u8]) -> bool {
    matches!(name, b"." | b"..")
}

/// A position in a tree. Each level carries a `T` for the caller.
///
/// A directory is read whole when it is entered, so it can be closed at any time. It is opened
/// again when needed, and checked to be the same directory.
#[derive(Debug)]
pub(crate) struct ListingStack<T> {
    /// The current entry's path, as encoded bytes. Every level's path is a prefix of it.
    path: Vec<u8>,
    /// Where the current entry's name starts in `path`.
    name_start: usize,
    levels: Vec<Level<T>>,
    max_open: usize,
    /// Memory left by earlier directories.
    spare_buffer: Option<ReadDirBuffer>,
    spare_listing: Listing,
}

#[derive(Debug)]
struct Level<T> {
    /// The length of the directory's path, with the separator that a name needs after it.
    prefix_len: usize,
    handle: Handle,
    listing: Listing,
    state: T,
}

#[derive(Debug)]
enum Handle {
    /// A reader does not give its directory back.
    Read(ReadDir),
    Open(Dir),
    Closed(FileId),
    /// Never opened, or closed with no way to know it again.
    Unknown,
}

impl Handle {
    fn dir(&self) -> Option<&Dir> {
        match self {
            Handle::Read(reader) => Some(reader.dir()),
            Handle::Open(dir) => Some(dir),
            Handle::Closed(_) | Handle::Unknown => None,
        }
    }

    fn close(&mut self) {
        if let Some(dir) = self.dir() {
            *self = FileId::of(dir).map_or(Handle::Unknown, Handle::Closed);
        }
    }

    fn try_clone(&self) -> io::Result<Handle> {
        match (self, self.dir()) {
            (_, Some(dir)) => dir.try_clone().map(Handle::Open),
            (Handle::Closed(id), _) => Ok(Handle::Closed(*id)),
            _ => Ok(Handle::Unknown),
        }
    }
}

impl<T> ListingStack<T> {
    /// Starts with `root` as the current entry.
    pub(crate) fn new(root: &Path, max_open: usize) -> ListingStack<T> {
        ListingStack {
            path: root.as_os_str().as_encoded_bytes().to_vec(),
            name_start: 0,
            levels: Vec::new(),
            max_open,
            spare_buffer: None,
            spare_listing: Listing::default(),
        }
    }

    /// Keeps fewer directories open from now on, so that other threads can have their share.
    pub(crate) fn limit_open(&mut self, max_open: usize) {
        self.max_open = max_open;
        self.levels.iter_mut().rev().skip(max_open).for_each(|level| level.handle.close());
    }

    /// The current entry's path.
    pub(crate) fn path(&self) -> Cow<'_, OsStr> {
        sys::os_str(&self.path)
    }

    /// The current entry's name, as encoded bytes.
    pub(crate) fn name(&self) -> &[u8] {
        &self.path[self.name_start..]
    }

    pub(crate) fn path_len(&self) -> usize {
        self.path.len()
    }

    /// The path that was current when [`path_len`](Self::path_len) was `len`, at or above here.
    pub(crate) fn path_at(&self, len: usize) -> Cow<'_, OsStr> {
        sys::os_str(&self.path[..len])
    }

    /// The state of the innermost directory.
    pub(crate) fn state(&self) -> Option<&T> {
        self.levels.last().map(|level| &level.state)
    }

    /// Makes the next name in the innermost directory current, and returns its type.
    pub(crate) fn advance(&mut self) -> Option<FileType> {
        let level = self.levels.last_mut()?;
        let (name, file_type) = level.listing.take()?;
        self.name_start = level.prefix_len;
        self.path.truncate(level.prefix_len);
        self.path.extend_from_slice(name);
        Some(file_type)
    }

    /// Forgets the rest of the innermost directory.
    pub(crate) fn skip_rest(&mut self) {
        if let Some(level) = self.levels.last_mut() {
            level.listing.clear();
        }
    }

    /// The type of what the current entry leads to.
    pub(crate) fn target_type(&mut self) -> io::Result<FileType> {
        match self.within_parent()? {
            Some((parent, name)) => Ok(FileType::listed(parent.metadata(name)?.file_type())),
            None => Ok(sys::metadata(self.path().as_ref(), true)?.file_type().into()),
        }
    }

    /// Opens the current entry as a directory.
    pub(crate) fn open(&mut self, follow_link: bool) -> io::Result<Dir> {
        match self.within_parent()? {
            Some((parent, name)) if follow_link => parent.open_dir(name),
            Some((parent, name)) => sys::open_real_dir(parent, &name),
            None => open_path(&self.path),
        }
    }

    /// The current entry's open directory and its name. `None` if it must be reached by its path.
    pub(crate) fn within_parent(&mut self) -> io::Result<Option<(&Dir, Cow<'_, OsStr>)>> {
        self.reopen()?;
        let parent = self.levels.last().and_then(|level| level.handle.dir());
        // Windows knows these two only as parts of a path.
        Ok(parent.filter(|_| !is_dots(self.name())).map(|dir| (dir, sys::os_str(self.name()))))
    }

    /// Opens the innermost directory by its path, if it was closed.
    fn reopen(&mut self) -> io::Result<()> {
        let Some(level) = self.levels.last_mut() else { return Ok(()) };
        let Handle::Closed(id) = level.handle else { return Ok(()) };
        let dir = open_path(&self.path[..level.prefix_len])?;
        if FileId::of(&dir)? != id {
            return Err(io::Error::other("a directory above it was replaced during the walk"));
        }
        level.handle = Handle::Open(dir);
        Ok(())
    }

    /// Goes into the current entry, whose listing starts empty.
    pub(crate) fn enter(&mut self, state: T) -> &mut Listing {
        if sys::needs_separator(&self.path) {
            self.path.extend_from_slice(MAIN_SEPARATOR_STR.as_bytes());
        }
        let index = self.levels.len();
        if let Some(oldest) = index.checked_sub(self.max_open) {
            self.levels[oldest].handle.close();
        }
        let listing = mem::take(&mut self.spare_listing);
        let prefix_len = self.path.len();
        self.levels.push(Level { prefix_len, handle: Handle::Unknown, listing, state });
        &mut self.levels[index].listing
    }

    /// Adds the names in `dir`, which is the directory just entered, to its listing.
    pub(crate) fn read(&mut self, dir: Dir) -> io::Result<()> {
        let Some(level) = self.levels.last_mut() else { return Ok(()) };
        let mut reader = dir.read_dir(self.spare_buffer.take().unwrap_or_default())?;
        let outcome = level.listing.read(&mut reader);
        self.spare_buffer = reader.take_buffer();
        level.handle = Handle::Read(reader);
        outcome
    }

    /// The state and the listing of the innermost directory.
    pub(crate) fn innermost(&self) -> Option<(&T, &Listing)> {
        self.levels.last().map(|level| (&level.state, &level.listing))
    }

    /// Drops from the listing of the directory just entered what `keep` refuses.
    pub(crate) fn retain(&mut self, keep: impl Fn(&T, &[u8], FileType) -> bool) {
        if let Some(Level { listing, state, .. }) = self.levels.last_mut() {
            listing.retain(|name, file_type| keep(state, name, file_type));
        }
    }

    /// Sorts the listing of the directory just entered.
    pub(crate) fn sort(&mut self) {
        if let Some(level) = self.levels.last_mut() {
            level.listing.sort();
        }
    }

    /// Goes up from the innermost directory, and returns its state.
    pub(crate) fn leave(&mut self) -> Option<T> {
        let Level { handle, mut listing, state, .. } = self.levels.pop()?;
        // `..` costs one call at any depth. Where it leads elsewhere, the path has to serve.
        if let Some(parent) = self.levels.last_mut()
            && let Handle::Closed(id) = parent.handle
            && let Some(Ok(dir)) = handle.dir().map(|child| child.open_dir(".."))
            && FileId::of(&dir).is_ok_and(|found| found == id)
        {
            parent.handle = Handle::Open(dir);
        }
        listing.clear();
        self.spare_listing = listing;
        Some(state)
    }

    /// Hands over half of what is left in the outermost unfinished directory, where most work lies.
    pub(crate) fn split(&mut self) -> Option<ListingStack<T>>
    where
        T: Clone,
    {
        let level = self.levels.iter_mut().find(|level| !level.listing.is_spent())?;
        // With no descriptor to spare, the work stays here.
        let handle = level.handle.try_clone().ok()?;
        let Level { prefix_len, .. } = *level;
        let mut other =
            ListingStack::new(sys::os_str(&self.path[..prefix_len]).as_ref(), self.max_open);
        let (listing, state) = (level.listing.split(), level.state.clone());
        other.levels.push(Level { prefix_len, handle, listing, state });
        Some(other)
    }
}

/// An empty path stands for the working directory, so that names in it need no `./`.
fn open_path(path: &[u8]) -> io::Result<Dir> {
    sys::open_dir(sys::os_str(if path.is_empty() { b"." } else { path }).as_ref())
}
