//! Removing a tree without following a link or entering a mount.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::sync::Arc;

use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::descent::Descent;
use super::place::Place;
use super::{Kind, Links};
use crate::sys::Dir;

/// What to do with the caller's own directories whose mode forbids emptying them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadOnly {
    /// Report them, as `rm -rf` does.
    Respect,
    /// Make them writable.
    Override,
}

/// Removes `root` and all below it that it can, and returns the first failure.
pub fn remove_tree(root: &Place, read_only: ReadOnly) -> Result<()> {
    remove_where(root, read_only, |_, _| Ok(()))
}

/// Like [`remove_tree`], but leaves each entry that `permit` refuses, and reports that.
pub fn remove_where(
    root: &Place,
    read_only: ReadOnly,
    permit: impl Fn(&Dir, &OsStr) -> io::Result<()>,
) -> Result<()> {
    let Some(kind) = root.kind().at("remove", root.path())? else { return Ok(()) };
    let base = root.sibling("").path();
    let mut descent = Descent::new(Arc::clone(&root.dir));
    let mut pending = vec![vec![(root.name.clone(), kind)]];
    let mut first = None;

    while let Some(entries) = pending.last_mut() {
        let (name, outcome) = if let Some((name, kind)) = entries.pop() {
            let outcome = permit(descent.dir(), &name)
                .and_then(|()| remove_or_enter(&mut descent, &name, kind, read_only))
                .map(|entries| pending.extend(entries));
            (name, outcome)
        } else {
            pending.pop();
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
    if dir.is_mount_point()? {
        return Err(io::Error::new(ErrorKind::ResourceBusy, "it is a filesystem root"));
    }
    let entries = dir.entries()?;
    descent.push(name, dir)?;
    Ok(Some(entries))
}
