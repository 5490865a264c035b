//! Looking at every entry of a tree, relative to open directories.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::choices::Kind;
use crate::descent::Descent;
use crate::place::{Place, below};
use crate::sys::Dir;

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

pub(crate) fn refuse_mount_point(dir: &Dir) -> io::Result<()> {
    match dir.is_mount_point()? {
        true => Err(io::Error::new(ErrorKind::ResourceBusy, "it is a filesystem root")),
        false => Ok(()),
    }
}
