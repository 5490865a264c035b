//! What stands at a path that is about to be written, and how to replace it.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_excl::internal::{IfTaken, Place, StagedFile, create_parents};
use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::WriteOptions;
use crate::resolve::follow_links;
use crate::sys::{self, Attributes};

/// How new content reaches a target.
#[derive(Debug)]
pub(crate) enum Route {
    /// A staged file is renamed to this place, which lies past any links.
    Rename(Place),
    /// The existing regular file is written into.
    InPlace,
    /// A device or a FIFO takes the bytes as they come.
    Stream,
}

/// A path that was found fit to be written.
#[derive(Debug)]
pub struct Target {
    pub(crate) path: PathBuf,
    pub(crate) route: Route,
    pub(crate) old: Option<Attributes>,
    pub(crate) options: WriteOptions,
}

impl Target {
    /// Follows links, makes parents if asked, and refuses a directory or a read-only file.
    pub fn resolve(path: &Path, options: &WriteOptions) -> Result<Target> {
        let (route, old) = choose_route(path, options).at("write", path)?;
        Ok(Target { path: path.to_owned(), route, old, options: options.clone() })
    }

    /// Where a file must be staged. `None` if only an `AtomicFile` can write this target.
    pub fn place(&self) -> Option<&Place> {
        match &self.route {
            Route::Rename(place) => Some(place),
            Route::InPlace | Route::Stream => None,
        }
    }

    /// Whether something stands there.
    pub fn exists(&self) -> bool {
        self.old.is_some() || self.place().is_none()
    }

    /// The mode to create a staged file with: never more readable than the target will be.
    pub fn staging_mode(&self) -> u32 {
        self.old.as_ref().map_or(self.options.restrict(self.options.mode), Attributes::staging_mode)
    }

    /// Makes an empty file beside `place`.
    pub(crate) fn stage(&self, place: &Place, mode: u32) -> Result<StagedFile> {
        StagedFile::new(place, mode).map_err(|cause| self.no_rename(cause))
    }

    /// Gives `staged` the old file's owner, mode and attributes, and puts it in its place.
    pub fn commit(&self, staged: StagedFile) -> Result<()> {
        if let Some(old) = &self.old {
            old.give_all(staged.file()).at("write", &self.path)?;
        }
        self.publish(staged)
    }

    /// Puts `staged` in the target's place as it is.
    pub(crate) fn publish(&self, staged: StagedFile) -> Result<()> {
        let place = self.place().ok_or(ErrorKind::Unsupported).at("replace", &self.path)?;
        let published = staged.publish(&place.name, IfTaken::Replace, self.options.durability);
        published.map_err(|cause| self.no_rename(cause))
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

fn choose_route(path: &Path, options: &WriteOptions) -> io::Result<(Route, Option<Attributes>)> {
    if sys::names_device(path) {
        return Ok((Route::Stream, None));
    }
    let found = metadata_if_present(path)?;
    match &found {
        Some(meta) if meta.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Some(meta) if !meta.is_file() => return Ok((Route::Stream, None)),
        Some(_) if options.in_place => return Ok((Route::InPlace, None)),
        Some(_) if !options.replace_read_only => sys::check_writable(path)?,
        _ => {}
    }
    // A link such as `/dev/stdout` stands for an open file, which a rename would leave behind.
    let Some(real) = follow_links(path)? else { return Ok((Route::InPlace, None)) };
    Place::check_file_path(&real)?;
    if found.is_none() && options.create_parents {
        create_parents(&real, options.restrict(0o777), options.durability)?;
    }
    let old = found.map(|meta| Attributes::new(&meta).with_extended_at(&real)).transpose()?;
    let old = if options.private { old.map(Attributes::private) } else { old };
    Ok((Route::Rename(Place::of(&real)?), old))
}

fn metadata_if_present(path: &Path) -> io::Result<Option<Metadata>> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    }
}
