//! Sole use of a partial file and its record, whatever they hold.
//!
//! On some network filesystems a lock keeps nobody out, or only the processes of one machine. So a
//! file is written only by the process that made it, or by one that holds the very lock which that
//! process held. Anyone else copies the file and takes over its name.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::mem;
use std::path::PathBuf;

use sha2::{Digest, Sha256};
use surefoot_disk::{Durability, IfTaken, Links, Place, Staged};

use crate::entry::{self, Entry, Lock, Role};
use crate::parse::checksum::to_hex;
use crate::parse::record::Writer;
use crate::sys;
use crate::wait::Waiter;

/// A file to download into. Dropping it removes the file, unless a later call could resume it.
pub(crate) struct Claim {
    data: Entry,
    /// With none, no later call can resume.
    record: Option<Entry>,
    mode: u32,
    durability: Durability,
    guard: Guard,
    stage: Stage,
}

/// What keeps other fetches away from the file's name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guard {
    /// The name is random.
    Secret,
    Lock,
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Another process may still be writing both files.
    Found,
    /// The data was copied, and the record has yet to be.
    Copied,
    Own,
    Unwanted,
    Published,
}

/// What came of trying to claim a partial file.
pub(crate) enum Attempt {
    Claimed(Claim),
    /// Another fetch has it.
    Busy(Entry),
}

impl Claim {
    /// Claims the partial file for the name `key`, or a secret one if that cannot be used.
    pub(crate) fn attempt(key: &Place, mode: u32, durability: Durability) -> io::Result<Attempt> {
        // One that its owner may not read could never be resumed.
        let opened = if mode & 0o400 == 0 { None } else { open_or_create(key, mode)? };
        let Some((data, stage)) = opened else {
            return Claim::secret(key, mode, durability).map(Attempt::Claimed);
        };
        let guard = match data.lock() {
            Lock::Busy => return Ok(Attempt::Busy(data)),
            Lock::Held => Guard::Lock,
            Lock::Useless => Guard::Nothing,
        };
        // Before the lock was ours, its last holder may have made the file the target.
        if !data.is_in_place()? {
            sys::unlock(&data.file);
            return Ok(Attempt::Busy(data));
        }
        let record = Entry::open_to_write(&Role::Record.beside(key)).inspect_err(|_| {
            if stage == Stage::Own {
                _ = entry::remove(&data.place);
            }
        })?;
        let mut claim = Claim { data, record, mode, durability, guard, stage };
        if stage == Stage::Own {
            claim.remove_record()?;
        }
        if claim.record.is_none() {
            claim.record = Entry::create(&Role::Record.beside(key), mode)?;
        }
        if stage == Stage::Found && guard == Guard::Lock {
            claim.record.iter().chain([&claim.data]).try_for_each(|old| old.give_mode(mode))?;
        }
        Ok(Attempt::Claimed(claim))
    }

    /// Makes a staged file beside `key`, which no other fetch will find.
    pub(crate) fn secret(key: &Place, mode: u32, durability: Durability) -> io::Result<Claim> {
        let (staged, file) = stage(key, mode)?;
        let data = Entry { place: staged.keep(), file };
        Ok(Claim { data, record: None, mode, durability, guard: Guard::Secret, stage: Stage::Own })
    }

    /// Removes what an earlier call left for `key`, if it can.
    pub(crate) fn tidy(key: &Place) {
        let is_there = |role: &Role| matches!(role.beside(key).kind(), Ok(Some(_)));
        if [Role::Data, Role::Record].iter().any(is_there)
            && let Ok(Attempt::Claimed(mut claim)) =
                Claim::attempt(key, 0o600, Durability::Unsynced)
        {
            claim.discard();
        }
    }

    pub(crate) fn data(&self) -> &File {
        &self.data.file
    }

    pub(crate) fn record(&self) -> Option<&File> {
        self.record.as_ref().map(|record| &record.file)
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.data.place.path()
    }

    /// Whether the file may be written.
    pub(crate) fn is_own(&self) -> bool {
        self.stage == Stage::Own
    }

    /// Whether every other fetch, on any machine, is known to be kept out.
    pub(crate) fn is_guarded(&self) -> bool {
        self.guard == Guard::Secret
            || (self.guard == Guard::Lock
                && (sys::LOCKS_ALWAYS_WORK || self.data.place.dir.filesystem().is_local()))
    }

    /// How the record should name this process.
    pub(crate) fn writer(&self) -> io::Result<Writer> {
        if self.guard != Guard::Lock {
            return Ok(Writer::Unlocked);
        }
        let lock = sys::identify_lock(&self.data.file, &self.data.place.dir)?;
        Ok(Writer::Locked(to_hex(&Sha256::digest(lock)[..16])))
    }

    /// Stops relying on the lock, so that the record makes the next call copy the file.
    pub(crate) fn renounce_lock(&mut self) {
        if self.guard == Guard::Lock {
            self.guard = Guard::Nothing;
        }
    }

    /// Makes the file safe to write, keeping `len` bytes. `writer` is who wrote it last. Returns
    /// whether any bytes had to be copied.
    pub(crate) fn make_own(
        &mut self,
        writer: &Writer,
        len: u64,
        waiter: &Waiter,
    ) -> io::Result<bool> {
        if self.stage != Stage::Found {
            return Ok(false);
        }
        let is_gone = match writer {
            _ if sys::LOCKS_ALWAYS_WORK => true,
            Writer::Unrecorded => self.is_guarded(),
            Writer::Unlocked => false,
            Writer::Locked(_) => *writer == self.writer()?,
        };
        if is_gone && self.guard == Guard::Lock {
            self.stage = Stage::Own;
            return Ok(false);
        }
        let (staged, file) = self.copy(len, waiter)?;
        if sys::try_lock(&file).is_err() {
            self.guard = Guard::Nothing;
        }
        if len > 0 {
            self.durability.finish_file(file.try_clone()?)?;
        }
        staged.prepared().publish(&self.data.place.name, IfTaken::Replace, Durability::Unsynced)?;
        sys::unlock(&mem::replace(&mut self.data.file, file));
        self.stage = Stage::Copied;
        Ok(len > 0)
    }

    /// Replaces the whole record.
    pub(crate) fn set_record(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.record {
            Some(record) if self.stage == Stage::Copied => {
                let (staged, file) = stage(&record.place, self.mode)?;
                sys::write_at(&file, bytes, 0)?;
                staged.prepared().publish(
                    &record.place.name,
                    IfTaken::Replace,
                    Durability::Unsynced,
                )?;
                record.file = file;
            }
            Some(record) => {
                sys::write_at(&record.file, bytes, 0)?;
                shorten(record, bytes.len() as u64)?;
            }
            None => {}
        }
        self.stage = Stage::Own;
        Ok(())
    }

    pub(crate) fn shorten(&self, len: u64) -> io::Result<()> {
        shorten(&self.data, len)
    }

    pub(crate) fn discard(&mut self) {
        self.stage = Stage::Unwanted;
    }

    /// Has `rename` give the file its real name. If that fails, the file stays for a later call.
    ///
    /// Returns `None` if another fetch has taken over the partial file's name. Some filesystems
    /// make up inode numbers from the path, so there `is_ours` also gets to look at the content.
    pub(crate) fn publish<T>(
        &mut self,
        is_ours: impl FnOnce(File) -> io::Result<bool>,
        rename: impl FnOnce(&Place, &File) -> io::Result<T>,
    ) -> io::Result<Option<T>> {
        let published = if self.guard == Guard::Secret {
            Some(rename(&self.data.place, self.data())?)
        } else {
            self.while_hidden(|place| {
                let reopen = || place.dir.open_file(&place.name, Links::Keep);
                let is_same =
                    entry::is_at(self.data(), place)? && (self.is_guarded() || is_ours(reopen()?)?);
                is_same.then(|| rename(place, self.data())).transpose()
            })?
        };
        if published.is_some() {
            self.stage = Stage::Published;
        } else if self.is_guarded() {
            return Err(io::Error::other("the partial file was moved or removed meanwhile"));
        }
        Ok(published)
    }

    /// Moves whatever has the partial file's name to a secret one, and back unless `take` takes it.
    /// Under any other name, it could be swapped between a check and a rename.
    fn while_hidden<T>(
        &self,
        take: impl FnOnce(&Place) -> io::Result<Option<T>>,
    ) -> io::Result<Option<T>> {
        let home = &self.data.place;
        if !self.data.is_in_place()? {
            return Ok(None);
        }
        let hidden =
            match Staged::new(home, |dir, name| dir.rename_own(&home.name, name, IfTaken::Replace))
            {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
                hidden => hidden?.0,
            };
        let taken = take(hidden.place());
        if matches!(taken, Ok(Some(_))) {
            hidden.keep();
        } else {
            // If the name is in use again, dropping the file is all that is left.
            _ = hidden.prepared().publish(&home.name, IfTaken::Refuse, Durability::Unsynced);
        }
        taken
    }

    /// Copies the first `len` bytes of a file that has lost its name to a secret one.
    pub(crate) fn rescue(&self, len: u64, waiter: &Waiter) -> io::Result<Claim> {
        let (staged, file) = self.copy(len, waiter)?;
        let data = Entry { place: staged.keep(), file };
        Ok(Claim { data, record: None, guard: Guard::Secret, stage: Stage::Own, ..*self })
    }

    fn is_in_place(&self) -> io::Result<bool> {
        Ok(self.guard == Guard::Secret || self.data.is_in_place()?)
    }

    /// A staged file with the first `len` bytes of the data.
    fn copy(&self, len: u64, waiter: &Waiter) -> io::Result<(Staged, File)> {
        let (staged, mut copy) = stage(&self.data.place, self.mode)?;
        let (mut source, mut left) = (self.data(), len);
        source.rewind()?;
        while left > 0 {
            waiter.check()?;
            // This makes a reflink where it can.
            match io::copy(&mut source.take(left.min(16 << 20)), &mut copy)? {
                0 => return Err(changed_by_another()),
                copied => left -= copied,
            }
        }
        Ok((staged, copy))
    }

    /// Closes it first, or a FUSE filesystem would only hide it.
    fn remove_record(&mut self) -> io::Result<()> {
        match self.record.take() {
            Some(record) if record.is_in_place()? => {
                drop(record.file);
                entry::remove(&record.place)
            }
            _ => Ok(()),
        }
    }

    fn clean_up(&mut self) -> io::Result<()> {
        let is_in_place = self.stage != Stage::Published && self.is_in_place()?;
        if is_in_place
            && self.stage != Stage::Unwanted
            && let Some(record) = &self.record
            && record.len()? > 0
            && self.data.len()? > 0
        {
            return Ok(());
        }
        let removed = self.remove_record();
        if is_in_place { entry::remove(&self.data.place) } else { removed }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // The call's own outcome is the one to report, and the next fetch tries again.
        _ = self.clean_up();
        sys::unlock(&self.data.file);
    }
}

pub(crate) fn changed_by_another() -> io::Error {
    let why = "another program changed the partial file during the download; try again";
    io::Error::new(ErrorKind::InvalidData, why)
}

/// `None` if something that is not ours has the name.
fn open_or_create(key: &Place, mode: u32) -> io::Result<Option<(Entry, Stage)>> {
    let place = Role::Data.beside(key);
    for _ in 0..3 {
        if let Some(found) = Entry::open_to_write(&place)? {
            return Ok(Some((found, Stage::Found)));
        } else if let Some(made) = Entry::create(&place, mode)? {
            return Ok(Some((made, Stage::Own)));
        }
        undo_attributes(&place, key, mode)?;
    }
    Ok(None)
}

/// A fetch that stops just before its rename leaves a file with the target's permissions and, if
/// root ran it, the target's owner. The first can be undone. After the second it is not trusted.
fn undo_attributes(place: &Place, target: &Place, mode: u32) -> io::Result<()> {
    let record = Role::Record.beside(target);
    let (left, is_ours) = match Entry::open_to_read(place)? {
        Some(left) => (left, true),
        None if sys::was_given_away(place, target)
            && (record.kind()?.is_none() || Entry::open_to_read(&record)?.is_some()) =>
        {
            let Ok(file) = place.dir.open_file(&place.name, Links::Keep) else { return Ok(()) };
            (Entry { place: place.clone(), file }, false)
        }
        None => return Ok(()),
    };
    // Another fetch may have made it a moment ago.
    if is_ours && Entry::open_to_write(place)?.is_some() {
        return Ok(());
    }
    let lock = left.lock();
    let undone = match left.is_in_place() {
        Ok(true) if lock == Lock::Held && is_ours && left.give_mode(mode).is_ok() => Ok(()),
        Ok(true) if lock != Lock::Busy => entry::remove(place),
        other => other.map(drop),
    };
    sys::unlock(&left.file);
    undone
}

fn stage(beside: &Place, mode: u32) -> io::Result<(Staged, File)> {
    Staged::new(beside, |dir, name| dir.create_file(name, mode))
}

/// ext4 flushes a file on closing if it was ever truncated to nothing, even needlessly.
fn shorten(entry: &Entry, len: u64) -> io::Result<()> {
    if entry.len()? > len { entry.file.set_len(len) } else { Ok(()) }
}
