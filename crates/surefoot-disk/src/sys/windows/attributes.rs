//! Windows: carrying a file's ACL, encryption, times and marks, such as read-only, over to another.

use std::ffi::OsStr;
use std::fs::{File, FileTimes, Metadata, Permissions};
use std::hash::Hash;
use std::io::{self, ErrorKind};
use std::os::windows::fs::MetadataExt;

use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_ENCRYPTED, FILE_WRITE_ATTRIBUTES};

use super::acl::Acl;
use super::create::{ENCRYPTED, PRIVATE, PRIVATE_FOR_NOW};
pub use super::create::{make_private, narrow_acl, private_mode};
use super::dir::Dir;
use super::nt::Open;
use crate::choices::{Keep, Links};

/// What a file has apart from its content.
#[derive(Clone, Debug)]
pub struct Attributes {
    /// Holds all of the file's marks, not only read-only.
    permissions: Permissions,
    times: FileTimes,
    is_encrypted: bool,
    rights: Rights,
}

/// Who may use a file that is given the attributes.
#[derive(Clone, Debug, Hash)]
enum Rights {
    /// Whoever its directory says.
    Inherited,
    Listed(Acl),
    /// Only the caller.
    Private,
}

impl Attributes {
    /// All but the owner and the ACL.
    pub fn new(meta: &Metadata) -> Attributes {
        let times = meta.modified().map(|changed| FileTimes::new().set_modified(changed));
        Attributes {
            permissions: meta.permissions(),
            times: times.unwrap_or_default(),
            is_encrypted: meta.file_attributes() & FILE_ATTRIBUTE_ENCRYPTED != 0,
            rights: Rights::Inherited,
        }
    }

    /// Those of an open file that `keep` asks for. As is usual on Windows, a copy gets its ACL
    /// from its directory.
    pub fn of(file: &File, meta: &Metadata, keep: Keep) -> io::Result<Attributes> {
        let rights = match (keep == Keep::AsMove).then(|| Acl::of(file)).transpose() {
            // An ACL that may not be read cannot be kept, and nobody must gain by that.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => Rights::Private,
            acl => acl?.flatten().map_or(Rights::Inherited, Rights::Listed),
        };
        Ok(Attributes { rights, ..Attributes::new(meta) })
    }

    pub(crate) fn at(dir: &Dir, name: &OsStr) -> io::Result<Attributes> {
        let file = dir.open_entry(name, Open::existing(0, Links::Follow))?;
        Attributes::of(&file, &file.metadata()?, Keep::AsMove)
    }

    /// The same, with access for the caller alone.
    #[must_use]
    pub fn private(self) -> Attributes {
        Attributes { rights: Rights::Private, ..self }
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
        (self.permissions.readonly(), &self.rights)
    }

    /// A mode that encrypts a new file if this one is encrypted, and keeps others out of it until
    /// it is given this one's ACL.
    pub fn staging_mode(&self) -> u32 {
        let guard = match &self.rights {
            Rights::Inherited => 0,
            Rights::Listed(acl) if acl.is_inherited() => PRIVATE_FOR_NOW,
            Rights::Listed(_) | Rights::Private => PRIVATE,
        };
        0o600 | guard | if self.is_encrypted { ENCRYPTED } else { 0 }
    }

    /// Always `None`, since a mode cannot hold a file's marks.
    pub(crate) fn plain_mode(&self) -> Option<u32> {
        None
    }

    pub(crate) fn audience(&self, _dir: &Dir, _old: Option<&Attributes>) -> io::Result<u32> {
        Ok(0o7777)
    }

    /// Gives the marks, the ACL, and the owner where permitted.
    pub fn give_all(&self, file: &File) -> io::Result<()> {
        self.give_with(&self.rights, file)
    }

    /// Gives the marks to a new copy.
    pub fn give_as_copy(&self, file: &File, _dir: &Dir) -> io::Result<()> {
        self.give_all(file)
    }

    /// Gives the marks to a copy that replaces `old`, and the ACL of `old` unless it is private.
    pub(crate) fn give_over(&self, old: &Attributes, file: &File) -> io::Result<()> {
        let is_private = matches!(self.rights, Rights::Private);
        self.give_with(if is_private { &self.rights } else { &old.rights }, file)
    }

    fn give_with(&self, rights: &Rights, file: &File) -> io::Result<()> {
        match rights {
            Rights::Inherited => {}
            Rights::Listed(acl) => acl.give(file)?,
            Rights::Private => make_private(file)?,
        }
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

/// Does nothing.
pub(crate) fn set_mode(_file: &File, _mode: u32) -> io::Result<()> {
    Ok(())
}

/// Files have no modes here.
pub(crate) fn has_mode(_file: &File, _mode: u32) -> io::Result<bool> {
    Ok(false)
}

impl Dir {
    /// Those of its own attributes that `keep` asks for.
    pub fn attributes(&self, keep: Keep) -> io::Result<Attributes> {
        Attributes::of(self.as_file(), &self.as_file().metadata()?, keep)
    }

    /// Gives a new directory the attributes of the one that it is a copy of.
    pub(crate) fn give(&self, attributes: &Attributes, _keep: Keep) -> io::Result<()> {
        self.restore_mode_and_times(attributes)
    }

    pub(crate) fn restore_mode_and_times(&self, own: &Attributes) -> io::Result<()> {
        let dir = Open::existing(FILE_WRITE_ATTRIBUTES, Links::Keep).again(self.as_file())?;
        own.give_times(&dir).and_then(|()| own.give_all(&dir))
    }
}
