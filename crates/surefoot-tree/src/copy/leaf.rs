//! Copying one entry that is not a directory.

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io;

use surefoot_excl::internal::{Dir, Kind, Links};
use surefoot_file::internal::{Attributes, copy_content};
use surefoot_io::internal::Meter;

use super::Keep;
use crate::sys::node::{self, Node, Shared};

/// An entry of the source, ready to be copied.
pub(crate) enum Leaf {
    File(File, Metadata),
    Node(Node),
}

impl Leaf {
    /// Opens `name`, which was found to be of `kind`.
    pub(crate) fn open(dir: &Dir, name: &OsStr, kind: Kind, links: Links) -> io::Result<Leaf> {
        match kind {
            Kind::Link => return Node::read(dir, name, Links::Keep).map(Leaf::Node),
            Kind::Special => return Node::read(dir, name, links).map(Leaf::Node),
            Kind::File | Kind::Dir => {}
        }
        let file = dir.open_file(name, links)?;
        match file.metadata()? {
            meta if meta.is_file() => Ok(Leaf::File(file, meta)),
            _ => Err(io::Error::other("it was replaced during the copy")),
        }
    }

    pub(crate) fn len(&self) -> u64 {
        if let Leaf::File(_, meta) = self { meta.len() } else { 0 }
    }

    /// Its identity, if it has other names.
    pub(super) fn shared(&self) -> io::Result<Option<Shared>> {
        match self {
            Leaf::File(file, meta) => node::shared(file, meta),
            Leaf::Node(node) => Ok(node.shared()),
        }
    }

    /// Makes the copy in one call, as yet empty and private.
    pub(crate) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<Blank<'_>> {
        match self {
            Leaf::File(source, meta) => {
                let copy = dir.create_file(name, Attributes::new(meta).staging_mode())?;
                Ok(Blank::File { source, meta, copy })
            }
            Leaf::Node(node) => node.create(dir, name).map(|()| Blank::Node(node)),
        }
    }
}

/// A copy that has its name and nothing else.
pub(crate) enum Blank<'a> {
    File { source: &'a File, meta: &'a Metadata, copy: File },
    Node(&'a Node),
}

impl Blank<'_> {
    /// Gives it its content and attributes, and returns it if it is a file that can be synced.
    pub(crate) fn fill(
        self,
        dir: &Dir,
        name: &OsStr,
        keep: Keep,
        meter: &Meter,
    ) -> io::Result<Option<File>> {
        match self {
            Blank::File { source, meta, copy } => {
                copy_content(source, meta, &copy, meter)?;
                keep.give(&keep.read(source, meta)?, &copy)?;
                Ok(Some(copy))
            }
            Blank::Node(node) => {
                if keep == Keep::AsMove {
                    node.give_owner(dir, name)?;
                }
                node.give_mode_and_times(dir, name).map(|()| None)
            }
        }
    }
}
