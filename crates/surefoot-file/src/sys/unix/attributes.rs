//! Unix: carrying a file's owner, mode, times and extended attributes over to another.

use std::ffi::{OsStr, OsString};
use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use surefoot_excl::internal::is_unsupported;
use xattr::{FileExt, XAttrs};

const ACCESS_LIST: &str = "system.posix_acl_access";
/// These sign the old content, and would make the new unreadable.
const SIGNATURES: [&str; 2] = ["security.ima", "security.evm"];
const SETUID: u32 = 0o4000;
const SETGID: u32 = 0o2000;

/// What a file has apart from its content.
#[derive(Clone, Debug)]
pub struct Attributes {
    uid: u32,
    gid: u32,
    mode: u32,
    times: FileTimes,
    extended: Vec<(OsString, Vec<u8>)>,
}

impl Attributes {
    /// All but the extended attributes.
    pub fn new(meta: &Metadata) -> Attributes {
        let times = match (meta.accessed(), meta.modified()) {
            (Ok(read), Ok(changed)) => FileTimes::new().set_accessed(read).set_modified(changed),
            _ => FileTimes::new(),
        };
        let mode = meta.mode() & 0o7777;
        Attributes { uid: meta.uid(), gid: meta.gid(), mode, times, extended: Vec::new() }
    }

    /// Adds the extended attributes of `path`, as far as they may be read.
    pub fn with_extended_at(self, path: &Path) -> io::Result<Attributes> {
        self.with_extended(xattr::list(path), |name| xattr::get(path, name))
    }

    /// Adds the extended attributes of `file`, as far as they may be read.
    pub fn with_extended_of(self, file: &File) -> io::Result<Attributes> {
        self.with_extended(file.list_xattr(), |name| file.get_xattr(name))
    }

    fn with_extended(
        mut self,
        names: io::Result<XAttrs>,
        get: impl Fn(&OsStr) -> io::Result<Option<Vec<u8>>>,
    ) -> io::Result<Attributes> {
        for name in where_permitted(names)?.into_iter().flatten() {
            if !SIGNATURES.iter().any(|signature| name == *signature)
                && let Some(value) = where_permitted(get(&name))?.flatten()
            {
                self.extended.push((name, value));
            }
        }
        Ok(self)
    }

    /// The same, with access for the owner alone.
    pub fn private(mut self) -> Attributes {
        self.extended.retain(|(name, _)| name != ACCESS_LIST);
        Attributes { mode: self.mode & 0o700, ..self }
    }

    /// The same, without the mode bits that `mask` lacks.
    pub fn within(mut self, mask: u32) -> Attributes {
        // The list could admit people whom the narrower mode is meant to keep out.
        self.extended.retain(|(name, _)| name != ACCESS_LIST || self.mode & !mask == 0);
        Attributes { mode: self.mode & mask, ..self }
    }

    /// A mode that is safe while the group is not yet the right one, and lets attributes be set.
    pub fn staging_mode(&self) -> u32 {
        self.mode & 0o400 | 0o200
    }

    /// Gives all but the times. Call it after the last write, which would clear setuid.
    pub fn give_all(&self, file: &File) -> io::Result<()> {
        self.give_owner(file)?;
        self.give_extended(file)?;
        self.give_access_list(file)?;
        self.give_mode(file)
    }

    /// Gives the owner and the group, or failing that the group, where permitted.
    pub fn give_owner(&self, file: &File) -> io::Result<()> {
        let now = file.metadata()?;
        if (now.uid(), now.gid()) != (self.uid, self.gid)
            && where_permitted(fchown(file, Some(self.uid), Some(self.gid)))?.is_none()
        {
            where_permitted(fchown(file, None, Some(self.gid)))?;
        }
        Ok(())
    }

    /// Gives the extended attributes, but for the access list, where permitted.
    pub fn give_extended(&self, file: &File) -> io::Result<()> {
        for (name, value) in self.extended.iter().filter(|(name, _)| name != ACCESS_LIST) {
            where_permitted(file.set_xattr(name, value))?;
        }
        Ok(())
    }

    fn give_access_list(&self, file: &File) -> io::Result<()> {
        if let Some((name, list)) = self.extended.iter().find(|(name, _)| name == ACCESS_LIST) {
            where_permitted(file.set_xattr(name, list))?;
        } else if cfg!(target_os = "linux")
            && where_permitted(file.get_xattr(ACCESS_LIST))?.flatten().is_some()
        {
            // Inherited from the directory, it would admit people whom the old file did not.
            file.remove_xattr(ACCESS_LIST)?;
        }
        Ok(())
    }

    /// Gives the mode, on a filesystem that has modes.
    pub fn give_mode(&self, file: &File) -> io::Result<()> {
        let permissions = match self.mode & (SETUID | SETGID) {
            0 => Permissions::from_mode(self.mode),
            _ => self.permissions_for(&file.metadata()?),
        };
        where_permitted(file.set_permissions(permissions)).map(drop)
    }

    /// The mode, less the bits that would lend another owner's or group's rights.
    pub fn permissions_for(&self, other: &Metadata) -> Permissions {
        let dropped = match (other.uid() == self.uid, other.gid() == self.gid) {
            // On a directory they lend nothing: setgid only hands its group down.
            _ if other.is_dir() => 0,
            (true, true) => 0,
            (true, false) => SETGID,
            (false, _) => SETUID | SETGID,
        };
        Permissions::from_mode(self.mode & !dropped)
    }

    /// Gives the access and modification times, where permitted.
    pub fn give_times(&self, file: &File) -> io::Result<()> {
        where_permitted(file.set_times(self.times)).map(drop)
    }
}

/// Turns "you may not" and "this filesystem cannot" into `None`. A failing disk stays an error.
pub fn where_permitted<T>(attempt: io::Result<T>) -> io::Result<Option<T>> {
    match attempt {
        Err(error) if error.kind() == ErrorKind::PermissionDenied || is_unsupported(&error) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}
