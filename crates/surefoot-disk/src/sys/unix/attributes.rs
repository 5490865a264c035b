//! Unix: carrying a file's owner, permissions, times and extended attributes over to another.

use std::ffi::{OsStr, OsString};
use std::fs::{File, FileTimes, Metadata, Permissions};
use std::hash::Hash;
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use rustix::fs::Stat;

use super::dir::Dir;
use super::extended::{ACCESS_ACL, DEFAULT_ACL, Extended, HAS_ACLS};
use super::filesystem::where_permitted;
use super::rights::Rights;
use crate::choices::{Keep, Links};

/// These sign the old content, and would make the new unreadable.
const SIGNATURES: [&str; 2] = ["security.ima", "security.evm"];
const SETUID: u32 = 0o4000;
const SETGID: u32 = 0o2000;

/// What a file or a directory has apart from its content.
///
/// Nobody gains access through a file that is given these. If its group or its ACL cannot be
/// kept, its permissions are narrowed instead.
#[derive(Clone, Debug)]
pub struct Attributes {
    pub(super) uid: u32,
    pub(super) gid: u32,
    is_dir: bool,
    rights: Rights,
    times: FileTimes,
    /// All but the access ACL, which is in `rights`.
    extended: Vec<(OsString, Vec<u8>)>,
}

impl Attributes {
    /// All but the ACL and the other extended attributes.
    pub fn new(meta: &Metadata) -> Attributes {
        let times = match (meta.accessed(), meta.modified()) {
            (Ok(read), Ok(changed)) => FileTimes::new().set_accessed(read).set_modified(changed),
            _ => FileTimes::new(),
        };
        let (uid, gid, rights) = (meta.uid(), meta.gid(), Rights::new(meta.mode()));
        Attributes { uid, gid, is_dir: meta.is_dir(), rights, times, extended: Vec::new() }
    }

    /// Those of an open file that `keep` asks for, as far as they may be read.
    pub fn of(file: &File, meta: &Metadata, keep: Keep) -> io::Result<Attributes> {
        Attributes::new(meta).with_extended(&Extended::Open(file), keep)
    }

    /// All those of the file `name`, which need not be readable.
    pub(crate) fn at(dir: &Dir, name: &OsStr) -> io::Result<Attributes> {
        // FUSE hides a file that is replaced while it still seems to be open.
        if !dir.filesystem().is_fuse()
            && let Ok(file) = dir.open_file(name, Links::Keep)
        {
            return Attributes::of(&file, &file.metadata()?, Keep::AsMove);
        }
        Attributes::unopened(dir, name, &dir.stat(name, Links::Keep)?, Keep::AsMove)
    }

    /// All but the times, of an entry that cannot be opened.
    #[allow(clippy::useless_conversion, reason = "the field's type differs between systems")]
    pub(super) fn unopened(
        dir: &Dir,
        name: &OsStr,
        stat: &Stat,
        keep: Keep,
    ) -> io::Result<Attributes> {
        let plain = Attributes {
            uid: stat.st_uid,
            gid: stat.st_gid,
            is_dir: false,
            rights: Rights::new(stat.st_mode.into()),
            times: FileTimes::new(),
            extended: Vec::new(),
        };
        match Extended::named(dir, name) {
            Some(source) => plain.with_extended(&source, keep),
            None => Ok(plain),
        }
    }

    fn with_extended(mut self, source: &Extended<'_>, keep: Keep) -> io::Result<Attributes> {
        let acls = [ACCESS_ACL, DEFAULT_ACL].into_iter().filter(|_| HAS_ACLS);
        let acls = || acls.take(if self.is_dir { 2 } else { 1 }).map(OsString::from).collect();
        let listed = if keep == Keep::AsMove { source.list()? } else { None };
        for name in listed.unwrap_or_else(acls) {
            if SIGNATURES.iter().any(|signature| name == *signature) {
                continue;
            }
            match source.get(&name)? {
                Some(acl) if name == ACCESS_ACL => self.rights = self.rights.with_acl(&acl),
                value => self.extended.extend(value.map(|value| (name, value))),
            }
        }
        Ok(self)
    }

    /// The same, with access for the owner alone.
    #[must_use]
    pub fn private(self) -> Attributes {
        Attributes { rights: Rights::new(self.rights.mode & 0o700), ..self }
    }

    /// The same after a `chmod`.
    #[must_use]
    pub(crate) fn with_mode(self, mode: u32) -> Attributes {
        Attributes { rights: self.rights.with_mode(mode), ..self }
    }

    /// The same, without the mode bits that `allowed` lacks.
    #[must_use]
    pub fn within(self, allowed: u32) -> Attributes {
        Attributes { rights: self.rights.within(allowed), ..self }
    }

    /// The same, leaving a file's times as they are.
    pub(crate) fn without_times(self) -> Attributes {
        Attributes { times: FileTimes::new(), ..self }
    }

    /// What two names of one file must agree on.
    pub(crate) fn summary(&self) -> impl Hash {
        (self.uid, self.gid, self.rights.mode)
    }

    /// A mode that is safe while the group is not yet the right one, and lets attributes be set.
    pub fn staging_mode(&self) -> u32 {
        self.rights.mode & 0o400 | 0o200
    }

    /// The mode, if a copy that is created with it needs nothing else. Everyone may read such a
    /// file, so no group or ACL that the copy inherits can show it to more people.
    pub(crate) fn plain_mode(&self) -> Option<u32> {
        let Attributes { rights, extended, .. } = self;
        // A write clears setuid, and a file server may refuse to write a read-only file.
        let is_plain = rights.mode & 0o7644 == 0o644 && !rights.has_acl() && extended.is_empty();
        is_plain.then_some(rights.mode)
    }

    /// The mode bits that a file in `dir` may have if only this file's readers are to read it.
    /// `old` is the file that it replaces.
    pub(crate) fn audience(&self, dir: &Dir, old: Option<&Attributes>) -> io::Result<u32> {
        let granted = match old {
            Some(old) if old.gid == self.gid => None,
            None if hands_down_group(dir)? => Some(7),
            None if rustix::process::getegid().as_raw() == self.gid => None,
            _ => Some(0),
        };
        let rights = self.rights.clone().without_acl();
        let rights = granted.into_iter().fold(rights, Rights::for_another_group);
        let readers = rights.mode & 0o044;
        Ok(0o7700 | readers | readers >> 1 | readers >> 2)
    }

    /// Gives all but the times, and takes away an ACL that `file` inherited.
    ///
    /// Call it after the last write, which would clear setuid.
    pub fn give_all(&self, file: &File) -> io::Result<()> {
        let now = self.give_owner(file)?;
        let extended = Extended::Open(file);
        if self.is_dir {
            extended.disinherit(DEFAULT_ACL)?;
        }
        self.give_extended(&extended)?;
        self.give_rights(file, self.rights_in_group(now.gid(), 0), Keep::AsMove, Some(&now))
    }

    /// Gives the permissions to a new copy, which belongs to the caller and lies in `dir`.
    ///
    /// The copy keeps the group and the ACL that it inherited from `dir`. Otherwise, if its group
    /// decides who may read it, it gets the source's group or else narrower permissions.
    pub fn give_as_copy(&self, file: &File, dir: &Dir) -> io::Result<()> {
        let mut rights = self.rights.clone();
        let reading = if self.is_dir { 0o5 } else { 0o4 };
        if rights.group_difference() & reading != 0 && file.metadata()?.gid() != self.gid {
            rights = if hands_down_group(dir)? {
                rights.for_another_group(7)
            } else {
                where_permitted(fchown(file, None, Some(self.gid)))?;
                self.rights_in_group(file.metadata()?.gid(), 0)
            };
        }
        if self.is_dir && hands_down_group(dir)? {
            rights.mode |= SETGID;
        }
        self.give_extended(&Extended::Open(file))?;
        self.give_rights(file, rights, Keep::AsCopy, None)
    }

    /// Gives the permissions to a copy that replaces `old`, and the rest of what `old` has.
    pub(crate) fn give_over(&self, old: &Attributes, file: &File) -> io::Result<()> {
        let now = old.give_owner(file)?;
        old.give_extended(&Extended::Open(file))?;
        // The old file's group does not lose what it had.
        let had = old.rights.clone().without_acl().mode >> 3 & 7;
        let rights = match self.rights.group_difference() & 0o4 {
            0 => self.rights.clone(),
            _ => self.rights_in_group(now.gid(), if now.gid() == old.gid { had } else { 0 }),
        };
        self.give_rights(file, rights, Keep::AsMove, Some(&now))
    }

    /// Gives the owner and the group, or failing that the group, and returns what came of it.
    fn give_owner(&self, file: &File) -> io::Result<Metadata> {
        let now = file.metadata()?;
        if (now.uid(), now.gid()) == (self.uid, self.gid) {
            return Ok(now);
        }
        if where_permitted(fchown(file, Some(self.uid), Some(self.gid)))?.is_none() {
            where_permitted(fchown(file, None, Some(self.gid)))?;
        }
        // Some filesystems accept the call and ignore it.
        file.metadata()
    }

    fn give_extended(&self, to: &Extended<'_>) -> io::Result<()> {
        self.extended.iter().try_for_each(|(name, value)| to.set(name, value).map(drop))
    }

    /// The rights that are safe for an entry whose group is `gid`.
    pub(super) fn rights_in_group(&self, gid: u32, granted: u32) -> Rights {
        let rights = self.rights.clone();
        if gid == self.gid { rights } else { rights.for_another_group(granted) }
    }

    pub(super) fn group_decides_reading(&self) -> bool {
        self.rights.group_difference() & 0o4 != 0
    }

    fn give_rights(
        &self,
        file: &File,
        rights: Rights,
        keep: Keep,
        now: Option<&Metadata>,
    ) -> io::Result<()> {
        let mode = give_acl(&Extended::Open(file), rights, keep)?;
        let mode = match now {
            _ if mode & (SETUID | SETGID) == 0 => mode,
            Some(now) => mode & !self.borrowed_bits(now),
            None => mode & !self.borrowed_bits(&file.metadata()?),
        };
        where_permitted(file.set_permissions(Permissions::from_mode(mode))).map(drop)
    }

    /// The mode, less the bits that would lend another owner's or group's rights.
    pub fn permissions_for(&self, other: &Metadata) -> Permissions {
        Permissions::from_mode(self.rights.mode & !self.borrowed_bits(other))
    }

    fn borrowed_bits(&self, other: &Metadata) -> u32 {
        match (other.uid() == self.uid, other.gid() == self.gid) {
            // On a directory they lend nothing: setgid only hands its group down.
            _ if other.is_dir() => 0,
            (true, true) => 0,
            (true, false) => SETGID,
            (false, _) => SETUID | SETGID,
        }
    }

    /// Gives the access and modification times, where permitted.
    pub fn give_times(&self, file: &File) -> io::Result<()> {
        where_permitted(file.set_times(self.times)).map(drop)
    }
}

/// Gives the ACL of `rights` if that can be done, and returns the mode that is then safe to set.
pub(super) fn give_acl(to: &Extended<'_>, rights: Rights, keep: Keep) -> io::Result<u32> {
    if rights.has_acl() && to.set(ACCESS_ACL.as_ref(), &rights.acl())? {
        return Ok(rights.mode);
    }
    if rights.has_acl() || keep == Keep::AsMove {
        to.disinherit(ACCESS_ACL)?;
    }
    Ok(rights.without_acl().mode)
}

pub(super) fn hands_down_group(dir: &Dir) -> io::Result<bool> {
    Ok(dir.as_file().metadata()?.mode() & SETGID != 0)
}

/// Narrows a mode so that only the owner has access to what is created with it.
///
/// Windows ignores the permission bits of a mode. There the result asks for an owner-only ACL.
pub fn private_mode(mode: u32) -> u32 {
    mode & 0o700
}

/// On Windows, gives an existing file the ACL that a new one would get from `mode`, if that is a
/// private one. On Unix it does nothing, since the permission bits limit an ACL.
pub fn narrow_acl(_file: &File, _mode: u32) -> io::Result<()> {
    Ok(())
}

/// Takes away the access of the group and of others.
pub fn make_private(file: &File) -> io::Result<()> {
    match file.metadata()?.mode() {
        mode if mode & 0o077 == 0 => Ok(()),
        mode => file.set_permissions(Permissions::from_mode(mode & 0o700)),
    }
}

/// Gives `file` exactly `mode`. Only its owner may do so, unless it has that mode already.
pub(crate) fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    if has_mode(file, mode)? {
        return Ok(());
    }
    file.set_permissions(Permissions::from_mode(mode & 0o7777))
}

pub(crate) fn has_mode(file: &File, mode: u32) -> io::Result<bool> {
    Ok((file.metadata()?.mode() ^ mode) & 0o7777 == 0)
}

impl Dir {
    /// Those of its own attributes that `keep` asks for.
    pub fn attributes(&self, keep: Keep) -> io::Result<Attributes> {
        Attributes::of(self.as_file(), &self.as_file().metadata()?, keep)
    }

    /// Gives a new directory the attributes of the one that it is a copy of.
    pub(crate) fn give(&self, attributes: &Attributes, keep: Keep) -> io::Result<()> {
        attributes.give_times(self.as_file())?;
        match keep {
            // It is setgid if its parent is, so it can stand for its parent.
            Keep::AsCopy => attributes.give_as_copy(self.as_file(), self),
            Keep::AsMove => attributes.give_all(self.as_file()),
        }
    }

    /// Gives back what it had before it was made writable and moved.
    pub(crate) fn restore_mode_and_times(&self, own: &Attributes) -> io::Result<()> {
        own.give_times(self.as_file())?;
        self.as_file().set_permissions(Permissions::from_mode(own.rights.mode))
    }
}
