//! What is on disk, as a value that can be built, read back and compared.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, File, Metadata, Permissions};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, lchown, symlink};
use std::path::{Path, PathBuf};
use std::{fmt, io};

use anyhow::{Context, Result};
use rustix::fs::{CWD, FileType, Mode};

use super::ability::{Ability, LONG_AGO, Lacks, backdate};
use super::user::USER;

const TAG: &str = "user.tag";
const BLOCK: usize = 4096;

/// The directories that always exist. `far` is on another filesystem.
pub(crate) const ROOTS: [&str; 3] = ["src", "dst", "far"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Body {
    File(Vec<u8>),
    Dir,
    Link(PathBuf),
    Fifo,
}

/// One entry.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Node {
    pub(crate) body: Body,
    pub(crate) mode: u32,
    pub(crate) owner: (u32, u32),
    /// It has the fixtures' modification time. Never so for a directory.
    pub(crate) dated: bool,
    /// It has the fixtures' extended attribute.
    pub(crate) tagged: bool,
    /// It is a hard link to the other entries with its content, below the same root.
    pub(crate) shared: bool,
    pub(crate) sparse: bool,
}

impl Node {
    pub(crate) fn new(body: Body, mode: u32) -> Node {
        let (owner, dated) = ((USER, USER), body != Body::Dir);
        Node { body, mode, owner, dated, tagged: false, shared: false, sparse: false }
    }

    /// Forgets what a filesystem with these `lacks` cannot keep.
    pub(crate) fn blur(&mut self, lacks: &Lacks) {
        for lack in lacks {
            match lack {
                Ability::Permissions => self.mode = 0,
                Ability::Owners => self.owner = (0, 0),
                Ability::Times => self.dated = false,
                Ability::ExtendedAttributes => self.tagged = false,
                Ability::HardLinks => self.shared = false,
                Ability::SparseFiles => self.sparse = false,
                Ability::SymlinkAttributes if matches!(self.body, Body::Link(_)) => {
                    (self.dated, self.owner) = (false, (0, 0));
                }
                Ability::SymlinkAttributes
                | Ability::Symlinks
                | Ability::OutwardSymlinks
                | Ability::Fifos
                | Ability::Swap => {}
            }
        }
    }

    /// Whether it can exist at all on a filesystem with these `lacks`.
    pub(crate) fn fits(&self, lacks: &Lacks) -> bool {
        match &self.body {
            Body::Link(target) if target.is_absolute() || target.starts_with("..") => {
                !lacks.contains(&Ability::OutwardSymlinks)
            }
            Body::Link(_) => !lacks.contains(&Ability::Symlinks),
            Body::Fifo => !lacks.contains(&Ability::Fifos),
            Body::File(_) | Body::Dir => true,
        }
    }

    fn create(&self, path: &Path, lacks: &Lacks) -> io::Result<()> {
        match &self.body {
            Body::File(content) => {
                let file = File::create_new(path)?;
                for (index, block) in content.chunks(BLOCK).enumerate() {
                    if block != [0; BLOCK] {
                        file.write_all_at(block, (index * BLOCK) as u64)?;
                    }
                }
                file.set_len(content.len() as u64)?;
            }
            Body::Dir => fs::create_dir(path)?,
            Body::Link(target) => symlink(target, path)?,
            Body::Fifo => rustix::fs::mknodat(CWD, path, FileType::Fifo, Mode::empty(), 0)?,
        }
        let unless = |lack: Ability, done: io::Result<()>| match done {
            Err(_) if lacks.contains(&lack) => Ok(()),
            done => done,
        };
        unless(Ability::Owners, lchown(path, Some(self.owner.0), Some(self.owner.1)))?;
        if self.tagged {
            unless(Ability::ExtendedAttributes, xattr::set(path, TAG, b"kept"))?;
        }
        if !matches!(self.body, Body::Link(_)) {
            let permissions = Permissions::from_mode(self.mode);
            unless(Ability::Permissions, fs::set_permissions(path, permissions))?;
        }
        unless(Ability::Times, backdate(path))
    }

    fn read(path: &Path, meta: &Metadata) -> io::Result<Node> {
        let body = match FileType::from_raw_mode(meta.mode()) {
            FileType::RegularFile => Body::File(fs::read(path)?),
            FileType::Directory => Body::Dir,
            FileType::Symlink => Body::Link(fs::read_link(path)?),
            FileType::Fifo => Body::Fifo,
            other => return Err(io::Error::other(format!("no scenario has a {other:?}"))),
        };
        Ok(Node {
            owner: (meta.uid(), meta.gid()),
            dated: !meta.is_dir() && meta.mtime() == LONG_AGO,
            tagged: xattr::get(path, TAG).is_ok_and(|tag| tag.is_some_and(|tag| tag == b"kept")),
            sparse: meta.is_file() && meta.blocks() * 512 < meta.len() / 2,
            ..Node::new(body, meta.mode() & 0o7777)
        })
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::File(bytes) => {
                write!(
                    f,
                    "{} bytes \"{}\"",
                    bytes.len(),
                    bytes[..bytes.len().min(8)].escape_ascii()
                )
            }
            Body::Dir => write!(f, "directory"),
            Body::Link(target) => write!(f, "link to {target:?}"),
            Body::Fifo => write!(f, "FIFO"),
        }?;
        write!(f, " {:o} {:?}", self.mode, self.owner)?;
        let flags = [self.dated, self.tagged, self.shared, self.sparse];
        let names = flags.into_iter().zip(["dated", "tagged", "shared", "sparse"]);
        names.filter(|(set, _)| *set).try_for_each(|(_, name)| write!(f, " {name}"))
    }
}

/// The entries below the [`ROOTS`]. A backup's name ends at its `~`.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct State(pub(crate) BTreeMap<PathBuf, Node>);

/// The work in progress that was found beside a state, with each entry's mode.
pub(crate) type Litter = BTreeMap<PathBuf, u32>;

impl State {
    pub(crate) fn with(mut self, path: &str, node: Node) -> State {
        self.0.insert(path.into(), node);
        self
    }

    /// Adds `tree`, whose root has the empty path, at `path`.
    pub(crate) fn with_tree(mut self, path: &str, tree: &State) -> State {
        let place = |below: &PathBuf| Path::new(path).join(below).components().collect();
        self.0.extend(tree.0.iter().map(|(below, node)| (place(below), node.clone())));
        self
    }

    /// The same, less what is at and below `path`.
    pub(crate) fn without(mut self, path: &str) -> State {
        self.0.retain(|entry, _| !entry.starts_with(path));
        self
    }

    /// Whether it starts a scenario off with a dead writer's work in progress.
    pub(crate) fn has_litter(&self) -> bool {
        self.0.keys().any(|path| is_hidden(path))
    }

    /// The same, as [`read`](State::read) would find it.
    pub(crate) fn without_litter(mut self) -> State {
        self.0.retain(|path, _| !path.ancestors().any(is_hidden));
        self
    }

    /// The same, with `change` made to every entry.
    pub(crate) fn map(mut self, change: impl FnMut(&mut Node)) -> State {
        self.0.values_mut().for_each(change);
        self
    }

    /// Creates what it has below `root` in `dir`, which holds that root, as well as can be done.
    pub(crate) fn build(&self, root: &str, dir: &Path, lacks: &Lacks) -> Result<()> {
        let mut first_names = HashMap::new();
        for (relative, node) in self.0.iter().filter(|(path, _)| path.starts_with(root)) {
            let path = dir.join(relative);
            match node.shared.then(|| first_names.entry(&node.body).or_insert(path.clone())) {
                Some(first) if *first != path => match fs::hard_link(first, &path) {
                    Err(_) if lacks.contains(&Ability::HardLinks) => node.create(&path, lacks),
                    linked => linked,
                },
                _ => node.create(&path, lacks),
            }
            .with_context(|| format!("cannot create {path:?}"))?;
        }
        Ok(())
    }

    /// Reads the roots, given where each one is.
    pub(crate) fn read(locate: impl Fn(&str) -> PathBuf) -> Result<(State, Litter)> {
        let (mut state, mut litter) = (State::default(), Litter::new());
        let mut names: HashMap<(u64, u64), Vec<PathBuf>> = HashMap::new();
        let mut pending = Vec::from(ROOTS.map(|root| (locate(root), PathBuf::from(root))));
        while let Some((real, relative)) = pending.pop() {
            for entry in fs::read_dir(&real).with_context(|| format!("cannot list {real:?}"))? {
                let entry = entry?;
                let (path, meta) = (entry.path(), entry.metadata()?);
                let mut key = relative.join(unstamped(&entry.file_name().to_string_lossy()));
                if is_hidden(&key) {
                    litter.insert(key, meta.mode());
                    continue;
                } else if state.0.contains_key(&key) {
                    key = relative.join(entry.file_name());
                }
                let node = Node::read(&path, &meta).with_context(|| format!("at {path:?}"))?;
                state.0.insert(key.clone(), node);
                if meta.nlink() > 1 && !meta.is_dir() {
                    names.entry((meta.dev(), meta.ino())).or_default().push(key.clone());
                }
                pending.extend(meta.is_dir().then_some((path, key)));
            }
        }
        for key in names.into_values().filter(|names| names.len() > 1).flatten() {
            state.0.entry(key).and_modify(|node| node.shared = true);
        }
        Ok((state, litter))
    }

    /// A line for each entry that is not as in `wanted`.
    pub(crate) fn differences(&self, wanted: &State) -> Vec<String> {
        let show = |node: Option<&Node>| node.map_or("missing".to_owned(), Node::to_string);
        let paths: BTreeSet<&PathBuf> = self.0.keys().chain(wanted.0.keys()).collect();
        let pairs = paths.into_iter().map(|path| (path, self.0.get(path), wanted.0.get(path)));
        pairs
            .filter(|(_, found, wanted)| found != wanted)
            .map(|(path, found, wanted)| {
                format!("{path:?} is {}, not {}", show(found), show(wanted))
            })
            .collect()
    }
}

#[cfg(test)]
impl State {
    /// Files with this content, or directories where it is a slash.
    pub(crate) fn of(entries: &[(&str, &str)]) -> State {
        entries.iter().fold(State::default(), |state, (path, text)| {
            let body = if *text == "/" { Body::Dir } else { Body::File(text.as_bytes().into()) };
            state.with(path, Node::new(body, 0o700))
        })
    }
}

fn unstamped(name: &str) -> &str {
    let rest = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if rest.ends_with('~') { rest } else { name }
}

/// Whether the last name in `path` is one that the docs give to work in progress.
pub(crate) fn is_hidden(path: &Path) -> bool {
    surefoot_excl::is_staged(path)
        || is_partial_download(path)
        || is_held_by_fuse(path)
        || is_unnamed(path)
}

/// The note that a move keeps beside its source. It holds nothing of the user's.
pub(crate) fn is_note(path: &Path) -> bool {
    surefoot_excl::is_staged(path) && path.extension().is_some_and(|ext| ext == "moved")
}

/// How a trace shows a file that was made with no name.
pub(crate) fn is_unnamed(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"#"))
}

/// FUSE keeps a file that is removed while it is open under such a name, until it is closed.
pub(crate) fn is_held_by_fuse(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.starts_with(b".fuse_hidden") || name.starts_with(b".ghost-ntfs-3g-")
}

pub(crate) fn is_partial_download(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".surefoot-"))
        && path.extension().is_some_and(|ext| ext == "part" || ext == "resume")
}
