//! Linux, macOS and their kin.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{CWD, Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};
use walkdir::cursor::Dir;

/// Opens a name without touching what it names. Where the system cannot, this needs read access.
#[cfg(any(target_os = "linux", target_os = "android"))]
const LOCATE: OFlags = OFlags::PATH;
#[cfg(not(any(target_os = "linux", target_os = "android")))]
const LOCATE: OFlags = OFlags::NONBLOCK.union(OFlags::NOCTTY);

/// The string that `OsStr::as_encoded_bytes` gave these bytes for.
pub(crate) fn os_str(bytes: &[u8]) -> Cow<'_, OsStr> {
    Cow::Borrowed(OsStr::from_bytes(bytes))
}

/// Whether a name that is added to `path` needs a separator before it.
pub(crate) fn needs_separator(path: &[u8]) -> bool {
    path.last().is_some_and(|&last| last != b'/')
}

/// The device and inode numbers as they are. Unlike a `FileId`, they do not depend on the path or
/// on the number of links, and so two files may have the same.
pub(crate) type Inode = (u64, u64);

pub(crate) fn inode(_file: &File, metadata: &Metadata) -> io::Result<Inode> {
    Ok((metadata.dev(), metadata.ino()))
}

pub(crate) fn link_count(_file: &File, metadata: &Metadata) -> io::Result<u64> {
    Ok(metadata.nlink())
}

/// Makes room for `count` more open files at once.
///
/// Linux doubles a process's table of descriptors when it is full, and while there are other
/// threads, each doubling stalls for many milliseconds.
pub(crate) fn expect_descriptors(count: usize) {
    if let (Ok(lowest), Ok(count)) = (open_at(CWD, b"/", LOCATE), i32::try_from(count)) {
        // If this fails, the table grows as usual.
        let _ = rustix::io::fcntl_dupfd_cloexec(&lowest, lowest.as_raw_fd().saturating_add(count));
    }
}

/// How many more files the process may open, or 0 if there is no `/proc` to tell.
pub(crate) fn free_descriptors() -> usize {
    let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
    let limit = limit.and_then(|limit| limit.try_into().ok()).unwrap_or(usize::MAX);
    fs::read_dir("/proc/self/fd").map_or(0, |open| limit.saturating_sub(open.count()))
}

/// What the system says of a path whose links go round in a circle.
pub(crate) fn link_loop() -> io::Error {
    Errno::LOOP.into()
}

/// Opens the directory at a path of any length.
pub(crate) fn open_dir(path: &Path) -> io::Result<Dir> {
    match Dir::open(path) {
        Err(error) if is_too_far(&error) => open_in_stages(path, OFlags::DIRECTORY).map(Dir::from),
        result => result,
    }
}

/// Opens a directory in `parent`, unless it is a link.
pub(crate) fn open_real_dir(parent: &Dir, name: &OsStr) -> io::Result<Dir> {
    match open_at(parent, name.as_bytes(), OFlags::DIRECTORY | OFlags::NOFOLLOW) {
        Err(Errno::LOOP) => Err(Errno::NOTDIR.into()),
        result => Ok(result?.into()),
    }
}

/// The metadata at a path of any length.
pub(crate) fn metadata(path: &Path, follow_link: bool) -> io::Result<Metadata> {
    let (direct, flags) = match follow_link {
        true => (fs::metadata(path), LOCATE),
        false => (fs::symlink_metadata(path), LOCATE | OFlags::NOFOLLOW),
    };
    match direct {
        // Only an open file yields the standard library's metadata without a path.
        Err(error) if is_too_far(&error) => File::from(open_in_stages(path, flags)?).metadata(),
        result => result,
    }
}

/// Opens a path of any length for reading. `None` if it is not a regular file.
pub(crate) fn open_regular(path: &Path, follow_link: bool) -> io::Result<Option<(File, Metadata)>> {
    let flags = read_flags(follow_link);
    let opened = match open_at(CWD, path.as_os_str().as_bytes(), flags).map_err(io::Error::from) {
        Err(error) if is_too_far(&error) => open_in_stages(path, flags),
        result => result,
    };
    super::if_regular(opened.map(File::from), path, follow_link)
}

/// Like [`open_regular`], for the entry `name` of `parent`. This saves resolving its `path`.
pub(crate) fn open_regular_in(
    parent: &Dir,
    name: &OsStr,
    path: &Path,
    follow_link: bool,
) -> io::Result<Option<(File, Metadata)>> {
    let opened = open_at(parent, name.as_bytes(), read_flags(follow_link));
    super::if_regular(opened.map(File::from).map_err(io::Error::from), path, follow_link)
}

/// Should a file be a FIFO or a terminal, opening it must neither wait nor adopt it.
fn read_flags(follow_link: bool) -> OFlags {
    let flags = OFlags::NONBLOCK | OFlags::NOCTTY;
    if follow_link { flags } else { flags | OFlags::NOFOLLOW }
}

/// Whether a path may have failed for holding more bytes or more links than one call takes.
fn is_too_far(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::NAMETOOLONG | Errno::LOOP))
}

/// Resolves `path` a few components at a time.
fn open_in_stages(path: &Path, flags: OFlags) -> io::Result<OwnedFd> {
    // Within every system's limits on a path's bytes and links.
    const BYTES: usize = 1000;
    const COMPONENTS: usize = 16;

    let mut reached: Option<OwnedFd> = None;
    let mut rest = path.as_os_str().as_bytes();
    loop {
        let from = reached.as_ref().map_or(CWD, AsFd::as_fd);
        let starts_name = |&at: &usize| rest[at - 1] == b'/' && rest[at] != b'/';
        let Some(cut) = (1..rest.len().min(BYTES)).filter(starts_name).take(COMPONENTS).last()
        else {
            return Ok(open_at(from, rest, flags)?);
        };
        reached = Some(open_at(from, &rest[..cut], LOCATE | OFlags::DIRECTORY)?);
        rest = &rest[cut..];
    }
}

fn open_at(dir: impl AsFd, path: &[u8], flags: OFlags) -> Result<OwnedFd, Errno> {
    retry_on_intr(|| rustix::fs::openat(&dir, path, flags | OFlags::CLOEXEC, Mode::empty()))
}
