//! Moving a file or a tree, within a filesystem or between two.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_disk::{
    self as disk, Destination, Dir, Displaced, Durability, IfTaken, Keep, Kind, Leaf, Links,
};
use surefoot_disk::{Manifest, Parents, Place, StagedTree, TreeCopy};
use surefoot_io::internal::{Context, Watch};

use crate::remedy::Ends;
use crate::{Cancel, Progress, Result};

/// Moves a file, a symlink or a directory to a path that does not exist yet.
///
/// Within a filesystem this is one atomic rename. Between two filesystems the entry is copied as
/// by [`copy_dir`](crate::copy_dir), with its extended attributes and, where permitted, its owner.
/// The source is removed only when the copy is complete and synced. If anything in the source
/// appeared or changed meanwhile, the whole source is left in place and the call fails.
///
/// A failure or a crash never loses both sides, though it may leave both. It is always safe to
/// call this again.
///
/// # Errors
///
/// - `AlreadyExists` if the target exists. [`MovePath::replace`] replaces it.
/// - `NotFound` if the source or the target's parent directory is missing. The message says which.
/// - `InvalidInput` if the two are the same file or one is inside the other, even when they are
///   seen through different mounts.
/// - `PermissionDenied` or `ResourceBusy` if a part of the source could not be removed after the
///   copy. This is checked before anything changes.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (draft, done) = (dir.path().join("draft"), dir.path().join("done"));
/// std::fs::write(&draft, "text")?;
/// surefoot_tree::move_path(&draft, &done)?;
/// assert!(done.exists() && !draft.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("rename", "mv", "move"))]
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
    step: Step,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    TakeFreeName,
    Replace,
    /// The target is the source's own name, as a filesystem that ignores case finds it.
    Respell,
}

const IF_TAKEN: &str = "`MovePath::replace` replaces it, and `preserve` moves it out of the way";

impl MovePath {
    /// Starts from the entry to move. A symlink is moved itself, and not what it points to.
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
    /// A directory replaces only a directory, and is replaced only by one. Where the filesystem
    /// can swap two names, as most do on Linux and macOS, a reader never finds the target missing.
    /// Elsewhere the old directory is first renamed as by [`surefoot_file::preserve`], so the
    /// target is missing for a moment, and a crash at that moment leaves the backup.
    ///
    /// A crash just after a swap can leave the old target at the source path. Repeating the move
    /// then fails and says so, instead of swapping the two back.
    pub fn replace(self, replace: bool) -> MovePath {
        MovePath { replace, ..self }
    }

    /// Whether to create the target's missing parent directories. Off by default.
    ///
    /// They stay if the call then fails.
    #[doc(alias("mkdir", "create_dir_all", "MkdirAll"))]
    pub fn create_parents(self, create_parents: bool) -> MovePath {
        MovePath { create_parents, ..self }
    }

    /// Whether the move is synced to disk. On by default.
    ///
    /// A copy to another filesystem is always synced before its source is removed.
    #[doc(alias("fsync", "sync"))]
    pub fn durable(self, durable: bool) -> MovePath {
        MovePath { durability: Durability::new(durable), ..self }
    }

    /// Reports the bytes copied, if the move is to another filesystem.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> MovePath {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, and leaves both sides as they were. Once the target has
    /// appeared, the move is finished regardless.
    pub fn cancel(mut self, cancel: &Cancel) -> MovePath {
        self.watch.set_cancel(cancel);
        self
    }

    /// Moves the entry to the path `to`. [`move_path`] lists the errors.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<()> {
        let ends = Ends { action: "move", from: &self.from, to: to.as_ref() };
        let plan = self.plan(ends)?;
        match self.rename(&plan) {
            Err(error) if error.kind() == ErrorKind::CrossesDevices => self.carry(&plan, ends),
            renamed => renamed.map_err(|cause| ends.error(cause))?.remove(),
        }
    }

    fn plan(&self, ends: Ends<'_>) -> Result<Plan> {
        let refusal = |cause: io::Error| ends.error(cause);
        let at_target = |cause: io::Error| ends.at_target(cause, IF_TAKEN);
        self.watch.cancel().check().between("move", ends.from, ends.to)?;
        let (kind, source) = Place::of(ends.from)
            .and_then(|source| Ok((source.existing_kind()?, source)))
            .map_err(|cause| ends.at_source(cause))?;
        match ends.to.parent() {
            _ if kind != Kind::Dir => Place::check_file_path(ends.to),
            Some(parent) => open(&source).and_then(|root| disk::refuse_inside(&root, parent)),
            None => Ok(()),
        }
        .map_err(refusal)?;
        let parents = Parents::new(self.create_parents, 0o777, self.durability);
        let target = Place::with_parents(ends.to, parents).map_err(at_target)?;
        let step = match target.kind().map_err(at_target)? {
            None => Step::TakeFreeName,
            Some(_) if is_respelling(&source, &target).map_err(refusal)? => Step::Respell,
            Some(_) if !self.replace => {
                let taken = io::Error::new(ErrorKind::AlreadyExists, "the target already exists");
                return Err(at_target(taken));
            }
            Some(old) => {
                check_replacement(&source, kind, &target, old).map_err(refusal)?;
                Step::Replace
            }
        };
        Ok(Plan { source, kind, target, step })
    }

    /// Moves within a filesystem.
    fn rename(&self, Plan { source, target, step, .. }: &Plan) -> io::Result<Displaced> {
        match step {
            Step::Replace => return disk::replace(source, target, self.durability),
            Step::Respell => disk::respell(source, &target.name)?,
            Step::TakeFreeName => {
                source.dir.rename(&source.name, &target.dir, &target.name, IfTaken::Refuse)?;
            }
        }
        self.durability.sync_rename(&source.dir, &target.dir).map(|()| Displaced::default())
    }

    /// Copies to another filesystem, then removes what was copied.
    fn carry(&self, plan: &Plan, ends: Ends<'_>) -> Result<()> {
        let Plan { source, kind, target, step } = plan;
        let (failure, replaces) = (|cause: io::Error| ends.error(cause), *step == Step::Replace);
        disk::check_removable(source).map_err(|obstacle| failure(obstacle.into()))?;
        let manifest = Manifest::new(&source.dir);
        // Whatever the caller asked for, the only other copy is about to go.
        let durability = Durability::Synced;

        if *kind == Kind::Dir {
            let destination = if replaces { Destination::Over } else { Destination::New };
            let root = source.dir.open_dir(&source.name, Links::Keep).map_err(failure)?;
            let mode = root.attributes(Keep::AsMove).map_err(failure)?.staging_mode() | 0o700;
            let mut tree = StagedTree::new(ends.to, destination(target.clone()), mode, durability)
                .map_err(|cause| ends.at_target(cause, IF_TAKEN))?;
            disk::refuse_alias(source, target, &tree.place().name).map_err(failure)?;
            TreeCopy::new(ends.from, &self.watch).for_move(&manifest).fill(root, &mut tree)?;
            tree.commit()?;
        } else {
            let copy = Leaf::stage_for_move(source, *kind, target, &manifest, &self.watch)
                .map_err(failure)?;
            disk::refuse_alias(source, target, &copy.place().name).map_err(failure)?;
            let taken = if replaces { IfTaken::Replace } else { IfTaken::Refuse };
            copy.publish(&target.name, taken, durability).map_err(failure)?;
        }
        manifest.remove_source(source, self.durability)
    }
}

/// Opens the directory at `place`, which need not be readable.
fn open(place: &Place) -> io::Result<Dir> {
    place.dir.open_path(place.name.as_ref())
}

fn is_respelling(source: &Place, target: &Place) -> io::Result<bool> {
    if !disk::differ_in_case(&source.name, &target.name) || source.dir.id()? != target.dir.id()? {
        return Ok(false);
    }
    let mut listed = target.dir.entries()?;
    listed.retain(|(name, _)| *name == target.name || disk::differ_in_case(name, &target.name));
    Ok(listed.len() == 1)
}

/// Refuses a replacement that would destroy what the caller cannot have meant.
fn check_replacement(source: &Place, kind: Kind, target: &Place, old: Kind) -> io::Result<()> {
    let refusal = |kind: ErrorKind, why: &str| Err(io::Error::new(kind, why));
    let id = |place: &Place| place.dir.id_of(&place.name, Links::Follow);
    match (kind == Kind::Dir, old == Kind::Dir) {
        (true, false) => refusal(
            ErrorKind::NotADirectory,
            "the target is not a directory, and a directory replaces only a directory; \
             `preserve` moves the target out of the way",
        ),
        (false, true) => refusal(
            ErrorKind::IsADirectory,
            "the target is a directory, which only a directory replaces; add the file's name to \
             the path to move it there, or move the target out of the way with `preserve`",
        ),
        (true, true) if disk::contains(&open(target)?, open(source)?)? => {
            refusal(ErrorKind::InvalidInput, "the source is inside the target")
        }
        // A broken symlink leads to no file, so it cannot be the same one.
        (false, false)
            if old != Kind::Link
                && matches!((id(source), id(target)), (Ok(a), Ok(b)) if a == b) =>
        {
            refusal(ErrorKind::InvalidInput, "they are the same file")
        }
        _ => Ok(()),
    }
}
