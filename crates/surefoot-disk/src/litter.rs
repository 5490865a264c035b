//! Telling what a dead writer left from what a live one is using, and removing the former.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::choices::{Access, Kind, Links, ReadOnly};
use crate::flock::{Attempt, Flock, Sharing};
use crate::hidden::{self, Sign};
use crate::place::Place;
use crate::remains;
use crate::remove::remove_tree;
use crate::staged::Staged;
use crate::sys::{self, FileId};

/// Removes the staged entry at `place` if its writer is dead, and returns what was removed.
///
/// A writer that gives no sign of life is taken for dead if the entry is older than `age`.
pub fn sweep_staged(place: &Place, age: Duration) -> Result<Vec<PathBuf>> {
    let path = place.path();
    let (_lock, is_dead) = match hidden::sign_of(&place.name) {
        None => return Ok(Vec::new()),
        Some(Sign::Note(ticket)) => {
            let is_live = matches!(sys::is_announced(&place.dir, ticket), Ok(true));
            return if is_live { Ok(Vec::new()) } else { remains::sweep(place) };
        }
        Some(Sign::Announced(ticket)) => match sys::is_announced(&place.dir, ticket) {
            Ok(is_live) => (None, !is_live),
            Err(_) => (None, is_older(place, age).at("examine", &path)?),
        },
        Some(Sign::Locked) => match lock_if_idle(place).at("examine", &path)? {
            Idle::Yes(lock) => (Some(lock), true),
            Idle::No => (None, false),
            Idle::Unknown => (None, is_older(place, age).at("examine", &path)?),
        },
        Some(Sign::None) => (None, is_older(place, age).at("examine", &path)?),
    };
    Ok(Vec::from_iter((is_dead && remove_unpublished(place)?).then_some(path)))
}

/// Removes the files at `places`, which belong together, if none is locked or newer than `age`.
pub fn sweep_idle_files(places: &[Place], age: Duration) -> Result<Vec<PathBuf>> {
    let mut locks = Vec::new();
    for place in places {
        if !is_older(place, age).at("examine", place.path())? {
            return Ok(Vec::new());
        }
        match lock_if_idle(place).at("examine", place.path())? {
            Idle::Yes(lock) => locks.push(lock),
            Idle::No => return Ok(Vec::new()),
            Idle::Unknown => {}
        }
    }
    let mut removed = Vec::new();
    for place in places {
        removed.extend(remove_unpublished(place)?.then(|| place.path()));
    }
    Ok(removed)
}

/// Renames the entry before removing it. A writer that was wrongly taken for dead then fails,
/// instead of publishing what is left. Returns false if the entry was gone already.
fn remove_unpublished(place: &Place) -> Result<bool> {
    match Staged::condemn(place) {
        Ok(hidden) => hidden.remove().map(|()| true),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        // It is in a lower layer of an overlay, where no writer can publish it either.
        Err(error) if error.kind() == ErrorKind::CrossesDevices => {
            remove_tree(place, ReadOnly::Override).map(|()| true)
        }
        Err(error) => Err(error).at("remove", place.path()),
    }
}

fn is_older(place: &Place, age: Duration) -> io::Result<bool> {
    let status = place.dir.status(&place.name, Links::Keep)?;
    let since = |modified: SystemTime| modified.elapsed().unwrap_or_default();
    Ok(status.and_then(|status| sys::modified(&status)).is_some_and(|at| since(at) >= age))
}

enum Idle {
    Yes(Flock),
    No,
    Unknown,
}

fn lock_if_idle(place: &Place) -> io::Result<Idle> {
    let Place { dir, name, .. } = place;
    if place.kind()? != Some(Kind::File) {
        return Ok(Idle::Unknown);
    }
    let file = match dir.open_file(name, Links::Keep) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Idle::No),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return Ok(Idle::Unknown),
        file => file?,
    };
    let reopen = || dir.open_for(name, Access::Write, Links::Keep);
    Ok(match Flock::attempt(file, Sharing::Exclusive, reopen)? {
        Attempt::Taken(lock)
            if dir.id_of(name, Links::Keep).ok() == Some(FileId::of(lock.file())?) =>
        {
            Idle::Yes(lock)
        }
        Attempt::Taken(_) | Attempt::Busy(_) => Idle::No,
        Attempt::NoLocks => Idle::Unknown,
    })
}
