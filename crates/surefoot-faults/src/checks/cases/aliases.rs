//! One file with two paths: through a pool and on its disk, through a symlink, or in two spellings.

use std::fs;
use std::os::unix::fs::{MetadataExt, lchown, symlink};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use surefoot_file::{CopyFile, copy_file};
use surefoot_tree::{CopyDir, Merge, MovePath, copy_dir, move_path};

use super::{Case, files, hand_over, put};
use crate::rig::ability::{LONG_AGO, backdate};
use crate::rig::disk::Disk;
use crate::rig::format::Format::{self, Bindfs, Mergerfs, Ntfs, NtfsIgnoringCase, Sshfs, Tmpfs};
use crate::rig::user::{ROOT, USER};

const VIEWS: &[Format] = &[Mergerfs, Bindfs, Sshfs];

pub(super) const CASES: &[Case] = &[
    ("move a file onto its alias", VIEWS, |disk| refused(&disk, "x/a", "x/a")),
    ("move a directory onto its alias", VIEWS, |disk| refused(&disk, "x", "x")),
    ("move a directory onto its parent's alias", VIEWS, |disk| refused(&disk, "x/sub", "x")),
    ("move a directory into its alias", VIEWS, |disk| {
        loses_nothing(&disk, |from, to| move_path(from.join("x"), to.join("x/sub/new")))
    }),
    ("move a directory onto its child's alias", VIEWS, |disk| refused(&disk, "x", "x/sub")),
    ("move to another name through an alias", VIEWS, renamed),
    ("copy_file onto its alias", VIEWS, |disk| {
        loses_nothing(&disk, |from, to| copy_file(from.join("x/a"), to.join("x/a")).map(drop))
    }),
    ("copy_file onto its alias, in place", VIEWS, |disk| {
        loses_nothing(&disk, |from, to| {
            CopyFile::new(from.join("x/a")).in_place(true).to(to.join("x/a")).map(drop)
        })
    }),
    ("merge into its alias", VIEWS, |disk| {
        loses_nothing(&disk, |from, to| {
            CopyDir::new(from.join("x")).merge(Merge::Replace).to(to.join("x"))
        })
    }),
    ("copy and move a symlink, and leave what it points to", VIEWS, symlink_alone),
    ("move to another spelling", &[NtfsIgnoringCase], respelled),
];

const NAMES: [&str; 3] = ["x/a", "x/sub/b", "x/sub/deep/c"];

/// Runs `test` from the view to the directory that it shows, and then the other way.
fn both_ways(disk: &Disk, test: impl Fn(&Path, &Path) -> Result<()>) -> Result<()> {
    for (from, to, way) in
        [(&*disk.path, disk.store(), "out of"), (disk.store(), &disk.path, "into")]
    {
        disk.refill(|dir| put(dir, &NAMES).and_then(|()| hand_over(dir)))?;
        test(from, to).with_context(|| format!("{way} the view"))?;
    }
    Ok(())
}

fn refused(disk: &Disk, source: &str, target: &str) -> Result<()> {
    both_ways(disk, |from, to| {
        let before = files(disk.store())?;
        let outcome = MovePath::new(from.join(source)).replace(true).to(to.join(target));
        let after = files(disk.store())?;
        ensure!(outcome.is_err() && after == before, "{outcome:?} left {after:?}");
        Ok(())
    })
}

fn loses_nothing(disk: &Disk, call: fn(&Path, &Path) -> surefoot_file::Result<()>) -> Result<()> {
    both_ways(disk, |from, to| {
        let outcome = call(from, to);
        let left = files(disk.store())?;
        let is_kept = |name: &&str| left.values().any(|text| text == name);
        ensure!(NAMES.iter().all(is_kept), "{outcome:?} left {left:?}");
        Ok(())
    })
}

/// What guards against aliases must not refuse a move between two different files.
fn renamed(disk: Disk) -> Result<()> {
    both_ways(&disk, |from, to| {
        MovePath::new(from.join("x/a")).replace(true).to(to.join("x/sub/b"))?;
        move_path(from.join("x/sub"), to.join("y"))?;
        let left: Vec<_> = files(disk.store())?.into_iter().collect();
        let wanted = [("y/b", "x/a"), ("y/deep/c", "x/sub/deep/c")];
        ensure!(left == wanted.map(|(path, text)| (path.into(), text.to_owned())), "{left:?}");
        Ok(())
    })
}

/// An SFTP server follows a symlink when it is asked to set the link's own times or owner.
fn symlink_alone(disk: Disk) -> Result<()> {
    let (disk, other) = (Disk::for_user(disk.format, ROOT)?, Disk::new(Tmpfs)?);
    disk.refill(|dir| put(dir, &["precious"]))?;
    let tree = other.path.join("tree");
    fs::create_dir(&tree)?;
    for (name, original) in [("link", "../precious"), ("broken", "nowhere")] {
        symlink(original, tree.join(name))?;
        lchown(tree.join(name), Some(USER), Some(USER)).and(backdate(&tree.join(name)))?;
    }
    copy_dir(&tree, disk.path.join("copy"))?;
    move_path(&tree, disk.path.join("moved"))?;
    let meta = fs::metadata(disk.store().join("precious"))?;
    ensure!(meta.uid() == 0 && meta.mtime() != LONG_AGO, "the file got the link's owner or time");
    Ok(())
}

fn respelled(mut disk: Disk) -> Result<()> {
    let dir = disk.path.join("d");
    put(&dir, &["readme", "licence", "docs/a"])?;
    move_path(dir.join("readme"), dir.join("README"))?;
    MovePath::new(dir.join("licence")).replace(true).to(dir.join("Licence"))?;
    MovePath::new(dir.join("docs")).replace(true).to(dir.join("Docs"))?;
    // The driver that ignores case lists every name in lower case.
    disk.remount_as(Ntfs)?;
    let left: Vec<_> = files(&dir)?.into_keys().collect();
    ensure!(left == ["Docs/a", "Licence", "README"].map(Path::new), "{left:?}");
    ensure!(fs::read_dir(&dir)?.count() == 3, "something staged was left");
    Ok(())
}
