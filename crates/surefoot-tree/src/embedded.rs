//! Files that `include_dir!` put in the program.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use include_dir::{Dir, DirEntry};
use surefoot_disk::{Destination, Durability, Parents, StagedTree};
use surefoot_io::internal::Context;
use surefoot_path::RelPath;

use crate::remedy::advise_on_target;
use crate::{Error, Merge, Result};

/// Lists every file and directory that is embedded below `dir`, recursively.
///
/// The paths are relative to `dir`, and in the order of a sorted [`Walk`](crate::Walk).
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

/// Writes files that were embedded with `include_dir!` into the directory `to`.
///
/// On Unix, files get the permissions 0600 and directories 0700; [`Extract`] chooses others. A new
/// directory appears complete or not at all. In an existing one, files that have the same name are
/// replaced, as [`Merge`] describes. To extract only a part, pass what [`Dir::get_dir`] returns.
///
/// # Errors
///
/// `InvalidInput` if an embedded path would lead outside `to`. Every path is checked before
/// anything is written. `NotFound` if the parent directory of `to` is missing.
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
#[doc(alias("embed", "unembed", "CopyFS"))]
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

    /// The Unix permissions of the files, before the umask. The default is 0600.
    pub fn mode(self, mode: u32) -> Extract<'a> {
        Extract { mode, ..self }
    }

    /// The Unix permissions of new directories, before the umask. The default is 0700, and the
    /// owner always gets at least that.
    pub fn dir_mode(self, dir_mode: u32) -> Extract<'a> {
        Extract { dir_mode: dir_mode | 0o700, ..self }
    }

    /// What to do with files that exist already. The default is [`Merge::Replace`].
    pub fn merge(self, merge: Merge) -> Extract<'a> {
        Extract { merge, ..self }
    }

    /// Whether to create the target's missing parent directories. Off by default.
    ///
    /// They stay if the call then fails.
    #[doc(alias("mkdir", "create_dir_all", "MkdirAll"))]
    pub fn create_parents(self, create_parents: bool) -> Extract<'a> {
        Extract { create_parents, ..self }
    }

    /// Whether the files are synced to disk with fsync before they appear. On by default.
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
            .map_err(|cause| advise_on_target(Error::at("extract into", to, cause)))?;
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
