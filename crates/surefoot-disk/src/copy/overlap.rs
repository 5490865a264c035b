//! Whether a source and a target overlap.

use std::ffi::OsStr;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::choices::Links;
use crate::place::Place;
use crate::sys::Dir;

/// Fails if `target`, which need not exist, is `source` or lies below it under any name.
pub fn refuse_inside(source: &Dir, target: &Path) -> io::Result<()> {
    let nearest = target.ancestors().chain([Path::new(".")]).find_map(|path| Dir::open(path).ok());
    let inside = nearest.map_or(Ok(false), |dir| contains(source, dir))?;
    if inside { Err(inside_source()) } else { Ok(()) }
}

/// Whether `dir` is `outer` or lies below it.
pub fn contains(outer: &Dir, mut dir: Dir) -> io::Result<bool> {
    let (outer, mut id) = (outer.id()?, dir.id()?);
    while id != outer {
        dir = match dir.parent() {
            // No way up means no way down to here either.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => return Ok(false),
            parent => parent?,
        };
        if std::mem::replace(&mut id, dir.id()?) == id {
            return Ok(false);
        }
    }
    Ok(true)
}

pub(super) fn inside_source() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "the target is inside the source")
}

/// Fails if `source` is `target` or one lies below the other, although they are on different mounts.
///
/// A pool or a network share can show the same files as a disk does, under other inode numbers.
/// So the test is whether `staged`, a new name beside `target`, shows up on the source's side.
pub fn refuse_alias(source: &Place, target: &Place, staged: &OsStr) -> io::Result<()> {
    let refusal = |why: &str| Err(io::Error::new(ErrorKind::InvalidInput, why));
    let shows_staged = |dir: &Dir| matches!(dir.kind(staged), Ok(Some(_)));
    if source.dir.kind(staged)?.is_some()
        && (source.name == target.name
            || (differ_in_case(&source.name, &target.name)
                && source.dir.id()? != target.dir.id()?))
    {
        return refusal("they are the same entry, seen through two mounts");
    }
    let (mut child, mut above) = (source.dir.id()?, source.dir.parent());
    while let Some(dir) = above.ok().filter(|dir| dir.id().is_ok_and(|id| id != child)) {
        if shows_staged(&dir) && dir.id_of(&target.name, Links::Keep).is_ok_and(|id| id == child) {
            return refusal("the source is inside the target, seen through another mount");
        }
        (child, above) = (dir.id()?, dir.parent());
    }
    if lies_below(source, &target.sibling(staged)) {
        return refusal("the target is inside the source, seen through another mount");
    }
    Ok(())
}

/// Whether any ending of the path of `staged` leads to it from the directory `source`.
///
/// A copy that comes across its own stage stops too, but sshfs may list a directory from a cache.
fn lies_below(source: &Place, staged: &Place) -> bool {
    let Ok(parent) = fs::canonicalize(staged.sibling(".").path()) else { return false };
    let names: Vec<&OsStr> = parent.iter().skip(1).collect();
    let leads_there = |ending: &[&OsStr]| {
        let root = source.dir.open_dir(&source.name, Links::Keep)?;
        ending
            .iter()
            .try_fold(root, |dir, name| dir.open_dir(name, Links::Keep))?
            .kind(&staged.name)
    };
    (0..=names.len()).any(|start| matches!(leads_there(&names[start..]), Ok(Some(_))))
}

/// Whether the two are different names that a filesystem which ignores case takes for one.
pub fn differ_in_case(a: &OsStr, b: &OsStr) -> bool {
    a != b && a.to_string_lossy().to_lowercase() == b.to_string_lossy().to_lowercase()
}
