//! The plain values that the rest of the crate takes and returns.

use std::fs::FileType;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::thread;
use std::time::Duration;

use surefoot_io::Cancel;

/// What a directory entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

impl Kind {
    /// Fails unless it is a regular file.
    pub(crate) fn require_file(self) -> io::Result<()> {
        match self {
            Kind::File => Ok(()),
            Kind::Dir => Err(ErrorKind::IsADirectory.into()),
            _ => Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
        }
    }
}

impl From<FileType> for Kind {
    fn from(file_type: FileType) -> Kind {
        match file_type {
            _ if file_type.is_symlink() => Kind::Link,
            _ if file_type.is_dir() => Kind::Dir,
            _ if file_type.is_file() => Kind::File,
            _ => Kind::Special,
        }
    }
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

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Reading.
    Read,
    /// Writing, without truncating it.
    Write,
    /// Appending. A missing file is created with this mode, less the umask.
    Append(u32),
}

/// How many of an entry's attributes another entry gets from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// The permissions, the ACL and the times. The copy inherits from its directory.
    AsCopy,
    /// The owner and the extended attributes too. Nothing is inherited, as after a rename.
    AsMove,
}

/// What a removal does with the caller's own directories whose permissions forbid emptying them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadOnly {
    /// It reports them, as `rm -rf` does.
    Respect,
    /// It makes them writable.
    Override,
}

/// What an entry was like at one moment. Two that are equal show that it has not changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Status {
    pub(crate) kind: Kind,
    pub(crate) len: u64,
    /// The inode number, or zero where the system gives none without opening the entry.
    pub(crate) inode: u64,
    pub(crate) modified: (i64, i64),
    pub(crate) changed: (i64, i64),
}

impl Status {
    /// What it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.len
    }
}

/// Where a sparse file has its next data.
#[cfg_attr(not(any(target_os = "linux", target_os = "android")), expect(dead_code))]
pub(crate) enum Data {
    At(Range<u64>),
    None,
    /// The filesystem cannot say, or cannot be trusted to.
    Unknown,
}

/// How long to wait for a lock that someone else holds.
#[derive(Clone, Copy, Debug)]
pub enum Wait<'a> {
    /// For as long as it takes.
    Forever,
    /// Until this is cancelled or reaches its deadline.
    Until(&'a Cancel),
    /// Not at all. The error's kind is `WouldBlock`.
    Never,
}

impl Wait<'_> {
    /// Sleeps before the next try, or fails if there may be none.
    pub(crate) fn pause(self) -> io::Result<()> {
        match self {
            Wait::Forever => {}
            Wait::Until(cancel) => cancel.check()?,
            Wait::Never => {
                return Err(io::Error::new(ErrorKind::WouldBlock, "someone else holds its lock"));
            }
        }
        thread::sleep(Duration::from_millis(2));
        Ok(())
    }
}
