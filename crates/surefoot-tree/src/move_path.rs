//! Moving a file or a tree, within a filesystem or between two.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_excl::internal::{Dir, Durability, IfTaken, Kind, Links, Place, ReadOnly, Staged};
use surefoot_excl::internal::{create_parents, remove_where};
use surefoot_file::WriteOptions;
use surefoot_io::internal::{Context, Watch};

use crate::copy::Keep;
use crate::copy::leaf::Leaf;
use crate::copy::manifest::{Manifest, Version};
use crate::copy::source::{Selection, contains, refuse_inside};
use crate::copy::tree::Job;
use crate::stage::{Destination, already_exists};
use crate::{Cancel, Progress, Result};

/// Moves a file, a link or a tree to a path that does not exist yet.
///
/// Within a filesystem this is one rename. Across two, the entry is copied as by
/// [`copy_dir`](crate::copy_dir), with extended attributes and, where permitted, owners. Only
/// when the copy is whole and synced is the source removed, and then only the entries that were
/// copied: one that appeared or changed meanwhile stays, and is reported. A failure never loses
/// both sides, though it may leave both.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (draft, done) = (dir.path().join("draft"), dir.path().join("done"));
/// std::fs::write(&draft, "text")?;
/// surefoot_tree::move_path(&draft, &done)?;
/// assert!(done.exists() && !draft.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn move_path(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    MovePath::new(from).to(to)
}

/// [`move_path`] with options.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (fresh, live) = (dir.path().join("fresh"), dir.path().join("live"));
/// std::fs::write(&fresh, "new")?;
/// std::fs::write(&live, "old")?;
/// surefoot_tree::MovePath::new(&fresh).replace(true).to(&live)?;
/// assert_eq!(std::fs::read_to_string(&live)?, "new");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MovePath {
    from: PathBuf,
    replace: bool,
    create_parents: bool,
    durability: Durability,
    watch: Watch,
}

/// A move that was found to be sound.
struct Plan {
    source: Place,
    kind: Kind,
    target: Place,
    taken: IfTaken,
}

impl MovePath {
    /// Starts from the entry to move. A link is moved as a link.
    pub fn new(from: impl AsRef<Path>) -> MovePath {
        MovePath {
            from: from.as_ref().to_owned(),
            replace: false,
            create_parents: false,
            durability: Durability::default(),
            watch: Watch::default(),
        }
    }

    /// Whether to replace an existing target, **with all that it holds**. Off by default.
    ///
    /// A directory replaces only a directory, and is replaced only by one. Within a filesystem
    /// the old directory is first set aside as by [`surefoot_file::preserve`], so the target is
    /// missing for a moment, and a crash then leaves that backup. Across two it is swapped out in
    /// one step; where that cannot be done it is likewise missing for a moment, and a crash then
    /// leaves it under a staged name, with the source still whole.
    pub fn replace(self, replace: bool) -> MovePath {
        MovePath { replace, ..self }
    }

    /// Whether to make the target's missing parents, which stay after a failure. Off by default.
    pub fn create_parents(self, create_parents: bool) -> MovePath {
        MovePath { create_parents, ..self }
    }

    /// Whether the move is synced to disk. On by default.
    ///
    /// A copy to another filesystem is synced regardless, before its source is removed.
    pub fn durable(self, durable: bool) -> MovePath {
        MovePath { durability: Durability::new(durable), ..self }
    }

    /// Reports the bytes copied, if the move is to another filesystem.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> MovePath {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, leaving both sides as they were, until the target appears.
    pub fn cancel(mut self, cancel: &Cancel) -> MovePath {
        self.watch.set_cancel(cancel);
        self
    }

    /// Makes the move.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<()> {
        let (from, to) = (&*self.from, to.as_ref());
        let plan = self.plan(to).between("move", from, to)?;
        match self.rename(&plan) {
            Err(error) if error.kind() == ErrorKind::CrossesDevices => self.carry(&plan, to),
            renamed => renamed.between("move", from, to)?.map_or(Ok(()), |old| old.discard()),
        }
    }

    fn plan(&self, to: &Path) -> io::Result<Plan> {
        self.watch.cancel().check()?;
        let source = Place::of(&self.from)?;
        let kind = source.kind()?.ok_or(ErrorKind::NotFound)?;
        if kind != Kind::Dir {
            Place::check_file_path(to)?;
        } else if let Some(parent) = to.parent() {
            refuse_inside(&Dir::open(&source.path())?, parent)?;
        }
        if self.create_parents {
            create_parents(to, 0o777, self.durability)?;
        }
        let target = Place::of(to)?;
        let taken = match target.kind()? {
            None => IfTaken::Refuse,
            Some(_) if is_respelling(&source, &target)? => {
                return Ok(Plan { source, kind: Kind::File, target, taken: IfTaken::Replace });
            }
            Some(_) if !self.replace => return Err(already_exists()),
            Some(old) => {
                check_replacement(&source, kind, &target, old).map(|()| IfTaken::Replace)?
            }
        };
        Ok(Plan { source, kind, target, taken })
    }

    /// Moves within a filesystem, and returns the directory that was replaced.
    fn rename(&self, plan: &Plan) -> io::Result<Option<surefoot_file::Backup>> {
        let Plan { source, target, .. } = plan;
        let rename = |taken| source.dir.rename(&source.name, &target.dir, &target.name, taken);
        let old = match rename(plan.taken) {
            Err(error)
                if (plan.kind, plan.taken) == (Kind::Dir, IfTaken::Replace)
                    && error.kind() != ErrorKind::CrossesDevices =>
            {
                let options = WriteOptions::new().durable(self.durability == Durability::Synced);
                // If the rename fails, dropping this puts the old directory back.
                let old = options.preserve(target.path())?;
                rename(IfTaken::Refuse).map(|()| old)?
            }
            renamed => renamed.map(|()| None)?,
        };
        self.durability.sync_dir(&target.dir)?;
        if source.dir.id()? != target.dir.id()? {
            self.durability.sync_dir(&source.dir)?;
        }
        Ok(old)
    }

    /// Copies to another filesystem, then removes what was copied.
    fn carry(&self, plan: &Plan, to: &Path) -> Result<()> {
        let (from, Plan { source, target, .. }) = (&*self.from, plan);
        let manifest = Manifest::default();
        check_removable(source).between("move", from, to)?;
        let version = Version::of(&source.dir, &source.name).between("move", from, to)?;

        if plan.kind == Kind::Dir {
            let root = open_unmounted(source).between("move", from, to)?;
            let destination = match plan.taken {
                IfTaken::Refuse => Destination::New(target.clone()),
                IfTaken::Replace => Destination::Over(target.clone()),
            };
            let selection = &Selection { filter: None, enter: None, links: Links::Keep };
            let (watch, durability, manifest) = (&self.watch, Durability::Synced, Some(&manifest));
            Job { from, to, selection, watch, durability, manifest }.run(root, destination)?;
        } else {
            self.copy_leaf(plan).between("move", from, to)?;
        }

        manifest.record(version);
        remove_where(source, ReadOnly::Override, |dir, name| manifest.check(dir, name))
            .and_then(|()| self.durability.sync_dir(&source.dir).at("remove", from))
            .map_err(|error| error.hint("the rest has reached the target"))
    }

    fn copy_leaf(&self, Plan { source, kind, target, taken }: &Plan) -> io::Result<()> {
        let leaf = Leaf::open(&source.dir, &source.name, *kind, Links::Keep)?;
        let meter = self.watch.meter(Some(leaf.len()));
        let (staged, blank) = Staged::new(target, |dir, name| leaf.create(dir, name))?;
        if let Some(file) = blank.fill(&target.dir, &staged.place().name, Keep::AsMove, &meter)? {
            Durability::Synced.sync_file(&file)?;
        }
        staged.publish(&target.name, *taken, Durability::Synced)
    }
}

/// Whether the target is only the source's own name, as a filesystem that ignores case finds it.
fn is_respelling(source: &Place, target: &Place) -> io::Result<bool> {
    let fold = |name: &OsStr| name.to_string_lossy().to_lowercase();
    if fold(&source.name) != fold(&target.name) || source.dir.id()? != target.dir.id()? {
        return Ok(false);
    }
    let listed = target.dir.entries()?;
    let spellings = listed.iter().filter(|(name, _)| fold(name) == fold(&target.name));
    Ok(source.name != target.name && spellings.count() == 1)
}

/// Refuses a replacement that would destroy what the caller cannot have meant.
fn check_replacement(source: &Place, kind: Kind, target: &Place, old: Kind) -> io::Result<()> {
    let refusal = |why: &str| Err(io::Error::new(ErrorKind::InvalidInput, why));
    let (from, to) = (source.path(), target.path());
    match (kind == Kind::Dir, old == Kind::Dir) {
        (true, false) => Err(ErrorKind::NotADirectory.into()),
        (false, true) => Err(ErrorKind::IsADirectory.into()),
        (true, true) if contains(&Dir::open(&to)?, Dir::open(&from)?)? => {
            refusal("the source is inside the target")
        }
        // A link that dangles leads to no file, so it cannot be the same one.
        (false, false)
            if old != Kind::Link && surefoot_file::same_file(from, to).unwrap_or(false) =>
        {
            refusal("they are the same file")
        }
        _ => Ok(()),
    }
}

/// Finds out before the copy what a rename would have: that the source cannot be taken away.
fn check_removable(source: &Place) -> io::Result<()> {
    match surefoot_file::is_writable(source.sibling(".").path())? {
        true => Ok(()),
        false => Err(io::Error::new(ErrorKind::PermissionDenied, "its directory is not writable")),
    }
}

fn open_unmounted(source: &Place) -> io::Result<Dir> {
    let root = source.dir.open_dir(&source.name, Links::Keep)?;
    match root.is_mount_point()? {
        true => Err(io::Error::new(ErrorKind::ResourceBusy, "it is a filesystem root")),
        false => Ok(root),
    }
}
