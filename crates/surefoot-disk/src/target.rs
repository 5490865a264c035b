//! What stands at a path that is about to be written, and how to replace it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use crate::choices::{Access, IfTaken, Keep, Kind, Links, Status, Wait};
use crate::durability::Durability;
use crate::flush::Flush;
use crate::place::{Parents, Place};
use crate::staged::{Prepared, StagedFile};
use crate::sys::{self, Attributes, FileId};
use crate::turn::{Locking, Turn};

/// The choices that every writer of one file has. surefoot-file's `WriteOptions` describes them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WriteRules {
    /// Whether the change is synced.
    pub durability: Durability,
    /// Whether missing parent directories are made.
    pub create_parents: bool,
    /// Whether only the owner may use what is written.
    pub private: bool,
    /// The Unix mode of a new file, before the umask.
    pub mode: u32,
    /// The Unix mode that the file gets, whether or not it is new and whatever the umask.
    pub exact_mode: Option<u32>,
    /// Whether an existing file is written into instead of being replaced.
    pub in_place: bool,
    /// Whether a file that the caller may not write is replaced all the same.
    pub replace_read_only: bool,
}

impl Default for WriteRules {
    fn default() -> WriteRules {
        WriteRules {
            durability: Durability::Synced,
            create_parents: false,
            private: false,
            mode: 0o666,
            exact_mode: None,
            in_place: false,
            replace_read_only: false,
        }
    }
}

impl WriteRules {
    /// Narrows a mode as `private` asks.
    pub fn restrict(&self, mode: u32) -> u32 {
        if self.private { sys::private_mode(mode) } else { mode }
    }

    /// The mode to create a file with. The umask can narrow it.
    pub fn creation_mode(&self) -> u32 {
        // Its owner must be able to open it again, and to set its attributes.
        self.restrict(self.exact_mode.map_or(self.mode, |exact| exact & 0o777 | 0o600))
    }

    /// Sets the permissions that `exact_mode` and `private` ask for, on a file that is written
    /// into and not replaced.
    pub fn apply_to(&self, file: &File) -> io::Result<()> {
        self.exact_mode.map_or(Ok(()), |mode| sys::set_mode(file, self.restrict(mode)))?;
        if self.private { sys::make_private(file) } else { Ok(()) }
    }

    /// What to do about missing parent directories.
    pub fn parents(&self) -> Parents {
        Parents::new(self.create_parents, self.restrict(0o777), self.durability)
    }
}

/// How new content reaches a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// A staged file is renamed over it.
    Rename,
    /// The existing regular file is written into.
    InPlace,
    /// A device or a FIFO takes the bytes as they come.
    Stream,
}

/// A file that is about to be written. Its path is resolved once, and never used again.
#[derive(Debug)]
pub struct Target {
    path: PathBuf,
    rules: WriteRules,
    /// Past any symlinks. `None` for a Windows device, which lies in no directory.
    site: Option<(Place, Links)>,
    /// What stood there when `old` was read.
    seen: Option<Status>,
    old: Option<Attributes>,
    /// The mode bits that the result may have.
    allowed: u32,
    /// The file whose content the new content is made from.
    edited: Option<FileId>,
    turn: Option<Turn>,
    /// Whether writing will take long enough to repay a file that has no name meanwhile.
    is_long: bool,
}

impl Target {
    /// Follows symlinks, makes parents if asked, and refuses a directory or a read-only file.
    pub fn resolve(path: &Path, rules: WriteRules) -> Result<Target> {
        let resolve = || -> io::Result<Target> {
            let mut target = Target::locate(path, rules)?;
            target.check_writable()?;
            target.read_attributes().map(|()| target)
        };
        resolve().at("write", path)
    }

    /// Like [`resolve`](Target::resolve), for a file that is [opened](Target::open_in_turn) next.
    /// It accepts a read-only file, since an edit may turn out to change nothing.
    pub fn locate(path: &Path, rules: WriteRules) -> io::Result<Target> {
        let found = (!sys::names_device(path)).then(|| find(path, rules.parents())).transpose()?;
        let (site, seen) = found.map(|(place, links, seen)| ((place, links), seen)).unzip();
        let mut target = Target {
            path: path.to_owned(),
            rules,
            site,
            seen: seen.flatten(),
            old: None,
            allowed: 0o7777,
            edited: None,
            turn: None,
            is_long: false,
        };
        if target.seen.is_none() {
            target.seen = target.status()?;
        }
        match target.seen {
            Some(Status { kind: Kind::Dir, .. }) => Err(ErrorKind::IsADirectory.into()),
            _ => Ok(target),
        }
    }

    fn status(&self) -> io::Result<Option<Status>> {
        self.site.as_ref().map_or(Ok(None), |(place, links)| place.status(*links))
    }

    /// The path as the caller gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The rules that it was resolved with.
    pub fn rules(&self) -> &WriteRules {
        &self.rules
    }

    /// How it must be written.
    pub fn route(&self) -> Route {
        match (&self.site, self.seen.map(|status| status.kind)) {
            (None, _) | (_, Some(Kind::Special)) => Route::Stream,
            // A link such as `/dev/stdout` stands for an open file, which a rename would miss.
            (Some((_, Links::Follow)), _) => Route::InPlace,
            (_, Some(_)) if self.rules.in_place => Route::InPlace,
            _ => Route::Rename,
        }
    }

    /// Where the file is, past any symlinks. `None` unless the route is [`Route::Rename`].
    pub fn place(&self) -> Option<&Place> {
        self.site.as_ref().map(|(place, _)| place).filter(|_| self.route() == Route::Rename)
    }

    /// Whether something stood there when it was last looked at.
    pub fn exists(&self) -> bool {
        self.seen.is_some() || self.site.is_none()
    }

    /// Refuses a file that the caller may not write, although a rename would succeed.
    pub fn check_writable(&self) -> io::Result<()> {
        match self.place().filter(|_| self.exists() && !self.rules.replace_read_only) {
            Some(place) => match place.dir.check_writable(&place.name) {
                // The attributes that were read from it still apply.
                Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
                checked => checked,
            },
            None => Ok(()),
        }
    }

    fn read_attributes(&mut self) -> io::Result<()> {
        if let Some(place) = self.place().filter(|_| self.exists()) {
            let mut tries = 0..100;
            let read = loop {
                match Attributes::at(&place.dir, &place.name) {
                    // It was replaced. Taking it for missing would make a private file public.
                    Err(error)
                        if error.kind() == ErrorKind::NotFound
                            && tries.next().is_some()
                            && self.status()?.is_some() => {}
                    read => break read,
                }
            };
            match read {
                Err(error) if error.kind() == ErrorKind::NotFound && self.old.is_some() => {}
                Err(error) if error.kind() == ErrorKind::NotFound => self.seen = None,
                old => self.old = Some(old?),
            }
        }
        Ok(())
    }

    /// Takes the attributes of whichever regular file has the name now. This is for long work,
    /// during which the file may have appeared or been replaced.
    pub fn refresh(&mut self) -> io::Result<()> {
        self.refresh_if(|_| true)
    }

    fn refresh_if(&mut self, wanted: impl FnOnce(&Status) -> bool) -> io::Result<()> {
        let now = self.status()?.filter(|now| now.kind == Kind::File && wanted(now));
        if now.is_none() || now == self.seen {
            return Ok(());
        }
        self.seen = now;
        self.read_attributes()
    }

    /// Opens the regular file and takes its lock, which is held until the target is dropped.
    ///
    /// If it is opened for reading, the new content gets the attributes of this very file, even
    /// if the file is renamed meanwhile.
    pub fn open_in_turn(
        &mut self,
        access: Access,
        locking: Locking,
        wait: Wait<'_>,
    ) -> io::Result<File> {
        let (place, links) = self.regular_site()?;
        let (turn, file) = Turn::take(place, links, locking, wait, &|| self.open(access))?;
        self.turn = turn;
        if access == Access::Read {
            let meta = file.metadata()?;
            self.seen = Some(sys::status_of(&meta));
            self.old = Some(Attributes::of(&file, &meta, Keep::AsMove)?);
            self.edited = Some(FileId::of(&file)?);
        }
        Ok(file)
    }

    /// Opens the regular file, to write into it.
    pub fn open_in_place(&self) -> io::Result<File> {
        let file = self.open(Access::Write)?;
        match self.edited {
            Some(edited) if edited != FileId::of(&file)? => {
                Err(io::Error::other("another file took its place while it was being edited"))
            }
            _ => Ok(file),
        }
    }

    /// Opens the device or the FIFO, without waiting for ever for a reader.
    pub fn open_stream(&self) -> io::Result<File> {
        match &self.site {
            Some((place, links)) => place.dir.open_stream(&place.name, *links),
            None => File::options().write(true).open(&self.path),
        }
    }

    fn open(&self, access: Access) -> io::Result<File> {
        let (place, links) = self.regular_site()?;
        let file = place.dir.open_for(&place.name, access, links)?;
        Kind::from(file.metadata()?.file_type()).require_file().map(|()| file)
    }

    /// Asked before opening, since merely opening a device or a FIFO has effects.
    fn regular_site(&self) -> io::Result<(&Place, Links)> {
        match &self.site {
            Some((place, links)) if self.route() != Route::Stream => Ok((place, *links)),
            _ => Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
        }
    }

    /// Syncs the directory, for a file that was created without a rename.
    pub fn sync_name(&self) -> io::Result<()> {
        match &self.site {
            Some((place, Links::Keep)) => self.rules.durability.sync_dir(&place.dir),
            _ => Ok(()),
        }
    }

    /// Keeps the result from those who may not read `source`, whose content it will show.
    pub fn limit_to_readers_of(&mut self, source: &Attributes) -> io::Result<()> {
        if let Some(place) = self.place() {
            self.allowed = source.audience(&place.dir, self.old.as_ref())?;
        }
        Ok(())
    }

    /// The mode to create a staged file with: never more readable than the target will be.
    pub fn staging_mode(&self) -> u32 {
        let new = self.rules.creation_mode() & self.allowed;
        self.rules.restrict(self.old.as_ref().map_or(new, Attributes::staging_mode))
    }

    /// Says how many bytes will be written, or that this is not known. A write that may be long is
    /// staged in an [unnamed](StagedFile::unnamed) file.
    pub fn expect_size(&mut self, size: Option<u64>) {
        self.is_long = size.is_none_or(|size| size >= 1 << 20);
    }

    /// Makes the empty file that will replace the target.
    pub fn stage(&mut self) -> Result<StagedFile> {
        self.stage_with(self.staging_mode())
    }

    /// Like [`stage`](Target::stage), for a file that will get the permissions of `source`.
    pub fn stage_copy(&mut self, source: &Attributes) -> Result<StagedFile> {
        // On Windows, the bits above the permissions stand for the target's ACL and encryption.
        self.stage_with(source.staging_mode() | self.staging_mode() & !0o7777)
    }

    /// Stages a file that has the content of `source` already, on a system that makes a clone as
    /// a new file. Returns `None` if the content must be copied instead.
    pub fn stage_clone(&self, source: &File) -> Result<Option<StagedFile>> {
        // A short file is copied in less time than the extra calls take.
        if !sys::CLONES_BY_NAME || !self.is_long {
            return Ok(None);
        }
        StagedFile::cloned(self.rename_place()?, source).map_err(|cause| self.no_rename(cause))
    }

    fn stage_with(&mut self, mode: u32) -> Result<StagedFile> {
        if self.edited.is_some() {
            self.check_writable().at("write", &self.path)?;
        }
        let place = self.rename_place()?.clone();
        let create = if self.is_long { StagedFile::unnamed } else { StagedFile::new };
        let successor =
            self.turn.as_mut().and_then(|turn| turn.stage_successor(&place, mode).transpose());
        let staged = successor.unwrap_or_else(|| create(&place, mode));
        staged.map_err(|cause| self.no_rename(cause))
    }

    /// Gives `staged` the old file's attributes, and puts it in that file's place.
    pub fn commit(&mut self, staged: StagedFile) -> Result<()> {
        let prepared = self.prepare(staged)?;
        self.publish(prepared, self.rules.durability)
    }

    /// The first half of [`commit`](Target::commit).
    pub fn prepare(&mut self, staged: StagedFile) -> Result<Prepared> {
        let staged = staged.named().at("write", &self.path)?;
        let given = self.give_attributes(staged.file());
        given.and_then(|()| staged.prepare(self.rules.durability)).at("write", &self.path)
    }

    /// Like [`commit`](Target::commit), but the file gets the permissions of `source`.
    pub fn commit_copy(&self, staged: StagedFile, source: Attributes) -> Result<()> {
        let source = if self.rules.private { source.private() } else { source };
        let staged = staged.named().at("write", &self.path)?;
        let given = match &self.old {
            Some(old) => source.give_over(old, staged.file()),
            None => source.give_as_copy(staged.file(), &self.rename_place()?.dir),
        };
        let prepared = given.and_then(|()| staged.prepare(self.rules.durability));
        self.publish(prepared.at("write", &self.path)?, self.rules.durability)
    }

    /// Like [`prepare`](Target::prepare), for a file that shares its sync with others.
    /// The second half may be left to another thread.
    pub fn prepare_in(&mut self, staged: StagedFile, flush: &Flush) -> Result<Prepared> {
        self.turn.iter_mut().for_each(Turn::hand_off);
        let staged = staged.named().at("write", &self.path)?;
        let given = self.give_attributes(staged.file());
        given.and_then(|()| staged.prepare_in(flush)).at("write", &self.path)
    }

    /// The second half of [`commit`](Target::commit). `durability` is that of the directory.
    pub fn publish(&self, prepared: Prepared, durability: Durability) -> Result<()> {
        let published = prepared.publish(&self.rename_place()?.name, IfTaken::Replace, durability);
        published.map_err(|cause| self.no_rename(cause))
    }

    /// Gives `file` the old file's attributes. [`prepare`](Target::prepare) does this itself.
    pub fn give_attributes(&mut self, file: &File) -> io::Result<()> {
        // Its owner may have made it private meanwhile.
        let inode = self.seen.map(|seen| seen.inode);
        self.refresh_if(|now| Some(now.inode) == inode)?;
        let old = match (self.old.clone(), self.rules.exact_mode) {
            (old, None) => old,
            (Some(old), Some(mode)) => Some(old.with_mode(mode)),
            (None, Some(mode)) => {
                Some(Attributes::of(file, &file.metadata()?, Keep::AsCopy)?.with_mode(mode))
            }
        };
        if let Some(old) = old.map(|old| old.within(self.allowed)) {
            if self.rules.private { old.private() } else { old }.give_all(file)?;
        }
        self.turn.iter_mut().for_each(Turn::pass_to_successor);
        Ok(())
    }

    fn rename_place(&self) -> Result<&Place> {
        self.place().ok_or(ErrorKind::Unsupported).at("replace", &self.path)
    }

    /// Names the remedy when the file could be written but not replaced.
    fn no_rename(&self, cause: io::Error) -> Error {
        use ErrorKind::{
            CrossesDevices, NotFound, PermissionDenied, ReadOnlyFilesystem, ResourceBusy,
        };
        let error = Error::at("write", &self.path, cause);
        match error.kind() {
            PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices | NotFound
                if self.old.is_some() =>
            {
                error.hint(
                    "no new file can be renamed over it, but the `in_place` option writes into it, \
                     which is not atomic",
                )
            }
            _ => error,
        }
    }
}

fn find(path: &Path, parents: Parents) -> io::Result<(Place, Links, Option<Status>)> {
    let found = Place::check_file_path(path)
        .and_then(|()| Place::with_parents(path, parents))
        .and_then(|place| place.follow_to_file(parents));
    // For a path such as `.` or `file/`, the system's own complaint is the clearer one.
    found.map_err(|error| match (error.kind(), fs::metadata(path)) {
        (_, Ok(meta)) if meta.is_dir() => ErrorKind::IsADirectory.into(),
        (ErrorKind::IsADirectory, Err(own)) if own.kind() == ErrorKind::NotADirectory => own,
        _ => error,
    })
}
