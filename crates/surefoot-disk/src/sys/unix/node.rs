//! Unix: copying a symlink, a FIFO, a socket or a device, which is recreated and never opened.

use std::ffi::OsStr;
use std::hash::{Hash, Hasher};
use std::io;
use std::path::PathBuf;

use rustix::fs::{self as at, AtFlags, FileType, Gid, Mode, Stat, Timespec, Timestamps, Uid};
use rustix::io::Errno;

use super::attributes::{Attributes, give_acl, hands_down_group};
use super::dir::Dir;
use super::extended::Extended;
use super::filesystem::where_permitted;
use super::id::FileId;
use super::presence::announce;
use crate::choices::{Keep, Links};
use crate::hidden;

#[derive(Debug)]
pub(crate) struct Node {
    stat: Stat,
    body: Body,
}

#[derive(Debug)]
enum Body {
    Link(PathBuf),
    Special(Attributes),
}

#[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
impl Node {
    pub(crate) fn read(dir: &Dir, name: &OsStr, links: Links) -> io::Result<Node> {
        let stat = dir.stat(name, links)?;
        let body = match FileType::from_raw_mode(stat.st_mode) {
            FileType::Symlink => Body::Link(dir.read_link(name)?),
            FileType::RegularFile | FileType::Directory => {
                return Err(io::Error::other("it was replaced during the copy"));
            }
            _ => Body::Special(Attributes::unopened(dir, name, &stat, Keep::AsCopy)?),
        };
        Ok(Node { stat, body })
    }

    pub(crate) fn id_if_shared(&self) -> Option<FileId> {
        (self.stat.st_nlink > 1).then(|| FileId::from_stat(&self.stat))
    }

    pub(crate) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        match &self.body {
            Body::Link(target) => Ok(at::symlinkat(target, dir, name)?),
            Body::Special(_) => make_special(dir, name, &self.stat),
        }
    }

    /// Gives the copy at `name` the attributes that `keep` asks for.
    pub(crate) fn give(&self, dir: &Dir, name: &OsStr, keep: Keep) -> io::Result<()> {
        if matches!(self.body, Body::Link(_)) && follows_links(dir)? {
            return Ok(());
        }
        let chown = |uid: Option<u32>| {
            let (uid, gid) = (uid.map(Uid::from_raw), Some(Gid::from_raw(self.stat.st_gid)));
            where_permitted(at::chownat(dir, name, uid, gid, AtFlags::SYMLINK_NOFOLLOW))
        };
        if keep == Keep::AsMove && chown(Some(self.stat.st_uid))?.is_none() {
            chown(None)?;
        }
        if let Body::Special(own) = &self.body {
            let gid = || dir.stat(name, Links::Keep).map(|now| now.st_gid);
            let rights = match keep {
                Keep::AsMove => own.rights_in_group(gid()?, 0),
                _ if !own.group_decides_reading() || gid()? == own.gid => {
                    own.rights_in_group(own.gid, 0)
                }
                _ if hands_down_group(dir)? => own.rights_in_group(gid()?, 7),
                _ => chown(None).and_then(|_| Ok(own.rights_in_group(gid()?, 0)))?,
            };
            let mode = match Extended::named(dir, name) {
                Some(extended) => give_acl(&extended, rights, keep)?,
                None => rights.without_acl().mode,
            };
            let mode = Mode::from_bits_truncate((mode & 0o777) as _);
            where_permitted(at::chmodat(dir, name, mode, AtFlags::empty()))?;
        }
        let Stat { st_atime, st_atime_nsec, st_mtime, st_mtime_nsec, .. } = self.stat;
        let times = Timestamps {
            last_access: Timespec { tv_sec: st_atime as _, tv_nsec: st_atime_nsec as _ },
            last_modification: Timespec { tv_sec: st_mtime as _, tv_nsec: st_mtime_nsec as _ },
        };
        where_permitted(at::utimensat(dir, name, &times, AtFlags::SYMLINK_NOFOLLOW)).map(drop)
    }
}

/// Whether the times or the owner that are meant for a symlink in `dir` would go to what it points
/// to, as they do through sshfs. A broken symlink shows that, and can come to no harm.
pub(super) fn follows_links(dir: &Dir) -> io::Result<bool> {
    if !dir.filesystem().is_fuse() {
        return Ok(false);
    }
    let probe = hidden::random(|ticket| announce(dir, ticket));
    at::symlinkat(hidden::random(|_| None), dir, &probe)?;
    let time = Timespec { tv_sec: 0, tv_nsec: 0 };
    let times = Timestamps { last_access: time, last_modification: time };
    let dated = at::utimensat(dir, &probe, &times, AtFlags::SYMLINK_NOFOLLOW);
    dir.remove_file(&probe).map(|()| dated == Err(Errno::NOENT))
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.stat.st_mode, self.stat.st_rdev).hash(hasher);
        if let Body::Link(target) = &self.body {
            target.as_os_str().hash(hasher);
        }
    }
}

#[cfg(not(target_vendor = "apple"))]
#[allow(clippy::unnecessary_cast, reason = "the field's type differs between systems")]
fn make_special(dir: &Dir, name: &OsStr, like: &Stat) -> io::Result<()> {
    let kind = FileType::from_raw_mode(like.st_mode);
    Ok(at::mknodat(dir, name, kind, Mode::empty(), like.st_rdev as _)?)
}

#[cfg(target_vendor = "apple")]
fn make_special(dir: &Dir, name: &OsStr, like: &Stat) -> io::Result<()> {
    if FileType::from_raw_mode(like.st_mode) != FileType::Fifo {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "it is a socket or a device"));
    }
    mkfifo(dir, name, Mode::empty())
}

/// It goes by the path, since a program that names `mkfifoat` does not start before macOS 13.
#[cfg(target_vendor = "apple")]
#[expect(unsafe_code, reason = "rustix has no mkfifo for macOS")]
pub(super) fn mkfifo(dir: &Dir, name: &OsStr, mode: Mode) -> io::Result<()> {
    let path = [at::getpath(dir)?.as_bytes(), name.as_encoded_bytes()].join(&b'/');
    let path = std::ffi::CString::new(path)?;
    // SAFETY: the path is NUL-terminated and outlives the call.
    match unsafe { libc::mkfifo(path.as_ptr(), mode.bits()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
