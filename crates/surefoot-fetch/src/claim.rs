//! Sole use of a partial file and its record, whatever they hold.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};

use sha2::{Digest, Sha256};
use surefoot_disk::{Kind, Links, Place, Staged, StagedFile};

use crate::parse::checksum::to_hex;
use crate::sys;

/// A file to download into. Dropping it removes the file, unless it was kept or handed over.
pub(crate) struct Claim {
    data: Entry,
    /// Touched only under the lock on `data`. With none, no later call can resume.
    record: Option<Entry>,
    remove_on_drop: bool,
}

struct Entry {
    place: Place,
    file: File,
}

impl Claim {
    /// Claims the partial file for the name `key`, in its directory, or else a staged file.
    pub(crate) fn new(key: &Place, mode: u32) -> io::Result<Claim> {
        let [data, record] = places(key);
        Entry::discard_given_away(&data, &record, key)?;
        // One that its owner may not read could never be resumed.
        let locked = if mode & 0o400 == 0 { None } else { Entry::lock(data, mode)? };
        let Some(data) = locked else {
            let (staged, file) = Staged::new(key, |dir, name| dir.create_file(name, mode))?;
            let data = Entry { place: staged.keep(), file };
            return Ok(Claim { data, record: None, remove_on_drop: true });
        };
        let mut claim = Claim { data, record: None, remove_on_drop: true };
        claim.record = Entry::reopen(&record)?;
        match &claim.record {
            Some(old) => old.give_mode(mode)?,
            None => claim.record = Entry::create(record, mode)?,
        }
        Ok(claim)
    }

    /// Removes what an earlier call left for `key`, if it can.
    pub(crate) fn tidy(key: &Place) {
        if places(key).iter().any(|place| matches!(place.kind(), Ok(Some(_)))) {
            drop(Claim::new(key, 0o600));
        }
    }

    pub(crate) fn data(&self) -> &File {
        &self.data.file
    }

    pub(crate) fn record(&self) -> Option<&File> {
        self.record.as_ref().map(|record| &record.file)
    }

    /// Leaves the files for a later call, if they can be of use to one.
    pub(crate) fn keep(mut self) {
        let has_bytes = self.data().metadata().is_ok_and(|meta| meta.len() > 0);
        self.remove_on_drop = !(has_bytes && self.record.is_some());
    }

    /// Hands the finished file to the write path, and holds the lock until that is done.
    pub(crate) fn publish<T>(
        mut self,
        publish: impl FnOnce(StagedFile) -> io::Result<T>,
    ) -> io::Result<T> {
        // If someone deleted it, another fetch's unfinished file may have the name by now.
        if !self.data.is_in_place()? {
            return Err(io::Error::other("the partial file was moved or removed meanwhile"));
        }
        self.record.take().map_or(Ok(()), Entry::remove)?;
        let file = self.data.file.try_clone()?;
        self.remove_on_drop = false;
        publish(StagedFile::adopt(self.data.place.clone(), file))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // The failure that led here is the one to report.
        if self.remove_on_drop && self.data.is_in_place().unwrap_or(false) {
            _ = self.record.take().map(Entry::remove);
            _ = self.data.place.dir.remove_file(&self.data.place.name);
        }
        sys::unlock(&self.data.file);
    }
}

fn places(key: &Place) -> [Place; 2] {
    let hash = to_hex(&Sha256::digest(key.name.as_encoded_bytes())[..16]);
    ["part", "resume"].map(|ext| key.sibling(format!(".surefoot-{hash}.{ext}")))
}

impl Entry {
    /// Makes or reopens the file and locks it. `None` if it is busy, not ours or not lockable.
    fn lock(place: Place, mode: u32) -> io::Result<Option<Entry>> {
        if let Some(old) = Entry::reopen(&place)? {
            return if old.take_lock()? {
                old.give_mode(mode).map(|()| Some(old))
            } else {
                Ok(None)
            };
        }
        let Some(new) = Entry::create(place, mode)? else { return Ok(None) };
        match sys::try_lock(&new.file) {
            Ok(()) => Ok(new.is_in_place()?.then_some(new)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(_)) => new.remove().map(|()| None),
        }
    }

    /// Before the lock is ours, its last holder may make the file the target.
    fn take_lock(&self) -> io::Result<bool> {
        Ok(sys::try_lock(&self.file).is_ok() && self.is_in_place()?)
    }

    /// `None` if the name is taken.
    fn create(place: Place, mode: u32) -> io::Result<Option<Entry>> {
        match place.dir.create_file(&place.name, mode) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(None),
            created => Ok(Some(Entry { place, file: created? })),
        }
    }

    /// `None` if it is missing or not ours.
    fn reopen(place: &Place) -> io::Result<Option<Entry>> {
        if place.kind()? != Some(Kind::File) {
            return Ok(None);
        }
        match sys::open_to_write(place) {
            Ok(file) => Ok(sys::is_ours(&file)?.then(|| Entry { place: place.clone(), file })),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Entry::discard_read_only(place.clone()).map(|()| None)
            }
            Err(error) => Err(error),
        }
    }

    /// A fetch that is killed just before its rename leaves a file with the target's mode.
    fn discard_read_only(place: Place) -> io::Result<()> {
        let Ok(file) = place.dir.open_file(&place.name, Links::Keep) else { return Ok(()) };
        let entry = Entry { place, file };
        if sys::is_ours(&entry.file)? && entry.take_lock()? {
            entry.remove()?;
        }
        Ok(())
    }

    /// If root ran that fetch, the file has the target's owner too. Its record was removed first.
    fn discard_given_away(data: &Place, record: &Place, target: &Place) -> io::Result<()> {
        if sys::was_given_away(data, target)
            && record.kind()?.is_none()
            && let Ok(file) = data.dir.open_file(&data.name, Links::Keep)
            && let entry = (Entry { place: data.clone(), file })
            && entry.take_lock()?
        {
            entry.remove()?;
        }
        Ok(())
    }

    /// Gives an old file what a new one would get from `mode`, since the target, the options or
    /// the umask may have changed. Making a file is the only safe way to learn the umask.
    fn give_mode(&self, mode: u32) -> io::Result<()> {
        let fresh = StagedFile::new(&self.place, mode)?.file().metadata()?.permissions();
        if self.file.metadata()?.permissions() != fresh {
            self.file.set_permissions(fresh)?;
        }
        Ok(())
    }

    /// Whether the name still leads to the open file.
    fn is_in_place(&self) -> io::Result<bool> {
        match sys::is_at(&self.file, &self.place) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            answer => answer,
        }
    }

    fn remove(self) -> io::Result<()> {
        match self.place.dir.remove_file(&self.place.name) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }
}
