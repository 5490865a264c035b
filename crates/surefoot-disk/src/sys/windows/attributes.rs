//! Windows: carrying a file's times and its read-only and hidden marks over to another.

use std::ffi::OsStr;
use std::fs::{File, FileTimes, Metadata, Permissions};
use std::hash::Hash;
use std::io;

use windows_sys::Win32::Storage::FileSystem::FILE_WRITE_ATTRIBUTES;

use super::dir::Dir;
use super::file::open_any;
use crate::choices::{Keep, Links};

/// What a file has apart from its content. Owners and access lists come from the directory.
#[derive(Clone, Debug)]
pub struct Attributes {
    /// Holds all of the file's marks, not only read-only.
    permissions: Permissions,
    times: FileTimes,
}

impl Attributes {
    /// The marks and the times.
    pub fn new(meta: &Metadata) -> Attributes {
        let times = meta.modified().map(|changed| FileTimes::new().set_modified(changed));
        Attributes { permissions: meta.permissions(), times: times.unwrap_or_default() }
    }

    /// Those of an open file that `keep` asks for.
    pub fn of(_file: &File, meta: &Metadata, _keep: Keep) -> io::Result<Attributes> {
        Ok(Attributes::new(meta))
    }

    pub(crate) fn at(dir: &Dir, name: &OsStr) -> io::Result<Attributes> {
        Ok(Attributes::new(&dir.join(name).metadata()?))
    }

    /// Changes nothing.
    #[must_use]
    pub fn private(self) -> Attributes {
        self
    }

    /// Changes nothing.
    #[must_use]
    pub fn within(self, _allowed: u32) -> Attributes {
        self
    }

    /// The same, leaving a file's times as they are.
    pub(crate) fn without_times(self) -> Attributes {
        Attributes { times: FileTimes::new(), ..self }
    }

    /// Changes nothing.
    #[must_use]
    pub(crate) fn with_mode(self, _mode: u32) -> Attributes {
        self
    }

    /// What two names of one file must agree on.
    pub(crate) fn summary(&self) -> impl Hash {
        self.permissions.readonly()
    }

    /// A mode, which is ignored.
    pub fn staging_mode(&self) -> u32 {
        0o600
    }

    pub(crate) fn audience(&self, _dir: &Dir, _old: Option<&Attributes>) -> io::Result<u32> {
        Ok(0o7777)
    }

    /// Gives the marks.
    pub fn give_all(&self, file: &File) -> io::Result<()> {
        file.set_permissions(self.permissions.clone())
    }

    /// Gives the marks to a new copy.
    pub fn give_as_copy(&self, file: &File, _dir: &Dir) -> io::Result<()> {
        self.give_all(file)
    }

    pub(crate) fn give_over(&self, _old: &Attributes, file: &File) -> io::Result<()> {
        self.give_all(file)
    }

    /// The marks of `other`, with this file's read-only mark.
    pub fn permissions_for(&self, other: &Metadata) -> Permissions {
        let mut permissions = other.permissions();
        permissions.set_readonly(self.permissions.readonly());
        permissions
    }

    /// Gives the modification time.
    pub fn give_times(&self, file: &File) -> io::Result<()> {
        file.set_times(self.times)
    }
}

/// Does nothing.
pub fn make_private(_file: &File) -> io::Result<()> {
    Ok(())
}

/// Does nothing.
pub(crate) fn set_mode(_file: &File, _mode: u32) -> io::Result<()> {
    Ok(())
}

impl Dir {
    /// Those of its own attributes that `keep` asks for.
    pub fn attributes(&self, _keep: Keep) -> io::Result<Attributes> {
        Ok(Attributes::new(&self.path().metadata()?))
    }

    /// Gives a new directory the attributes of the one that it is a copy of.
    pub(crate) fn give(&self, attributes: &Attributes, _keep: Keep) -> io::Result<()> {
        self.restore_mode_and_times(attributes)
    }

    pub(crate) fn restore_mode_and_times(&self, own: &Attributes) -> io::Result<()> {
        let dir = open_any(self.path(), FILE_WRITE_ATTRIBUTES, Links::Follow)?;
        own.give_times(&dir).and_then(|()| own.give_all(&dir))
    }
}
