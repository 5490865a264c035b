//! Files that `include_dir!` put in the program.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use include_dir::{Dir, DirEntry};
use surefoot_disk::{Destination, Durability, Parents, StagedTree};
use surefoot_io::internal::Context;
use surefoot_path::RelPath;

use crate::{Merge, Result};

/// The path of every file and directory below `dir`, relative to it, in walk order.
///
/// ```
/// use include_dir::{Dir, include_dir};
///
/// static SOURCE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src");
/// let paths = surefoot_tree::embedded_paths(&SOURCE)?;
/// assert!(paths.iter().any(|path| path.as_str() == "lib.rs"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn embedded_paths(dir: &Dir<'_>) -> Result<Vec<RelPath>> {
    Ok(list(dir)?.into_iter().map(|(path, _)| path).collect())
}

/// An entry's relative path, with its content if it is a file.
type Listed<'a> = (RelPath, Option<&'a [u8]>);

fn list<'a>(dir: &Dir<'a>) -> Result<Vec<Listed<'a>>> {
    let root = RelPath::from_native(dir.path()).at("list", dir.path())?;
    let mut pending: Vec<&DirEntry<'a>> = dir.entries().iter().collect();
    let mut listed = Vec::new();
    while let Some(entry) = pending.pop() {
        let path = RelPath::from_native(entry.path()).at("list", entry.path())?;
        let outside = io::Error::new(ErrorKind::InvalidInput, "it lies outside its directory");
        let path = path.strip_prefix(&root).filter(|path| !path.is_root()).ok_or(outside);
        listed.push((path.at("list", entry.path())?, entry.as_file().map(|file| file.contents())));
        pending.extend(entry.children());
    }
    listed.sort_by(|(a, _), (b, _)| a.components().cmp(b.components()));
    Ok(listed)
}

/// Writes embedded files into the directory `to`: files 0600, directories 0700.
///
/// A new directory appears whole or not at all. In an existing one, files of the same name are
/// replaced, as [`Merge`] describes. Every path is checked first, and nothing lands outside `to`.
/// To extract a part, pass what [`Dir::get_dir`] returns.
///
/// ```
/// use include_dir::{Dir, include_dir};
///
/// static SOURCE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src");
/// # let dir = tempfile::tempdir()?;
/// # let out = dir.path().join("out");
/// surefoot_tree::extract(&SOURCE, &out)?;
/// assert!(out.join("lib.rs").is_file());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn extract(dir: &Dir<'_>, to: impl AsRef<Path>) -> Result<()> {
    Extract::new(dir).to(to)
}

/// [`extract`] with options.
///
/// ```
/// use include_dir::{Dir, include_dir};
/// use surefoot_tree::{Extract, Merge};
///
/// static DEFAULTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src");
/// # let config = tempfile::tempdir()?;
/// Extract::new(&DEFAULTS).mode(0o644).dir_mode(0o755).merge(Merge::Skip).to(&config)?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Extract<'a> {
    dir: Dir<'a>,
    mode: u32,
    dir_mode: u32,
    merge: Merge,
    create_parents: bool,
    durability: Durability,
}

impl<'a> Extract<'a> {
    /// Starts from the embedded directory.
    pub fn new(dir: &Dir<'a>) -> Extract<'a> {
        Extract {
            dir: dir.clone(),
            mode: 0o600,
            dir_mode: 0o700,
            merge: Merge::Replace,
            create_parents: false,
            durability: Durability::default(),
        }
    }

    /// The Unix mode of files, before the umask. The default is 0600.
    pub fn mode(self, mode: u32) -> Extract<'a> {
        Extract { mode, ..self }
    }

    /// The Unix mode of new directories, before the umask. The default and the least is 0700.
    pub fn dir_mode(self, dir_mode: u32) -> Extract<'a> {
        Extract { dir_mode: dir_mode | 0o700, ..self }
    }

    /// What becomes of files that are already there. The default is [`Merge::Replace`].
    pub fn merge(self, merge: Merge) -> Extract<'a> {
        Extract { merge, ..self }
    }

    /// Whether to make the target's missing parents, which stay after a failure. Off by default.
    pub fn create_parents(self, create_parents: bool) -> Extract<'a> {
        Extract { create_parents, ..self }
    }

    /// Whether the files are synced to disk before they appear. On by default.
    pub fn durable(self, durable: bool) -> Extract<'a> {
        Extract { durability: Durability::new(durable), ..self }
    }

    /// Writes the files into the directory `to`.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<()> {
        let (to, entries) = (to.as_ref(), list(&self.dir)?);
        for (path, _) in &entries {
            path.under(to).at("extract into", to)?;
        }
        let parents = Parents::new(self.create_parents, self.dir_mode, self.durability);
        let mut tree = Destination::find(to, Some(self.merge.clash()), parents)
            .and_then(|destination| {
                StagedTree::new(to, destination, self.dir_mode, self.durability)
            })
            .at("extract into", to)?;
        for (path, content) in &entries {
            let path = Path::new(path.as_str());
            self.write(&mut tree, path, *content).at("extract", to.join(path))?;
        }
        tree.commit()
    }

    fn write(&self, tree: &mut StagedTree, path: &Path, content: Option<&[u8]>) -> io::Result<()> {
        let Some(content) = content else { return tree.dir_at(path).map(drop) };
        let mut file = tree.create_file(path, self.mode)?;
        file.write_all(content)?;
        tree.flush().file(file)
    }
}
