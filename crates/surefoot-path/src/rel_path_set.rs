//! A set of relative paths that knows which of its members hold a given path.

use std::collections::HashMap;
use std::{fmt, iter, slice, vec};

use crate::RelPath;

/// A set of relative paths that can quickly find which of its members are a given path or one of
/// its parent directories. The time depends on the depth of that path, and not on the number of
/// members. The set iterates in the order of insertion.
///
/// ```
/// use surefoot_path::{RelPath, RelPathSet};
///
/// let ignored = RelPathSet::from_iter([RelPath::new("target")?, RelPath::new("docs/drafts")?]);
/// assert!(ignored.covers(&RelPath::new("target/debug/app")?));
/// assert!(!ignored.covers(&RelPath::new("docs/intro.md")?));
/// # Ok::<(), surefoot_path::Error>(())
/// ```
#[doc(alias = "trie")]
#[derive(Clone)]
pub struct RelPathSet {
    members: Vec<RelPath>,
    /// A tree of names whose root is the first node. It is flat so that no depth can overflow the
    /// stack.
    nodes: Vec<Node>,
}

#[derive(Clone, Default)]
struct Node {
    /// An index into `members`.
    member: Option<usize>,
    /// Indices into `nodes`.
    children: HashMap<Box<str>, usize>,
}

impl RelPathSet {
    /// An empty set.
    pub fn new() -> Self {
        Self { members: Vec::new(), nodes: vec![Node::default()] }
    }

    /// Adds a path, and returns whether it was new to the set.
    pub fn insert(&mut self, path: RelPath) -> bool {
        let mut at = 0;
        for name in path.components() {
            let unused = self.nodes.len();
            at = *self.nodes[at].children.entry(name.into()).or_insert(unused);
            if at == unused {
                self.nodes.push(Node::default());
            }
        }
        let is_new = self.nodes[at].member.is_none();
        if is_new {
            self.nodes[at].member = Some(self.members.len());
            self.members.push(path);
        }
        is_new
    }

    /// Whether exactly this path is a member.
    pub fn contains(&self, path: &RelPath) -> bool {
        self.covering(path).last() == Some(path)
    }

    /// Whether this path or one of its parent directories is a member.
    pub fn covers(&self, path: &RelPath) -> bool {
        self.covering(path).next().is_some()
    }

    /// Iterates over the members that are this path or one of its parent directories, starting with
    /// the one closest to the root.
    ///
    /// ```
    /// # use surefoot_path::{RelPath, RelPathSet};
    /// let set = RelPathSet::from_iter(["a/b".parse()?, ".".parse()?, "a/c".parse()?]);
    /// assert!(set.covering(&RelPath::new("a/b/c")?).eq([".", "a/b"]));
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn covering<'a>(&'a self, path: &RelPath) -> impl Iterator<Item = &'a RelPath> {
        let mut names = path.components();
        iter::successors(self.nodes.first(), move |node| {
            Some(&self.nodes[*node.children.get(names.next()?)?])
        })
        .filter_map(|node| Some(&self.members[node.member?]))
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The members, in order of insertion.
    pub fn iter(&self) -> slice::Iter<'_, RelPath> {
        self.members.iter()
    }
}

impl Default for RelPathSet {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for RelPathSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

impl PartialEq for RelPathSet {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|path| other.contains(path))
    }
}

impl Eq for RelPathSet {}

impl Extend<RelPath> for RelPathSet {
    fn extend<I: IntoIterator<Item = RelPath>>(&mut self, paths: I) {
        for path in paths {
            self.insert(path);
        }
    }
}

impl FromIterator<RelPath> for RelPathSet {
    fn from_iter<I: IntoIterator<Item = RelPath>>(paths: I) -> Self {
        let mut set = Self::new();
        set.extend(paths);
        set
    }
}

impl IntoIterator for RelPathSet {
    type Item = RelPath;
    type IntoIter = vec::IntoIter<RelPath>;

    fn into_iter(self) -> Self::IntoIter {
        self.members.into_iter()
    }
}

impl<'a> IntoIterator for &'a RelPathSet {
    type Item = &'a RelPath;
    type IntoIter = slice::Iter<'a, RelPath>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
