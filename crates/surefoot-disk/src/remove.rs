//! Removing a tree without following a link or entering a mount.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use crate::choices::{Kind, Links, ReadOnly};
use crate::descent::Descent;
use crate::place::{Place, below};
use crate::sys::Dir;

/// Removes `root` and all below it that it can, and returns the first failure.
pub fn remove_tree(root: &Place, read_only: ReadOnly) -> Result<()> {
    remove_where(root, read_only, |_, _, _| Ok(()))
}

/// Like [`remove_tree`], but leaves each entry that `permit` refuses, and reports that.
/// `permit` gets what [`each_entry`] gives its visitor.
pub(crate) fn remove_where(
    root: &Place,
    read_only: ReadOnly,
    mut permit: impl FnMut(&Dir, &OsStr, &Path) -> io::Result<()>,
) -> Result<()> {
    let Some(kind) = root.kind().at("remove", root.path())? else { return Ok(()) };
    let base = root.sibling("").path();
    let mut descent = Descent::new(Arc::clone(&root.dir));
    let mut pending = vec![vec![(root.name.clone(), kind)]];
    let mut relative = PathBuf::new();
    let mut first = None;

    while let Some(entries) = pending.last_mut() {
        let (name, outcome) = if let Some((name, kind)) = entries.pop() {
            let depth = descent.depth();
            relative.extend(Some(&name).filter(|_| depth > 0));
            let outcome = permit(descent.dir(), &name, &relative)
                .and_then(|()| remove_or_enter(&mut descent, &name, kind, read_only))
                .map(|entries| pending.extend(entries));
            if descent.depth() == depth {
                relative.pop();
            }
            (name, outcome)
        } else {
            pending.pop();
            relative.pop();
            match descent.leave() {
                Ok(Some((name, _))) => {
                    let outcome = descent.dir().remove_dir(&name);
                    (name, outcome)
                }
                Ok(None) => break,
                Err(lost) => {
                    return Err(first.unwrap_or(Error::at("remove", descent.path(&base), lost)));
                }
            }
        };
        if let Err(cause) = outcome
            && cause.kind() != ErrorKind::NotFound
        {
            first.get_or_insert_with(|| Error::at("remove", descent.path(&base).join(name), cause));
        }
    }
    first.map_or(Ok(()), Err)
}

/// Removes what needs no emptying. Otherwise goes down into it, and returns its entries.
fn remove_or_enter(
    descent: &mut Descent,
    name: &OsStr,
    kind: Kind,
    read_only: ReadOnly,
) -> io::Result<Option<Vec<(OsString, Kind)>>> {
    let parent = descent.dir();
    if kind != Kind::Dir {
        return parent.remove_file(name).map(|()| None);
    }
    if read_only == ReadOnly::Override {
        parent.grant_access(name)?;
    }
    let dir = match parent.open_dir(name, Links::Keep) {
        Ok(dir) => dir,
        // Since it was listed it has become something else, perhaps a link.
        Err(_) if parent.kind(name)? != Some(Kind::Dir) => {
            return parent.remove_file(name).map(|()| None);
        }
        // One that cannot be read can still be removed, if it is empty.
        Err(error) => return parent.remove_dir(name).map(|()| None).map_err(|_| error),
    };
    refuse_mount_point(&dir)?;
    let entries = dir.entries()?;
    descent.push(name, dir)?;
    Ok(Some(entries))
}

fn refuse_mount_point(dir: &Dir) -> io::Result<()> {
    match dir.is_mount_point()? {
        true => Err(io::Error::new(ErrorKind::ResourceBusy, "it is a filesystem root")),
        false => Ok(()),
    }
}

/// Finds what would stop [`remove_tree`] with [`ReadOnly::Override`], and changes nothing.
pub fn check_removable(root: &Place) -> Result<()> {
    let unwritable = |error: io::Error| match error.kind() {
        ErrorKind::PermissionDenied => {
            io::Error::new(error.kind(), "its directory is not writable")
        }
        _ => error,
    };
    each_entry(root, "remove", |dir, name, relative| {
        let is_root = relative.as_os_str().is_empty();
        let read_only = if is_root { ReadOnly::Respect } else { ReadOnly::Override };
        dir.check_changeable(read_only).map_err(unwritable)?;
        dir.check_detachable(name)
    })
}

/// Calls `visit` with the directory, the name and the relative path of `root` and of every entry
/// below it, until one fails. It follows no symlink, and refuses to enter a mount point.
pub(crate) fn each_entry(
    root: &Place,
    action: &'static str,
    mut visit: impl FnMut(&Dir, &OsStr, &Path) -> io::Result<()>,
) -> Result<()> {
    let mut relative = PathBuf::new();
    let mut tour = || -> io::Result<()> {
        let mut descent = Descent::new(Arc::clone(&root.dir));
        let mut pending = vec![Vec::from_iter(root.kind()?.map(|kind| (root.name.clone(), kind)))];
        while let Some(entries) = pending.last_mut() {
            if let Some((name, kind)) = entries.pop() {
                relative.extend(Some(&name).filter(|_| descent.depth() > 0));
                match visit(descent.dir(), &name, &relative) {
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    Ok(()) if kind == Kind::Dir => {
                        descent.enter(&name)?;
                        refuse_mount_point(descent.dir())?;
                        pending.push(descent.dir().entries()?);
                        continue;
                    }
                    outcome => outcome?,
                }
            } else {
                pending.pop();
                descent.leave()?;
            }
            relative.pop();
        }
        Ok(())
    };
    let outcome = tour();
    outcome.at(action, below(&root.path(), &relative))
}
