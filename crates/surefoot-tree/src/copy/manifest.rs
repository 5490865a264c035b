//! Remembering what a move has copied, so that it removes nothing else.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::sync::Mutex;

use surefoot_excl::internal::Dir;

use crate::sys::node;
use crate::threads::lock;

/// An entry as it was at one moment.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Version(OsString, [u64; 4]);

impl Version {
    /// Take it before reading the entry, so that a change during the copy shows.
    pub(crate) fn of(dir: &Dir, name: &OsStr) -> io::Result<Version> {
        Ok(Version(name.to_owned(), node::version(dir, name)?))
    }
}

#[derive(Default)]
pub(crate) struct Manifest(Mutex<HashSet<Version>>);

impl Manifest {
    pub(crate) fn record(&self, copied: Version) {
        lock(&self.0).insert(copied);
    }

    /// Fails unless the entry was copied and has not changed since.
    pub(crate) fn check(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        let now = Version::of(dir, name)?;
        match lock(&self.0).contains(&now) {
            true => Ok(()),
            false => Err(io::Error::other("it appeared or changed while the move was under way")),
        }
    }
}
