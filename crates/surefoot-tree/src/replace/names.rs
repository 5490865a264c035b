//! Telling which names lead to one file, so that each file is edited exactly once.
//!
//! Equal inode numbers are only a hint. A FUSE mount can show several filesystems, or snapshots of
//! one, whose unrelated files have the same numbers.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use surefoot_disk::{Durability, IfTaken, Place, Staged};

use crate::sys::{self, Inode};

/// What all the names of one file agree on, until it is replaced.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Stamp {
    inode: Inode,
    pub(super) len: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub(super) fn of(file: &File, metadata: &Metadata) -> io::Result<Stamp> {
        let (len, modified) = (metadata.len(), metadata.modified().ok());
        Ok(Stamp { inode: sys::inode(file, metadata)?, len, modified })
    }

    pub(super) fn at(path: &Path) -> io::Result<Stamp> {
        let (file, metadata) = sys::open_regular(path, true)?.ok_or(io::ErrorKind::NotFound)?;
        Stamp::of(&file, &metadata)
    }
}

/// A regular file under one of its names, as the search saw it.
#[derive(Debug)]
pub(super) struct Name {
    pub(super) path: PathBuf,
    pub(super) stamp: Stamp,
    pub(super) has_hard_links: bool,
}

impl Name {
    pub(super) fn new(path: &Path, file: &File, metadata: &Metadata) -> io::Result<Name> {
        let (stamp, has_hard_links) =
            (Stamp::of(file, metadata)?, sys::link_count(file, metadata)? > 1);
        Ok(Name { path: path.to_owned(), stamp, has_hard_links })
    }

    /// Whether the name still leads to the file that the search saw.
    pub(super) fn is_current(&self) -> bool {
        Stamp::at(&self.path).is_ok_and(|now| now == self.stamp)
    }

    /// Whether `other`, which has the same stamp, is a hard link to this very file or a bind
    /// mount of it.
    ///
    /// It is also true of hard-linked files in two snapshots, which only [`relink`] can tell apart.
    pub(super) fn is_same_file(&self, other: &Name) -> bool {
        let compare = || -> io::Result<bool> {
            let real = fs::canonicalize(&self.path)?;
            Ok(Place::of(&real)?.dir.filesystem().has_reliable_inodes()
                || self.has_hard_links && are_alike(&self.path, &other.path)?)
        };
        compare().unwrap_or(false)
    }
}

/// Puts together the names that have the same stamp, in the order of a sorted walk.
pub(super) fn group(mut names: Vec<Name>) -> Vec<Vec<Name>> {
    names.sort_unstable_by(|a, b| a.path.cmp(&b.path));
    let mut groups: Vec<Vec<Name>> = Vec::new();
    let mut index_of: HashMap<Stamp, usize> = HashMap::new();
    for name in names {
        let index = *index_of.entry(name.stamp).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(name),
            None => groups.push(vec![name]),
        }
    }
    groups
}

/// Leaves out each name that symlinks make into another spelling of an earlier one.
pub(super) fn without_aliases(group: &[Name]) -> Vec<&Name> {
    let mut seen = HashSet::new();
    let is_new = |name: &&Name| fs::canonicalize(&name.path).map_or(true, |real| seen.insert(real));
    if group.len() == 1 { group.iter().collect() } else { group.iter().filter(is_new).collect() }
}

/// Makes `old` a hard link to the file at `new`, in one step.
pub(super) fn relink(old: &Path, new: &Path, durability: Durability) -> io::Result<()> {
    let (old, new) = (fs::canonicalize(old)?, fs::canonicalize(new)?);
    let place = Place::of(&old)?;
    let (staged, ()) =
        Staged::new(&place, |_, name| fs::hard_link(&new, old.with_file_name(name)))?;
    staged.prepared().publish(&place.name, IfTaken::Replace, durability)
}

/// Whether two files have the same permissions and content.
fn are_alike(a: &Path, b: &Path) -> io::Result<bool> {
    let (Some((a, of_a)), Some((b, of_b))) =
        (sys::open_regular(a, true)?, sys::open_regular(b, true)?)
    else {
        return Ok(false);
    };
    if of_a.permissions() != of_b.permissions() {
        return Ok(false);
    }
    let (mut a, mut b) = (BufReader::new(a), BufReader::new(b));
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let len = left.len().min(right.len());
        if len == 0 || left[..len] != right[..len] {
            return Ok(left == right);
        }
        a.consume(len);
        b.consume(len);
    }
}
