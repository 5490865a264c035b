//! Windows: what a copy needs beyond regular files.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::windows::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, symlink_dir, symlink_file};
use std::path::PathBuf;

use surefoot_excl::internal::{Dir, Kind, Links};
use surefoot_file::internal::Attributes;
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_BACKUP_SEMANTICS, FILE_WRITE_ATTRIBUTES};

use crate::copy::Keep;

/// The volume and index of something that has several names.
pub(crate) type Shared = (u64, u64);

pub(crate) fn shared(file: &File, _meta: &Metadata) -> io::Result<Option<Shared>> {
    let info = winapi_util::file::information(file)?;
    Ok((info.number_of_links() > 1).then(|| (info.volume_serial_number(), info.file_index())))
}

/// A symbolic link or a junction. Both are recreated as symbolic links.
pub(crate) struct Node {
    target: PathBuf,
    to_dir: bool,
}

impl Node {
    pub(crate) fn read(dir: &Dir, name: &OsStr, _links: Links) -> io::Result<Node> {
        let path = dir.join(name);
        let to_dir = fs::symlink_metadata(&path)?.file_type().is_symlink_dir();
        Ok(Node { target: fs::read_link(path)?, to_dir })
    }

    pub(crate) fn shared(&self) -> Option<Shared> {
        None
    }

    pub(crate) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        let create = if self.to_dir { symlink_dir } else { symlink_file };
        create(&self.target, dir.join(name))
    }

    pub(crate) fn give_owner(&self, _dir: &Dir, _name: &OsStr) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn give_mode_and_times(&self, _dir: &Dir, _name: &OsStr) -> io::Result<()> {
        Ok(())
    }
}

/// What an entry leads to, if anything, and its length.
pub(crate) fn inspect(dir: &Dir, name: &OsStr, links: Links) -> io::Result<(Kind, u64)> {
    let path = dir.join(name);
    let meta =
        if links == Links::Follow { fs::metadata(path) } else { fs::symlink_metadata(path) }?;
    Ok((meta.file_type().into(), meta.len()))
}

/// Numbers that change when an entry is replaced or, unless it is a directory, written to.
pub(crate) fn version(dir: &Dir, name: &OsStr) -> io::Result<[u64; 4]> {
    let meta = fs::symlink_metadata(dir.join(name))?;
    Ok(if meta.is_dir() { [0; 4] } else { [1, meta.len(), meta.last_write_time(), 0] })
}

pub(crate) fn dir_attributes(dir: &Dir, _keep: Keep) -> io::Result<Attributes> {
    Ok(Attributes::new(&dir.path().metadata()?))
}

pub(crate) fn give_dir_attributes(
    dir: &Dir,
    attributes: &Attributes,
    keep: Keep,
) -> io::Result<()> {
    let mut access = File::options();
    access.access_mode(FILE_WRITE_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
    keep.give(attributes, &access.open(dir.path())?)
}

/// Whether one call can sync a whole filesystem and report its failures.
pub(crate) const SYNCS_FILESYSTEMS: bool = false;

pub(crate) fn sync_filesystem(_dir: &Dir) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
