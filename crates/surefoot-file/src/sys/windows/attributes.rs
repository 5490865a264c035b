//! Windows: carrying a file's times and its read-only and hidden marks over to another.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::path::Path;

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

    /// Adds nothing.
    pub fn with_extended_at(self, _path: &Path) -> io::Result<Attributes> {
        Ok(self)
    }

    /// Adds nothing.
    pub fn with_extended_of(self, _file: &File) -> io::Result<Attributes> {
        Ok(self)
    }

    /// Changes nothing.
    pub fn private(self) -> Attributes {
        self
    }

    /// Changes nothing.
    pub fn within(self, _mask: u32) -> Attributes {
        self
    }

    /// A mode, which is ignored.
    pub fn staging_mode(&self) -> u32 {
        0o600
    }

    /// Gives the marks.
    pub fn give_all(&self, file: &File) -> io::Result<()> {
        self.give_mode(file)
    }

    /// Gives nothing.
    pub fn give_owner(&self, _file: &File) -> io::Result<()> {
        Ok(())
    }

    /// Gives nothing.
    pub fn give_extended(&self, _file: &File) -> io::Result<()> {
        Ok(())
    }

    /// Gives the marks.
    pub fn give_mode(&self, file: &File) -> io::Result<()> {
        file.set_permissions(self.permissions.clone())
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
