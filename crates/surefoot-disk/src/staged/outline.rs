//! Remembering the directories of a tree, so that they can be visited in any order.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use crate::descent::Descent;
use crate::sys::Dir;

/// The number of the root. A child's number is always higher than its parent's.
pub(super) const ROOT: usize = 0;

/// Some directories below a root, by number. Only the last few that were used are open.
#[derive(Debug)]
pub(super) struct Outline {
    nodes: Vec<Node>,
    /// Each number under the hash of its parent and name, or else under the next free key. That
    /// stores a name only once, which matters at a million directories.
    children: HashMap<u64, usize>,
    descent: Descent,
    /// The directories from the root to where `descent` is.
    chain: Vec<usize>,
}

#[derive(Debug, Default)]
struct Node {
    parent: usize,
    /// Empty for the root, and for a directory that has been removed.
    name: Box<OsStr>,
    depth: usize,
}

impl Outline {
    pub(super) fn new(root: Arc<Dir>) -> Outline {
        let (nodes, descent) = (vec![Node::default()], Descent::new(root));
        Outline { nodes, children: HashMap::new(), descent, chain: vec![ROOT] }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn depth(&self, number: usize) -> usize {
        self.nodes[number].depth
    }

    pub(super) fn child(&self, parent: usize, name: &OsStr) -> Option<usize> {
        let mut found = self.keys(parent, name).map_while(|key| self.children.get(&key).copied());
        found.find(|&at| self.nodes[at].parent == parent && *self.nodes[at].name == *name)
    }

    fn keys(&self, parent: usize, name: &OsStr) -> impl Iterator<Item = u64> + use<> {
        (self.children.hasher().hash_one((parent, name)) >> 1)..
    }

    /// Notes that there is a directory `name` in `parent`.
    pub(super) fn add(&mut self, parent: usize, name: &OsStr) -> usize {
        let (number, depth) = (self.nodes.len(), self.nodes[parent].depth + 1);
        self.nodes.push(Node { parent, name: name.into(), depth });
        let free = self.keys(parent, name).find(|key| !self.children.contains_key(key));
        self.children.extend(free.map(|key| (key, number)));
        number
    }

    /// Removes an empty directory, from the disk too.
    pub(super) fn remove(&mut self, number: usize) -> io::Result<()> {
        let parent = Arc::clone(self.open(self.nodes[number].parent)?);
        let name = &self.nodes[number].name;
        parent.remove_dir(name)?;
        let mut keys = self.keys(self.nodes[number].parent, name);
        let own = keys.find(|key| self.children.get(key) == Some(&number));
        // A key that has no other after it is not needed to reach one.
        if let (Some(own), Some(next)) = (own, keys.next())
            && !self.children.contains_key(&next)
        {
            self.children.remove(&own);
        }
        self.nodes[number].name = Box::default();
        Ok(())
    }

    pub(super) fn is_removed(&self, number: usize) -> bool {
        number != ROOT && self.nodes[number].name.is_empty()
    }

    /// Goes to a directory by the shortest way, which leads through no symlink.
    pub(super) fn open(&mut self, number: usize) -> io::Result<&Arc<Dir>> {
        let (mut shared, mut way_down) = (number, Vec::new());
        while self.chain.get(self.nodes[shared].depth) != Some(&shared) {
            way_down.push(shared);
            shared = self.nodes[shared].parent;
        }
        self.descent.rise_to(self.nodes[shared].depth)?;
        self.chain.truncate(self.nodes[shared].depth + 1);
        for next in way_down.into_iter().rev() {
            self.descent.enter(&self.nodes[next].name)?;
            self.chain.push(next);
        }
        Ok(self.descent.dir())
    }

    /// Opens a directory and steps out of it, so that it is safe to take away its permissions.
    pub(super) fn take_leave_of(&mut self, number: usize) -> io::Result<Arc<Dir>> {
        let dir = Arc::clone(self.open(number)?);
        self.open(self.nodes[number].parent).map(|_| dir)
    }

    /// A directory's path below the root.
    pub(super) fn path(&self, number: usize) -> PathBuf {
        let way_up = std::iter::successors(Some(number), |&at| Some(self.nodes[at].parent));
        let way_up: Vec<usize> = way_up.take_while(|&at| at != ROOT).collect();
        way_up.into_iter().rev().map(|at| &*self.nodes[at].name).collect()
    }
}
