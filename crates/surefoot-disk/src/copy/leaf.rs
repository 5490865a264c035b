//! Copying one entry that is not a directory.

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::hash::{BuildHasher, Hasher};
use std::io::{self, BufRead, BufReader, Seek};
use std::path::Path;

use surefoot_io::internal::{Meter, Watch};

use super::manifest::Manifest;
use crate::choices::{Keep, Kind, Links};
use crate::content::copy_content;
use crate::durability::Durability;
use crate::place::Place;
use crate::staged::{Prepared, Staged};
use crate::sys::{self, Attributes, Dir, FileId, Node};

/// A file, a symlink, a FIFO or a device, ready to be copied.
#[derive(Debug)]
pub struct Leaf(Body);

#[derive(Debug)]
enum Body {
    File(File, Metadata),
    Node(Node),
}

impl Leaf {
    /// Copies `source`, which is of `kind`, to a staged name beside `target`, as half of a move.
    pub fn stage_for_move(
        source: &Place,
        kind: Kind,
        target: &Place,
        manifest: &Manifest,
        watch: &Watch,
    ) -> io::Result<Prepared> {
        let version = manifest.version(&source.dir, &source.name, Path::new(""))?;
        let leaf = Leaf::open(&source.dir, &source.name, kind, Links::Keep)?;
        let meter = watch.meter(Some(leaf.size()));
        let create = |dir: &Dir, name: &OsStr| match &leaf.0 {
            Body::File(source, meta) => {
                let mode = Attributes::of(source, meta, Keep::AsMove)?.staging_mode();
                Ok(Blank::File {
                    source,
                    meta,
                    copy: dir.create_file(name, mode)?,
                    has_content: false,
                })
            }
            Body::Node(_) => leaf.create(dir, name),
        };
        let (staged, blank) = Staged::new(target, create)?;
        if let Some(file) = blank.fill(&target.dir, &staged.place().name, Keep::AsMove, &meter)? {
            Durability::Synced.finish_file(file)?;
        }
        manifest.record(version);
        Ok(staged.prepared())
    }

    /// Opens `name`, which was found to be of `kind`.
    pub(super) fn open(dir: &Dir, name: &OsStr, kind: Kind, links: Links) -> io::Result<Leaf> {
        let body = match kind {
            Kind::Link => Body::Node(Node::read(dir, name, Links::Keep)?),
            Kind::Special => Body::Node(Node::read(dir, name, links)?),
            Kind::File | Kind::Dir => {
                let file = dir.open_file(name, links)?;
                match file.metadata()? {
                    meta if meta.is_file() => Body::File(file, meta),
                    _ => return Err(io::Error::other("it was replaced during the copy")),
                }
            }
        };
        Ok(Leaf(body))
    }

    pub(super) fn size(&self) -> u64 {
        if let Body::File(_, meta) = &self.0 { meta.len() } else { 0 }
    }

    /// Its identity, if it has other names.
    pub(super) fn shared(&self) -> io::Result<Option<FileId>> {
        match &self.0 {
            Body::File(file, meta) => sys::id_if_shared(file, meta),
            Body::Node(node) => Ok(node.id_if_shared()),
        }
    }

    /// A hash of what it holds, which tells it from another file with the same inode number.
    pub(super) fn fingerprint(&self, keys: &impl BuildHasher) -> io::Result<u64> {
        let (mut file, meta) = match &self.0 {
            Body::File(file, meta) => (file, meta),
            Body::Node(node) => return Ok(keys.hash_one(node)),
        };
        let mut hasher = keys.build_hasher();
        hasher.write_u64(keys.hash_one((meta.modified().ok(), Attributes::new(meta).summary())));
        let mut reader = BufReader::with_capacity(256 << 10, file);
        while let bytes @ [_, ..] = reader.fill_buf()? {
            hasher.write(bytes);
            let len = bytes.len();
            reader.consume(len);
        }
        file.rewind().map(|()| hasher.finish())
    }

    /// Makes the copy in one call, as yet private and, unless macOS clones it, empty.
    /// A file is made only in a staged tree.
    pub(super) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<Blank<'_>> {
        match &self.0 {
            Body::File(source, meta) => {
                if let Some(copy) = dir.clone_file(source, name)? {
                    return Ok(Blank::File { source, meta, copy, has_content: true });
                }
                let copy = dir.create_file(name, Attributes::new(meta).staging_mode())?;
                Ok(Blank::File { source, meta, copy, has_content: false })
            }
            Body::Node(node) => node.create(dir, name).map(|()| Blank::Node(node)),
        }
    }
}

/// A copy that has its name and nothing else.
pub(super) enum Blank<'a> {
    File { source: &'a File, meta: &'a Metadata, copy: File, has_content: bool },
    Node(&'a Node),
}

impl Blank<'_> {
    /// Makes a file share its source's blocks, and says whether that could be done.
    pub(super) fn clone_content(&mut self) -> io::Result<bool> {
        let Blank::File { source, copy, has_content, .. } = self else { return Ok(false) };
        *has_content = *has_content || sys::clone_content(source, copy)?;
        Ok(*has_content)
    }

    /// Gives it its content and attributes, and returns it if it is a file that must be closed.
    pub(super) fn fill(
        self,
        dir: &Dir,
        name: &OsStr,
        keep: Keep,
        meter: &Meter,
    ) -> io::Result<Option<File>> {
        match self {
            Blank::File { source, meta, copy, has_content } => {
                match has_content {
                    true => meter.advance(meta.len())?,
                    false => _ = copy_content(source, meta, &copy, meter)?,
                }
                let attributes = Attributes::of(source, meta, keep)?;
                attributes.give_times(&copy)?;
                match keep {
                    Keep::AsCopy => attributes.give_as_copy(&copy, dir)?,
                    Keep::AsMove => attributes.give_all(&copy)?,
                }
                Ok(Some(copy))
            }
            Blank::Node(node) => node.give(dir, name, keep).map(|()| None),
        }
    }
}
