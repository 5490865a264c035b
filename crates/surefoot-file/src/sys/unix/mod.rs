//! Unix: access checks, times, devices and holes.

mod attributes;
mod lock;

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rustix::fs::{self as at, Access, AtFlags, OFlags, SeekFrom, Timespec, Timestamps};
use rustix::io::Errno;

pub use attributes::{Attributes, where_permitted};
pub(crate) use lock::Lock;

/// How long a write waits for a FIFO's reader to arrive.
const READER_WAIT: Duration = Duration::from_secs(3);

pub(crate) fn link_count(_path: &Path, meta: &Metadata) -> io::Result<u64> {
    Ok(meta.nlink())
}

/// When the file last changed in any way. Unlike the modification time, this cannot be put back.
pub(crate) fn changed(meta: &Metadata) -> Option<SystemTime> {
    let (seconds, nanos) = (meta.ctime().try_into().ok()?, meta.ctime_nsec().try_into().ok()?);
    UNIX_EPOCH.checked_add(Duration::new(seconds, nanos))
}

/// The mode bits of the owner, and of the group and of others if they may read the file.
#[cfg(feature = "gzip")]
pub(crate) fn audience(meta: &Metadata) -> u32 {
    // The mode of a pipe says nothing about what flows through it.
    let readers = if meta.is_file() { meta.mode() & 0o044 } else { 0o044 };
    0o7700 | readers | readers >> 1 | readers >> 2
}

pub(crate) fn check_readable(path: &Path) -> io::Result<()> {
    Ok(at::accessat(at::CWD, path, Access::READ_OK, AtFlags::EACCESS)?)
}

pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    let search = if path.is_dir() { Access::EXEC_OK } else { Access::empty() };
    Ok(at::accessat(at::CWD, path, Access::WRITE_OK | search, AtFlags::EACCESS)?)
}

pub(crate) fn set_creation_mode(access: &mut OpenOptions, mode: u32) {
    access.mode(mode);
}

pub(crate) fn make_private(file: &File) -> io::Result<()> {
    match file.metadata()?.mode() {
        mode if mode & 0o077 == 0 => Ok(()),
        mode => file.set_permissions(Permissions::from_mode(mode & 0o700)),
    }
}

pub(crate) fn set_times(
    path: &Path,
    accessed: Option<SystemTime>,
    modified: SystemTime,
) -> io::Result<()> {
    let unchanged = Timespec { tv_sec: 0, tv_nsec: at::UTIME_OMIT };
    stamp(path, accessed.map_or(Ok(unchanged), timespec)?, timespec(modified)?)
}

/// Unlike setting a chosen time, this is open to anyone who may write the file.
pub(crate) fn set_times_to_now(path: &Path) -> io::Result<()> {
    let now = Timespec { tv_sec: 0, tv_nsec: at::UTIME_NOW };
    stamp(path, now, now)
}

fn stamp(path: &Path, last_access: Timespec, last_modification: Timespec) -> io::Result<()> {
    let times = Timestamps { last_access, last_modification };
    Ok(at::utimensat(at::CWD, path, &times, AtFlags::empty())?)
}

fn timespec(time: SystemTime) -> io::Result<Timespec> {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => Timespec::try_from(after),
        Err(before) => Timespec::try_from(before.duration()).map(|before| -before),
    }
    .map_err(|_| io::Error::new(ErrorKind::InvalidInput, "the time is out of range"))
}

/// Devices are told by their metadata here.
pub(crate) fn names_device(_path: &Path) -> bool {
    false
}

/// Whether `link` is one of those in /proc that stand for an open file.
pub(crate) fn is_descriptor_link(link: &Path) -> io::Result<bool> {
    #[cfg(target_os = "linux")]
    return Ok(at::statfs(link.with_file_name("."))?.f_type == at::PROC_SUPER_MAGIC);
    #[cfg(not(target_os = "linux"))]
    Ok(link.starts_with("/dev/fd"))
}

pub(super) fn without_waiting(access: &mut OpenOptions) -> &mut OpenOptions {
    access.custom_flags((OFlags::NONBLOCK | OFlags::NOCTTY).bits().cast_signed())
}

/// Opens a device or a FIFO for writing, without waiting for ever for a reader.
pub(crate) fn open_stream(path: &Path) -> io::Result<File> {
    let start = Instant::now();
    loop {
        match without_waiting(File::options().write(true)).open(path) {
            Ok(file) => {
                at::fcntl_setfl(&file, at::fcntl_getfl(&file)? - OFlags::NONBLOCK)?;
                return Ok(file);
            }
            Err(error)
                if Errno::from_io_error(&error) != Some(Errno::NXIO)
                    || !fs::metadata(path)?.file_type().is_fifo() =>
            {
                return Err(error);
            }
            Err(_) if start.elapsed() > READER_WAIT => {
                return Err(io::Error::new(ErrorKind::TimedOut, "nothing reads from this FIFO"));
            }
            Err(_) => thread::sleep(Duration::from_millis(5)),
        }
    }
}

pub(crate) fn may_have_holes(meta: &Metadata) -> bool {
    meta.blocks().saturating_mul(512) < meta.len()
}

/// The first run of bytes within `range` that is not a hole.
pub(crate) fn next_data(file: &File, range: Range<u64>) -> io::Result<Option<Range<u64>>> {
    let run = at::seek(file, SeekFrom::Data(range.start))
        .and_then(|start| Ok(start..at::seek(file, SeekFrom::Hole(start))?.min(range.end)));
    let run = match run {
        Ok(run) if run.start >= range.end => return Ok(None),
        Err(Errno::NXIO) => return Ok(None),
        Ok(run) if run.start >= range.start && !run.is_empty() => run,
        // A filesystem that cannot say where its holes are has none to keep.
        Ok(_) | Err(Errno::INVAL | Errno::NOTSUP | Errno::NOSYS) => range,
        Err(errno) => return Err(errno.into()),
    };
    Ok(Some(run).filter(|run| !run.is_empty()))
}

/// Copies up to `len` bytes at `offset`, or returns `None` if a buffer must be used instead.
#[cfg(target_os = "linux")]
pub(crate) fn copy_in_kernel(
    from: &File,
    to: &File,
    offset: u64,
    len: u64,
) -> io::Result<Option<u64>> {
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
