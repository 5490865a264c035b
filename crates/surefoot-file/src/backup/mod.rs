//! Backups that are never lost by accident.

mod list;
mod original;
mod write_back;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::mem;
use std::path::{self, Path, PathBuf};

use surefoot_disk::{
    self as disk, Attributes, Displaced, Durability, IfTaken, Keep, Kind, Links, Names, Parents,
    Place, StagedFile,
};
use surefoot_io::internal::{Context, Meter};
use surefoot_io::{Error, Result};

pub use self::list::backups;
use self::original::Original;
use self::write_back::{WriteBack, same_content};
use crate::WriteOptions;
use crate::advice::Role;

/// Renames a file, a directory or a symlink out of the way, to `name~YYYYMMDDhhmmss`. **Keep the
/// result in a variable**, or call [`Backup::keep`]. Dropping it renames the backup back if the
/// path is still free, so `preserve(path)?;` alone changes nothing.
///
/// Returns `None` if there is nothing at `path`. See [`Backup`] for what you can do next. The
/// compiler cannot warn about an unused `Option`, unless you turn on its `unused_results` lint.
///
/// # Errors
///
/// Fails if the directory that contains `path` is not writable, if `path` is a mount point, or if
/// it ends in `.` or `..`.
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
#[doc(alias("rename_aside", "move_aside", "rotate"))]
pub fn preserve(path: impl AsRef<Path>) -> Result<Option<Backup>> {
    WriteOptions::new().preserve(path)
}

/// Copies a file to `name~YYYYMMDDhhmmss`, and leaves the original in place for you to edit.
///
/// The copy has the file's permissions, times and extended attributes, and its owner if you are
/// allowed to set that. If `path` is a symlink, the file that it points to is copied and restored,
/// and the backup lies beside that file.
///
/// # Errors
///
/// Fails if the file is missing or unreadable, or if its directory is not writable. It also fails
/// for anything but a regular file. For a directory, use [`preserve`].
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
#[doc(alias("backup", "bak", "snapshot"))]
pub fn back_up(path: impl AsRef<Path>) -> Result<Backup> {
    WriteOptions::new().back_up(path)
}

impl WriteOptions {
    /// Like [`preserve`], with these options. Only `durable` has an effect.
    pub fn preserve(&self, path: impl AsRef<Path>) -> Result<Option<Backup>> {
        match rename_aside(path.as_ref(), self.rules.durability) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            backup => backup.map(Some).at("preserve", path).map_err(|error| match error.kind() {
                ErrorKind::PermissionDenied => error.hint(NEEDS_DIRECTORY),
                ErrorKind::ResourceBusy => {
                    error.hint("a mount point cannot be renamed, but `back_up` can copy a file")
                }
                _ => error,
            }),
        }
    }

    /// Like [`back_up`], with these options. Only `durable` has an effect.
    pub fn back_up(&self, path: impl AsRef<Path>) -> Result<Backup> {
        let path = path.as_ref();
        let source =
            disk::open_regular(path).at("back up", path).map_err(|error| match error.kind() {
                ErrorKind::IsADirectory => error
                    .hint("`back_up` copies only files, but `preserve` can set a directory aside"),
                _ => Role::Read.advise(error, path),
            })?;
        let backup = copy_aside(path, &source, self.rules.durability).at("back up", path);
        backup.map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                error.hint(NEEDS_DIRECTORY)
            }
            _ => error,
        })
    }
}

const NEEDS_DIRECTORY: &str = "a backup goes in the same directory, which must be writable";

fn rename_aside(path: &Path, durability: Durability) -> io::Result<Backup> {
    let target = Place::of(path)?;
    // Made before the sync, so that a failure there puts the entry back.
    let backup = Backup::new(&disk::set_aside(&target)?, &target, None, durability);
    durability.sync_dir(&target.dir).map(|()| backup)
}

fn copy_aside(path: &Path, source: &File, durability: Durability) -> io::Result<Backup> {
    let (target, Links::Keep) = Place::of(path)?.follow(Parents::Require)? else {
        let why = "it stands for an open file descriptor; give the file's own path";
        return Err(io::Error::new(ErrorKind::Unsupported, why));
    };
    let meta = source.metadata()?;
    let attributes = Attributes::of(source, &meta, Keep::AsMove)?;

    let staged = StagedFile::new(&target, attributes.staging_mode())?;
    disk::copy_content(source, &meta, staged.file(), &Meter::default())?;
    attributes.give_times(staged.file())?;
    attributes.give_all(staged.file())?;
    let original = Original::record(source, &target, staged.file())?;
    let saved =
        staged.prepare(durability)?.publish_new(Names::of_backup(&target.name), durability)?;
    Ok(Backup::new(&saved, &target, original, durability))
}

/// A saved file or directory, from [`preserve`], [`back_up`] or [`Backup::open`].
///
/// The backup is in the same directory as its target, and is named `name~YYYYMMDDhhmmss`, with the
/// time in UTC. If that name is taken, `-1`, `-2` and so on are added. If the result would be too
/// long, the end of `name` is cut off. A backup is an ordinary file or directory, so you can also
/// restore it by renaming it yourself.
///
/// Only [`discard`](Backup::discard) deletes it. Dropping this value does what
/// [`revert_if_missing`](Backup::revert_if_missing) does, but ignores any error.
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
    /// Set only for a copy of a file that had other hard links.
    original: Option<Original>,
    durability: Durability,
}

impl Backup {
    /// Holds a path, not the directory, so that a program may have thousands of backups.
    fn new(
        saved: &Place,
        target: &Place,
        original: Option<Original>,
        durability: Durability,
    ) -> Backup {
        // The absolute form is of no use below a directory that this user may not search.
        let absolute = path::absolute(saved.path()).ok().filter(|path| Place::of(path).is_ok());
        let path = absolute.unwrap_or_else(|| saved.path());
        Backup { path, target_name: target.name.clone(), original, durability }
    }

    /// Opens a backup that already exists, so that a later run can restore or discard it. As with
    /// any `Backup`, dropping it restores it if its target is missing: call [`keep`](Backup::keep)
    /// to avoid that.
    ///
    /// [`backups`] lists the paths to pass here. The target is the file in the same directory whose
    /// name is the backup's name without the `~` and the time.
    ///
    /// # Errors
    ///
    /// Fails with [`NotFound`](ErrorKind::NotFound) if the backup does not exist, and with
    /// [`InvalidInput`](ErrorKind::InvalidInput) if its name is not that of a backup. A name that
    /// is close to the length limit may have been shortened. It is refused too, unless the target
    /// exists and no other file's name starts with the target's.
    ///
    /// # Security
    ///
    /// A backup is recognized only by its name. In a directory that other users can write to, such
    /// as `/tmp`, any of them can create one, so check its owner before you restore it.
    ///
    /// ```
    /// use surefoot_file::{Backup, back_up, backups, overwrite};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let config = dir.path().join("config");
    /// overwrite(&config, "good")?;
    /// back_up(&config)?.keep();
    /// overwrite(&config, "bad")?;
    ///
    /// // In a later run:
    /// if let Some(latest) = backups(&config)?.last() {
    ///     Backup::open(latest)?.restore()?;
    /// }
    /// assert_eq!(std::fs::read_to_string(&config)?, "good");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Backup> {
        let open = |saved: Place| -> io::Result<Backup> {
            let target = list::target_of(&saved)?;
            Ok(Backup::new(&saved, &target, Original::recall(&saved), Durability::default()))
        };
        Place::of(path.as_ref()).and_then(open).at("open the backup", &path)
    }

    /// Returns the path of the backup.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves the backup on disk, whatever happens to the target, and returns its path.
    #[doc(alias = "persist")]
    pub fn keep(mut self) -> PathBuf {
        mem::take(&mut self.path)
    }

    /// Puts the backup in the target's place, and only then removes what was there.
    ///
    /// This is normally one atomic rename. If a directory is involved and the filesystem cannot
    /// swap two names, the target is missing for a moment.
    ///
    /// # Hard links and bind mounts
    ///
    /// In two cases the content is copied into the existing file instead, so that it is back under
    /// every name of that file:
    ///
    /// - The target is a mount point, as `/etc/hosts` is in a container.
    /// - The file had other hard links when [`back_up`] copied it, and is still the target. If the
    ///   target has been replaced by a link to a different file, that file is left alone.
    ///
    /// This is not atomic, but the backup is removed only when the copy is complete and flushed to
    /// disk, so you can repeat a restore that was interrupted. The permissions are restored too, if
    /// the file and the backup have the same owner and group.
    ///
    /// After [`Backup::open`], the second case relies on an extended attribute
    /// (`user.surefoot.original`) that `back_up` puts on the backup, on Unix only. Without it the
    /// backup is renamed, and the other hard links keep the edit. So they do on a filesystem that
    /// hides hard links, such as sshfs. A rename also does not reach a place that the target is
    /// bind-mounted *to*.
    ///
    /// # Errors
    ///
    /// Fails if the backup no longer exists, if the directory is not writable, or if the file must
    /// be written into and is read-only. The backup is kept unless it has been restored.
    #[doc(alias("rollback", "undo"))]
    pub fn restore(mut self) -> Result<()> {
        let saved = Place::of(&self.path).map_err(|cause| self.not_restored(cause))?;
        let target = saved.sibling(&self.target_name);
        match self.rename_or_open(&saved, &target)? {
            Restoring::Renamed(displaced) => {
                self.path.clear();
                self.forget_original(&target);
                displaced.remove()
            }
            Restoring::InPlace(write_back) => {
                let hint = "the target may be incomplete, but the backup is intact: \
                    use `Backup::open` to try again";
                let written = write_back.run(self.durability, || self.forget_original(&target));
                written.map_err(|cause| self.not_restored(cause).hint(hint))?;
                self.discard()
            }
        }
    }

    fn rename_or_open(&self, saved: &Place, target: &Place) -> Result<Restoring> {
        let failed = |cause: io::Error| self.not_restored(cause);
        let open = |why: &'static str| {
            let opened = WriteBack::open(saved, target);
            opened.map(Restoring::InPlace).map_err(|cause| failed(cause).hint(why))
        };
        let Some(kind) = saved.kind().map_err(failed)? else {
            return Err(failed(io::Error::new(ErrorKind::NotFound, "the backup no longer exists")));
        };
        if let Some(original) = &self.original
            && original.is_shared_at(target).map_err(failed)?
        {
            match open("the target has other hard links, so it must be writable") {
                // A read-only file or a running program that was not edited has nothing to undo.
                Err(_) if same_content(saved, target).unwrap_or(false) => {}
                opened => return opened,
            }
        }
        let cause = match disk::replace(saved, target, self.durability) {
            Ok(displaced) => return Ok(Restoring::Renamed(displaced)),
            Err(cause) => cause,
        };
        match cause.kind() {
            ErrorKind::ResourceBusy if kind == Kind::File => {
                open("the target is a mount point, so it must be a writable file")
            }
            ErrorKind::PermissionDenied => Err(failed(cause).hint(NEEDS_DIRECTORY)),
            _ => Err(failed(cause)),
        }
    }

    fn not_restored(&self, cause: io::Error) -> Error {
        Error::between("restore", &self.path, self.path.with_file_name(&self.target_name), cause)
    }

    /// Restores the backup if nothing exists at the target's path, and returns whether it did.
    /// Otherwise the backup stays on disk.
    pub fn revert_if_missing(mut self) -> Result<bool> {
        let path = mem::take(&mut self.path);
        self.revert(&path).between("restore", &path, &path.with_file_name(&self.target_name))
    }

    fn revert(&self, path: &Path) -> io::Result<bool> {
        let saved = Place::of(path)?;
        let Place { dir, name, .. } = &saved;
        if dir.kind(&self.target_name)?.is_some() {
            return Ok(false);
        }
        match dir.rename(name, dir, &self.target_name, IfTaken::Refuse) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
            Err(error) => Err(error),
            Ok(()) => {
                self.forget_original(&saved.sibling(&self.target_name));
                self.durability.sync_dir(dir).map(|()| true)
            }
        }
    }

    fn forget_original(&self, restored: &Place) {
        self.original.iter().for_each(|original| original.forget_at(restored));
    }

    /// Deletes the backup, recursively if it is a directory. It is not an error if it is already
    /// gone.
    #[doc(alias("delete", "remove"))]
    pub fn discard(self) -> Result<()> {
        let (durability, path) = (self.durability, self.keep());
        disk::discard(&Place::of(&path).at("remove", &path)?, durability)
    }
}

/// How a restore goes on after its first step.
enum Restoring {
    /// The backup is in place, and what it replaced is yet to be removed.
    Renamed(Displaced),
    /// The backup is yet to be copied into the target.
    InPlace(WriteBack),
}

impl Drop for Backup {
    fn drop(&mut self) {
        if !self.path.as_os_str().is_empty() {
            // If this fails, the backup is still on disk.
            let _ = self.revert(&self.path);
        }
    }
}
