//! Finding backups, and their targets, by their names.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use surefoot_disk::{Kind, Links, Parents, Place, check_name, split_at_last};
use surefoot_io::Result;
use surefoot_io::internal::Context;

/// The longest name that most filesystems allow.
const USUAL_LONGEST_NAME: usize = 255;

/// Lists the backups of `path`, oldest first. These are the ones that were kept, or that a crash
/// left behind. Pass one to [`Backup::open`](crate::Backup::open) to restore or discard it.
///
/// If `path` is a symlink, the list includes the backups of the file that it points to, because
/// that is what [`back_up`](crate::back_up) copies.
///
/// Backups made in the same second are ordered by modification time, because a number that becomes
/// free is used again. A backup whose name had to be shortened is not listed, because it could
/// belong to another file.
///
/// # Errors
///
/// Fails if a directory that may hold backups cannot be read. `path` itself need not exist, but its
/// directory must.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let log = dir.path().join("app.log");
/// surefoot_file::touch(&log)?;
/// let kept = [surefoot_file::back_up(&log)?.keep(), surefoot_file::back_up(&log)?.keep()];
/// assert_eq!(surefoot_file::backups(&log)?, kept);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "list_backups")]
pub fn backups(path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<PathBuf>> {
        let target = Place::of(path.as_ref())?;
        let mut found = beside(&target)?;
        if let Some(file) = file_behind(target)? {
            // Only a regular file can have come from `back_up`.
            found.extend(beside(&file)?.into_iter().filter(|backup| backup.is_file));
        }
        found.sort();
        Ok(found.into_iter().map(|backup| backup.path).collect())
    };
    list().at("list the backups of", &path)
}

/// A backup on disk. The order of the fields is the order of age.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    time: u64,
    modified: SystemTime,
    number: u64,
    path: PathBuf,
    is_file: bool,
}

fn beside(target: &Place) -> io::Result<Vec<Found>> {
    let mut found = Vec::new();
    for (name, _) in target.dir.open_dir(".".as_ref(), Links::Keep)?.entries()? {
        let parsed = Name::parse(&name).filter(|name| name.target == target.name);
        let Some(Name { time, number, .. }) = parsed else { continue };
        let path = target.sibling(name).path();
        let meta = match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            meta => meta?,
        };
        found.push(Found {
            time,
            modified: meta.modified()?,
            number,
            path,
            is_file: meta.is_file(),
        });
    }
    Ok(found)
}

/// Where the file that a symlink points to is, or was. `None` for anything but such a symlink.
fn file_behind(link: Place) -> io::Result<Option<Place>> {
    use ErrorKind::{InvalidInput, IsADirectory, NotADirectory, NotFound};
    if link.kind()? != Some(Kind::Link) {
        return Ok(None);
    }
    match link.follow(Parents::Require) {
        Ok((place, Links::Keep)) if place.kind()? != Some(Kind::Dir) => Ok(Some(place)),
        Err(e) if !matches!(e.kind(), NotFound | NotADirectory | IsADirectory | InvalidInput) => {
            Err(e)
        }
        _ => Ok(None),
    }
}

/// The parts of `TARGET~YYYYMMDDhhmmss` or `TARGET~YYYYMMDDhhmmss-NUMBER`.
struct Name {
    target: OsString,
    time: u64,
    number: u64,
}

impl Name {
    fn parse(name: &OsStr) -> Option<Name> {
        let (target, rest) = split_at_last(name, b'~')?;
        let rest = rest.to_str().filter(|rest| !rest.contains('+'))?;
        let (time, number) = rest.split_once('-').unwrap_or((rest, "0"));
        let time = Some(time).filter(|time| time.len() == 14)?.parse().ok()?;
        Some(Name { target, time, number: number.parse().ok()? })
    }
}

/// What the backup at `saved` is a backup of.
pub(super) fn target_of(saved: &Place) -> io::Result<Place> {
    let refuse = |why: &str| io::Error::new(ErrorKind::InvalidInput, why);
    let name = Name::parse(&saved.name).filter(|name| check_name(&name.target).is_ok());
    let name = name.ok_or_else(|| {
        refuse("its name is not of the form NAME~YYYYMMDDhhmmss; `backups` lists those of a file")
    })?;
    if saved.kind()?.is_none() {
        let why = "there is no such backup; it may have been restored or discarded already";
        return Err(io::Error::new(ErrorKind::NotFound, why));
    }
    let target = saved.sibling(name.target);
    if may_be_shortened(saved) && !is_only_candidate(&target)? {
        return Err(refuse(
            "its name may have been shortened, so its target is not known; \
             rename it or remove it yourself",
        ));
    }
    Ok(target)
}

/// Whether there was no room for one more character, which can take four bytes.
fn may_be_shortened(saved: &Place) -> bool {
    let longer = [&*saved.name, "0000".as_ref()].join(OsStr::new(""));
    longer.len() > USUAL_LONGEST_NAME
        || saved.dir.kind(&longer).is_err_and(|error| error.kind() == ErrorKind::InvalidFilename)
}

/// Whether `target` exists, and no other file's name could have been shortened to its own.
fn is_only_candidate(target: &Place) -> io::Result<bool> {
    let entries = target.dir.open_dir(".".as_ref(), Links::Keep)?.entries()?;
    let candidates = entries.into_iter().map(|(name, _)| name).filter(|name| {
        name.as_encoded_bytes().starts_with(target.name.as_encoded_bytes())
            && Name::parse(name).is_none()
    });
    Ok(candidates.eq([target.name.clone()]))
}
