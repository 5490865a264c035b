//! The one way to put bytes on disk, and the directory handling that it rests on.
//!
//! Everything here works relative to an open [`Dir`], so that a change of the working
//! directory, a swapped link or a very long path cannot send a later step somewhere else.

pub(crate) mod descent;
pub(crate) mod place;
pub(crate) mod remove;
pub(crate) mod staged;
pub(crate) mod writeback;

use std::fs::File;
use std::io;

use crate::sys::{self, Dir};

/// What a directory entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A regular file.
    File,
    /// A directory.
    Dir,
    /// A symbolic link, or a junction.
    Link,
    /// A FIFO, a socket or a device.
    Special,
}

/// Whether a name that is a symbolic link stands for what it points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Links {
    /// It does.
    Follow,
    /// It stands for the link.
    Keep,
}

/// What a rename does when its new name is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfTaken {
    /// Fails with `AlreadyExists`.
    Refuse,
    /// Replaces a file with a file, or an empty directory with a directory.
    Replace,
}

/// Whether a change must survive a power cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Durability {
    /// It is synced before the call returns.
    #[default]
    Synced,
    /// It is left to the system.
    Unsynced,
}

impl Durability {
    /// The meaning of a builder's `.durable(..)`.
    pub fn new(durable: bool) -> Durability {
        if durable { Durability::Synced } else { Durability::Unsynced }
    }

    /// Syncs a file's content and attributes, if that is wanted.
    pub fn sync_file(self, file: &File) -> io::Result<()> {
        if self == Durability::Synced { sys::sync_file(file) } else { Ok(()) }
    }

    /// Syncs a directory's names, if that is wanted.
    pub fn sync_dir(self, dir: &Dir) -> io::Result<()> {
        if self == Durability::Synced { dir.sync() } else { Ok(()) }
    }
}
