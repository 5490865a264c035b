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
pub struct Leaf {
    body: Body,
    keep: Keep,
}

#[derive(Debug)]
enum Body {
    File(Original),
    Node(Node),
}

#[derive(Debug)]
pub(super) struct Original {
    file: File,
    meta: Metadata,
    attributes: Attributes,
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
        let leaf = Leaf::open(&source.dir, &source.name, kind, Links::Keep, Keep::AsMove)?;
        let meter = watch.meter(Some(leaf.size()));
        let create = |dir: &Dir, name: &OsStr| match &leaf.body {
            Body::File(source) => source.create(dir, name, leaf.keep),
            Body::Node(_) => leaf.create(dir, name),
        };
        let (staged, blank) = Staged::new(target, create)?;
        if let Some(file) = blank.fill(&target.dir, &staged.place().name, &meter)? {
            Durability::Synced.finish_file(file)?;
        }
        manifest.record(version);
        Ok(staged.prepared())
    }

    /// Opens `name`, which was found to be of `kind`.
    pub(super) fn open(
        dir: &Dir,
        name: &OsStr,
        kind: Kind,
        links: Links,
        keep: Keep,
    ) -> io::Result<Leaf> {
        let body = match kind {
            Kind::Link => Body::Node(Node::read(dir, name, Links::Keep)?),
            Kind::Special => Body::Node(Node::read(dir, name, links)?),
            Kind::File | Kind::Dir => {
                let file = dir.open_file(name, links)?;
                let meta = file.metadata()?;
                if !meta.is_file() {
                    return Err(io::Error::other("it was replaced during the copy"));
                }
                Body::File(Original { attributes: Attributes::of(&file, &meta, keep)?, file, meta })
            }
        };
        Ok(Leaf { body, keep })
    }

    pub(super) fn size(&self) -> u64 {
        if let Body::File(source) = &self.body { source.meta.len() } else { 0 }
    }

    /// Its identity, if it has other names.
    pub(super) fn shared(&self) -> io::Result<Option<FileId>> {
        match &self.body {
            Body::File(Original { file, meta, .. }) => sys::id_if_shared(file, meta),
            Body::Node(node) => Ok(node.id_if_shared()),
        }
    }

    /// A hash of what it holds, which tells it from another file with the same inode number.
    pub(super) fn fingerprint(&self, keys: &impl BuildHasher) -> io::Result<u64> {
        let (mut file, meta) = match &self.body {
            Body::File(Original { file, meta, .. }) => (file, meta),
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

    /// Makes the copy in one call. It is empty, unless macOS clones it.
    /// A file is made only in a staged tree.
    pub(super) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<Blank<'_>> {
        let keep = self.keep;
        match &self.body {
            Body::File(source) => match dir.clone_file(&source.file, name)? {
                Some(copy) => Ok(Blank::File { source, keep, copy, has_content: true, mode: None }),
                None => source.create(dir, name, keep),
            },
            Body::Node(node) => node.create(dir, name).map(|()| Blank::Node(node, keep)),
        }
    }
}

impl Original {
    /// Makes an empty file that is never more readable than the finished copy will be.
    fn create(&self, dir: &Dir, name: &OsStr, keep: Keep) -> io::Result<Blank<'_>> {
        let mode = self.attributes.plain_mode().filter(|_| keep == Keep::AsCopy);
        let copy = dir.create_file(name, mode.unwrap_or_else(|| self.attributes.staging_mode()))?;
        Ok(Blank::File { source: self, keep, copy, has_content: false, mode })
    }
}

/// A copy that has its name, and is not complete yet.
pub(super) enum Blank<'a> {
    File {
        source: &'a Original,
        keep: Keep,
        copy: File,
        has_content: bool,
        /// Its final mode, if it was created with that. The umask may have narrowed it.
        mode: Option<u32>,
    },
    Node(&'a Node, Keep),
}

impl Blank<'_> {
    /// Makes a file share its source's blocks, and says whether that could be done.
    pub(super) fn clone_content(&mut self) -> io::Result<bool> {
        let Blank::File { source, copy, has_content, .. } = self else { return Ok(false) };
        *has_content = *has_content || sys::clone_content(&source.file, copy)?;
        Ok(*has_content)
    }

    /// Gives it its content and attributes, and returns it if it is a file that must be closed.
    pub(super) fn fill(self, dir: &Dir, name: &OsStr, meter: &Meter) -> io::Result<Option<File>> {
        match self {
            Blank::File { source, keep, copy, has_content, mode } => {
                let Original { file, meta, attributes } = source;
                match has_content {
                    true => meter.advance(meta.len())?,
                    false => _ = copy_content(file, meta, &copy, meter)?,
                }
                attributes.give_times(&copy)?;
                match (keep, mode) {
                    // Reading a mode takes much less time than setting it.
                    (Keep::AsCopy, Some(mode)) if sys::has_mode(&copy, mode)? => {}
                    (Keep::AsCopy, _) => attributes.give_as_copy(&copy, dir)?,
                    (Keep::AsMove, _) => attributes.give_all(&copy)?,
                }
                Ok(Some(copy))
            }
            Blank::Node(node, keep) => node.give(dir, name, keep).map(|()| None),
        }
    }
}
