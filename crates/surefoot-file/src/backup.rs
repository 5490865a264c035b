//! Backups that are never lost by accident.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::mem;
use std::path::{self, Path, PathBuf};

use surefoot_disk::{
    self as disk, Attributes, Durability, IfTaken, Keep, Links, Names, Parents, Place, StagedFile,
};
use surefoot_io::Result;
use surefoot_io::internal::{Context, Meter};

use crate::WriteOptions;

/// Renames a file, a directory or a link out of the way, to `name~YYYYMMDDhhmmss`.
///
/// Returns `None` if there is nothing at `path`. See [`Backup`] for what to do next.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let site = dir.path().join("site");
/// # std::fs::create_dir(&site)?;
/// let old = surefoot_file::preserve(&site)?;
/// std::fs::create_dir(&site)?; // Had this failed, dropping `old` would bring the site back.
/// if let Some(old) = old {
///     old.discard()?;
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn preserve(path: impl AsRef<Path>) -> Result<Option<Backup>> {
    WriteOptions::new().preserve(path)
}

/// Copies a file to `name~YYYYMMDDhhmmss`, and leaves the original to be edited.
///
/// The copy has the file's mode, times, extended attributes and, where permitted, owner. If
/// `path` is a link, it is the file behind it that is copied and restored.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let hosts = dir.path().join("hosts");
/// surefoot_file::overwrite(&hosts, "good")?;
/// let backup = surefoot_file::back_up(&hosts)?;
/// surefoot_file::overwrite(&hosts, "bad")?;
/// backup.restore()?;
/// assert_eq!(std::fs::read_to_string(&hosts)?, "good");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn back_up(path: impl AsRef<Path>) -> Result<Backup> {
    WriteOptions::new().back_up(path)
}

/// The backups that lie beside `path`, oldest first: those that were kept, or left by a crash.
///
/// Those of one second go by their modification times, since a number that was freed is used
/// again. One whose name had to be shortened is not found, since it could be another file's.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let log = dir.path().join("app.log");
/// surefoot_file::touch(&log)?;
/// let kept = [surefoot_file::back_up(&log)?.keep(), surefoot_file::back_up(&log)?.keep()];
/// assert_eq!(surefoot_file::backups(&log)?, kept);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn backups(path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<PathBuf>> {
        let target = Place::of(path.as_ref())?;
        let mut found = Vec::new();
        for (name, _) in target.dir.open_dir(".".as_ref(), Links::Keep)?.entries()? {
            let Some((time, number)) = age(&name, &target.name) else { continue };
            let path = target.sibling(name).path();
            match path.symlink_metadata() {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                meta => found.push((time, meta?.modified()?, number, path)),
            }
        }
        found.sort();
        Ok(found.into_iter().map(|(.., path)| path).collect())
    };
    list().at("list the backups of", &path)
}

/// The time and the number in `name`, if it is that of a backup of `original`.
fn age(name: &OsStr, original: &OsStr) -> Option<(u64, u64)> {
    let rest = name.as_encoded_bytes().strip_prefix(original.as_encoded_bytes())?;
    let rest = str::from_utf8(rest).ok()?.strip_prefix('~')?;
    let (time, number) = rest.split_once('-').unwrap_or((rest, "0"));
    if time.len() != 14 || rest.contains('+') {
        return None;
    }
    time.parse().ok().zip(number.parse().ok())
}

impl WriteOptions {
    /// [`preserve`] with these options, of which only `durable` matters.
    pub fn preserve(&self, path: impl AsRef<Path>) -> Result<Option<Backup>> {
        match rename_aside(path.as_ref(), self.rules.durability) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            backup => backup.map(Some).at("preserve", path),
        }
    }

    /// [`back_up`] with these options, of which only `durable` matters.
    pub fn back_up(&self, path: impl AsRef<Path>) -> Result<Backup> {
        copy_aside(path.as_ref(), self.rules.durability).at("back up", path)
    }
}

fn rename_aside(path: &Path, durability: Durability) -> io::Result<Backup> {
    let target = Place::of(path)?;
    // Made before the sync, so that a failure there puts the entry back.
    let backup = Backup::new(&disk::set_aside(&target)?, &target, durability);
    durability.sync_dir(&target.dir).map(|()| backup)
}

fn copy_aside(path: &Path, durability: Durability) -> io::Result<Backup> {
    let source = disk::open_regular(path)?;
    let (target, Links::Keep) = Place::of(path)?.follow(Parents::Require)? else {
        return Err(ErrorKind::Unsupported.into());
    };
    let meta = source.metadata()?;
    let attributes = Attributes::of(&source, &meta, Keep::AsMove)?;

    let staged = StagedFile::new(&target, attributes.staging_mode())?;
    disk::copy_content(&source, &meta, staged.file(), &Meter::default())?;
    attributes.give_times(staged.file())?;
    attributes.give_all(staged.file())?;
    let saved =
        staged.prepare(durability)?.publish_new(Names::of_backup(&target.name), durability)?;
    Ok(Backup::new(&saved, &target, durability))
}

/// A saved file or directory, from [`preserve`] or [`back_up`].
///
/// It lies beside its target as `name~YYYYMMDDhhmmss`, in UTC, with `-1`, `-2` and so on added
/// on a clash. If that is too long, `name` loses its end. It is an ordinary file or directory, so
/// renaming it by hand restores it too.
///
/// Only [`discard`](Backup::discard) deletes it. Dropping it is
/// [`revert_if_missing`](Backup::revert_if_missing), without the report.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let notes = dir.path().join("notes");
/// surefoot_file::overwrite(&notes, "precious")?;
/// drop(surefoot_file::preserve(&notes)?);
/// assert_eq!(std::fs::read_to_string(&notes)?, "precious");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a dropped backup is put back if its target is missing"]
pub struct Backup {
    /// Empty once its fate is settled.
    path: PathBuf,
    target_name: OsString,
    durability: Durability,
}

impl Backup {
    /// Holds a path, not the directory, so that a program may have thousands of backups.
    fn new(saved: &Place, target: &Place, durability: Durability) -> Backup {
        // The absolute form is of no use below a directory that this user may not search.
        let absolute = path::absolute(saved.path()).ok().filter(|path| Place::of(path).is_ok());
        let path = absolute.unwrap_or_else(|| saved.path());
        Backup { path, target_name: target.name.clone(), durability }
    }

    /// Where the backup is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves the backup on disk whatever becomes of the target, and returns its path.
    pub fn keep(mut self) -> PathBuf {
        mem::take(&mut self.path)
    }

    /// Puts the backup in the target's place, and only then removes what stood there.
    ///
    /// This is one atomic step, except when a directory is involved and the filesystem cannot
    /// swap two names: then the target is missing for a moment.
    pub fn restore(mut self) -> Result<()> {
        let target = self.path.with_file_name(&self.target_name);
        let replace = |saved: Place| {
            disk::replace(&saved, &saved.sibling(&self.target_name), self.durability)
        };
        let displaced =
            Place::of(&self.path).and_then(replace).between("restore", &self.path, &target)?;
        self.path.clear();
        displaced.remove()
    }

    /// Restores the backup if nothing is at the target's path, and says whether it did.
    /// Otherwise the backup stays on disk.
    pub fn revert_if_missing(mut self) -> Result<bool> {
        let path = mem::take(&mut self.path);
        self.revert(&path).between("restore", &path, &path.with_file_name(&self.target_name))
    }

    fn revert(&self, path: &Path) -> io::Result<bool> {
        let Place { dir, name, .. } = Place::of(path)?;
        if dir.kind(&self.target_name)?.is_some() {
            return Ok(false);
        }
        match dir.rename(&name, &dir, &self.target_name, IfTaken::Refuse) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
            renamed => renamed.and_then(|()| self.durability.sync_dir(&dir)).map(|()| true),
        }
    }

    /// Deletes the backup.
    pub fn discard(self) -> Result<()> {
        let (durability, path) = (self.durability, self.keep());
        disk::discard(&Place::of(&path).at("remove", &path)?, durability)
    }
}

impl Drop for Backup {
    fn drop(&mut self) {
        if !self.path.as_os_str().is_empty() {
            // If this fails, the backup is still on disk.
            let _ = self.revert(&self.path);
        }
    }
}
