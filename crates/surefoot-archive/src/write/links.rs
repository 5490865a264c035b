//! Finding out where a symlink leads, without leaving the staged tree.

use std::ffi::OsString;
use std::io;
use std::path::{Component, Path};
use std::sync::Arc;

use surefoot_disk::{Dir, Kind, Links};

use crate::limits::Allowance;

/// No system follows more symlinks than this in one path.
const MAX_HOPS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Outside,
    Dir,
    /// Something else inside the tree, or nothing.
    Other,
}

/// Judges a `target` that is `depth` directories down by its text, if that is enough.
///
/// It is enough if every `..` comes first: the rest then goes only down, or through other symlinks,
/// each of which is judged too.
pub(super) fn stays_inside(target: &Path, depth: usize) -> Option<bool> {
    let mut parts = target.components().filter(|part| *part != Component::CurDir).peekable();
    let ups = std::iter::from_fn(|| parts.next_if_eq(&Component::ParentDir)).count();
    parts.all(|part| matches!(part, Component::Normal(_))).then_some(ups <= depth)
}

/// Follows `target` from `dir`. It asks the disk, which alone knows what names it takes for equal.
pub(super) fn follow(
    target: &Path,
    mut dir: Arc<Dir>,
    mut depth: usize,
    steps: &mut Allowance,
) -> io::Result<End> {
    let mut pending = Vec::new();
    // How far the path has gone below something that is no directory. It could become one.
    let (mut beyond, mut hops) = (0_usize, 0);
    if !push(&mut pending, target) {
        return Ok(End::Outside);
    }
    while let Some(name) = pending.pop() {
        steps.spend(1)?;
        match (name == "..", beyond, depth) {
            (true, 0, 0) => return Ok(End::Outside),
            (true, 0, _) => (dir, depth) = (Arc::new(dir.parent()?), depth - 1),
            (true, ..) => beyond -= 1,
            (false, 1.., _) => beyond += 1,
            (false, 0, _) => match dir.kind(&name)? {
                Some(Kind::Dir) => {
                    (dir, depth) = (Arc::new(dir.open_dir(&name, Links::Keep)?), depth + 1);
                }
                Some(Kind::Link) if hops == MAX_HOPS => return Ok(End::Other),
                Some(Kind::Link) if push(&mut pending, &dir.read_link(&name)?) => hops += 1,
                Some(Kind::Link) => return Ok(End::Outside),
                _ => beyond = 1,
            },
        }
    }
    Ok(if beyond == 0 { End::Dir } else { End::Other })
}

/// Stacks the names of `target` with the first on top. Returns false if it is absolute.
fn push(pending: &mut Vec<OsString>, target: &Path) -> bool {
    // Windows takes `..` by the text, before it follows anything.
    let target = if cfg!(windows) { surefoot_path::clean(target) } else { target.into() };
    let parts = target.components().rev().filter(|part| *part != Component::CurDir);
    pending.extend(parts.map(|part| part.as_os_str().to_owned()));
    !matches!(target.components().next(), Some(Component::RootDir | Component::Prefix(_)))
}
