//! Unix: extended attributes, which a filesystem or the caller's rights may not allow.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::PathBuf;

use xattr::FileExt;

use super::dir::Dir;
use super::filesystem::{Filesystem, in_proc};

pub(super) const ACCESS_ACL: &str = "system.posix_acl_access";
pub(super) const DEFAULT_ACL: &str = "system.posix_acl_default";

/// Only Linux keeps ACLs in extended attributes.
pub(super) const HAS_ACLS: bool = cfg!(any(target_os = "linux", target_os = "android"));

/// The way to an entry's extended attributes.
pub(super) enum Extended<'a> {
    Open(&'a File),
    /// For an entry that cannot be opened: its directory, and its path through `/proc`.
    Named(&'a Dir, PathBuf),
}

impl<'a> Extended<'a> {
    /// `None` where no call takes a directory and a name, and there is no `/proc`.
    pub(super) fn named(dir: &'a Dir, name: &OsStr) -> Option<Extended<'a>> {
        let path = in_proc("fd", dir).filter(|path| path.is_symlink())?;
        Some(Extended::Named(dir, path.join(name)))
    }

    /// `None` if they cannot be listed.
    pub(super) fn list(&self) -> io::Result<Option<Vec<OsString>>> {
        let names = self.if_possible(match self {
            Extended::Open(file) => file.list_xattr(),
            Extended::Named(_, path) => xattr::list(path),
        })?;
        Ok(names.map(Vec::from_iter))
    }

    pub(super) fn get(&self, name: &OsStr) -> io::Result<Option<Vec<u8>>> {
        let value = self.if_possible(match self {
            Extended::Open(file) => file.get_xattr(name),
            Extended::Named(_, path) => xattr::get(path, name),
        })?;
        Ok(value.flatten())
    }

    /// Returns whether it could be set.
    pub(super) fn set(&self, name: &OsStr, value: &[u8]) -> io::Result<bool> {
        let set = self.if_possible(match self {
            Extended::Open(file) => file.set_xattr(name, value),
            Extended::Named(_, path) => xattr::set(path, name, value),
        })?;
        Ok(set.is_some())
    }

    /// Removes an ACL that was inherited from the directory, if there is one.
    pub(super) fn disinherit(&self, name: &str) -> io::Result<()> {
        if !HAS_ACLS || self.get(name.as_ref())?.is_none() {
            return Ok(());
        }
        match self {
            Extended::Open(file) => file.remove_xattr(name),
            Extended::Named(_, path) => xattr::remove(path, name),
        }
    }

    fn if_possible<T>(&self, attempt: io::Result<T>) -> io::Result<Option<T>> {
        let on: BorrowedFd<'_> = match self {
            Extended::Open(file) => file.as_fd(),
            Extended::Named(dir, _) => dir.as_fd(),
        };
        match attempt {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(None),
            Err(error) if Filesystem::lacks_extra(on, &error) => Ok(None),
            other => other.map(Some),
        }
    }
}
