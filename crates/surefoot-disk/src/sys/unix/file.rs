//! Unix: calls on one open file.

use std::fs::{File, Metadata};
use std::io;
use std::ops::Range;
use std::os::fd::IntoRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustix::fs::{self as at, OFlags};
use surefoot_io::internal::Meter;

use super::filesystem::supported;
use crate::choices::{Data, Status};

/// Keeps an `open` from waiting on a FIFO, or from taking a terminal.
pub(super) const WITHOUT_WAITING: OFlags = OFlags::NONBLOCK.union(OFlags::NOCTTY);

pub(crate) fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(WITHOUT_WAITING.bits().cast_signed()).open(path)
}

/// Devices are told by their metadata here.
pub(crate) fn names_device(_path: &Path) -> bool {
    false
}

pub(crate) fn status_of(meta: &Metadata) -> Status {
    Status {
        kind: meta.file_type().into(),
        len: meta.len(),
        inode: meta.ino(),
        modified: (meta.mtime(), meta.mtime_nsec()),
        changed: (meta.ctime(), meta.ctime_nsec()),
    }
}

pub(crate) fn modified(status: &Status) -> Option<SystemTime> {
    let (seconds, nanos) = status.modified;
    UNIX_EPOCH.checked_add(Duration::new(seconds.max(0).cast_unsigned(), nanos.try_into().ok()?))
}

/// Closes a file that was written, and reports the error that a drop would lose.
///
/// NFS and sshfs write in the background, and may report a full disk only here. On Linux,
/// closing a duplicate of the file reports it too, and leaves the original open and locked.
#[expect(unsafe_code, reason = "std has no way to see the result of close")]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is owned, and is given up here.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}

/// Makes a file durable, by a blunter call where the filesystem lacks the exact one.
pub(crate) fn sync_file(file: &File) -> io::Result<()> {
    if supported(file.sync_all())? {
        return Ok(());
    }
    #[cfg(target_os = "linux")]
    let blunter = at::syncfs(file);
    // Some disks refuse the `F_FULLFSYNC` of macOS.
    #[cfg(not(target_os = "linux"))]
    let blunter = at::fsync(file);
    // With neither, the filesystem has nothing more to offer.
    supported(blunter).map(drop)
}

/// How much written data on the whole machine has not reached a disk yet. Zero if that is unknown.
pub(crate) fn unsynced_bytes() -> u64 {
    let info = std::fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let kibibytes = |line: &str| {
        let value = line.strip_prefix("Dirty:").or(line.strip_prefix("Writeback:"))?;
        value.trim_end_matches("kB").trim().parse::<u64>().ok()
    };
    info.lines().filter_map(kibibytes).sum::<u64>() << 10
}

/// Hints that `range` may go to the disk now, so that the last sync has little left to do. An
/// empty range reaches to the end of the file.
#[cfg(target_os = "linux")]
pub(crate) fn start_writeback(file: &File, range: Range<u64>) {
    // On dirty pages this starts the write and leaves them cached. The sync reports any failure.
    let len = std::num::NonZeroU64::new(range.end - range.start);
    _ = at::fadvise(file, range.start, len, at::Advice::DontNeed);
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn start_writeback(_file: &File, _range: Range<u64>) {}

pub(crate) fn may_have_holes(meta: &Metadata) -> bool {
    meta.blocks().saturating_mul(512) < meta.len()
}

/// Returns false: Linux copies in steps, and macOS clones a file as it creates it.
pub(crate) fn copy_whole(_: &File, _: &Metadata, _: &File, _: &Meter) -> io::Result<bool> {
    Ok(false)
}

/// Any file may have holes here.
pub(crate) fn allow_holes(_file: &File) -> io::Result<()> {
    Ok(())
}

/// The first run of bytes within `range` that is not a hole.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub(crate) fn next_data(file: &File, range: Range<u64>) -> io::Result<Data> {
    use rustix::fs::SeekFrom;
    use rustix::io::Errno;

    let run = at::seek(file, SeekFrom::Data(range.start))
        .and_then(|start| Ok(start..at::seek(file, SeekFrom::Hole(start))?.min(range.end)));
    match run {
        Ok(run) if run.start >= range.end => Ok(Data::None),
        Err(Errno::NXIO) => Ok(Data::None),
        Ok(run) if run.start >= range.start && !run.is_empty() => Ok(Data::At(run)),
        Ok(_) | Err(Errno::INVAL | Errno::NOTSUP | Errno::NOSYS) => Ok(Data::Unknown),
        Err(errno) => Err(errno.into()),
    }
}

/// `SEEK_DATA` has reported holes where there is data, on APFS and on FreeBSD's ZFS.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(crate) fn next_data(_file: &File, _range: Range<u64>) -> io::Result<Data> {
    Ok(Data::Unknown)
}

/// Copies up to `len` bytes at `offset`, or returns `None` if a buffer must be used instead.
#[cfg(target_os = "linux")]
pub(crate) fn copy_in_kernel(
    from: &File,
    to: &File,
    offset: u64,
    len: u64,
) -> io::Result<Option<u64>> {
    use rustix::io::Errno;

    let copy = || {
        at::copy_file_range(from, Some(&mut { offset }), to, Some(&mut { offset }), len as usize)
    };
    match rustix::io::retry_on_intr(copy) {
        // Some filesystems answer zero for "cannot", so only a read can confirm the end.
        Ok(0) => Ok(None),
        Ok(copied) => Ok(Some(copied as u64)),
        Err(
            Errno::XDEV
            | Errno::NOSYS
            | Errno::OPNOTSUPP
            | Errno::INVAL
            | Errno::PERM
            | Errno::BADF,
        ) => Ok(None),
        Err(errno) => Err(errno.into()),
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn copy_in_kernel(
    _: &File,
    _: &File,
    _offset: u64,
    _len: u64,
) -> io::Result<Option<u64>> {
    Ok(None)
}
