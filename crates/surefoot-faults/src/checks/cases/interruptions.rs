//! Jobs that something stops partway, and what others see while one is under way.

use std::fs;
use std::mem::MaybeUninit;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
use rustix::io::Errno;
use rustix::mount::mount_bind;
use surefoot_file::{copy_file, overwrite, replace, update};
use surefoot_tree::{CopyDir, Merge, MovePath, Replacer, move_path, replace_in_tree};

use super::{Case, chmod, files, hand_over, put};
use crate::checks::full_disk::fill;
use crate::rig::disk::{Disk, Journal};
use crate::rig::format::Format::{Bindfs, Ext4, Mergerfs, Sshfs, Tmpfs};
use crate::rig::namespace::mount_tmpfs;
use crate::rig::user::ORDINARY;

pub(super) const CASES: &[Case] = &[
    ("move twenty files onto a full disk", &[Sshfs, Bindfs, Mergerfs], onto_full_disk),
    ("move twelve files before a power cut", &[Bindfs, Mergerfs, Sshfs], before_power_cut),
    ("move across twice, with a file added to the source", &[Ext4], |disk| {
        moved_twice(
            &disk,
            |source| put(source, &["late", "sub/later"]),
            &["a", "sub/b", "late", "sub/later"],
        )
    }),
    ("move across twice, with a file edited in the source", &[Ext4], |disk| {
        moved_twice(
            &disk,
            |source| Ok(fs::write(source.join("a"), "edited")?),
            &["edited", "sub/b"],
        )
    }),
    ("move across twice, with a directory that cannot be emptied", &[Ext4], unremovable),
    ("merge a read-only directory twice", &[Ext4], |disk| {
        merges_whole_or_not_at_all(&disk, |dir| {
            chmod(&dir.join("from/m"), 0o555).and(chmod(&dir.join("to/m"), 0o555))
        })
    }),
    ("merge into someone else's directory", &[Ext4], |disk| {
        merges_whole_or_not_at_all(&disk, |dir| {
            Ok(std::os::unix::fs::chown(dir.join("to/m"), Some(0), Some(0))?)
        })
    }),
    ("merge over someone else's file in a sticky directory", &[Ext4], |disk| {
        merges_whole_or_not_at_all(&disk, |dir| {
            for name in ["to/m", "to/m/file"] {
                std::os::unix::fs::chown(dir.join(name), Some(0), Some(0))?;
            }
            chmod(&dir.join("to/m/file"), 0o666).and(chmod(&dir.join("to/m"), 0o1777))
        })
    }),
    ("merge into another filesystem within the target", &[Ext4], |disk| {
        merges_whole_or_not_at_all(&disk, |dir| mount_tmpfs(&dir.join("to/m")))
    }),
    ("merge into a bind-mounted directory", &[Ext4], |disk| {
        merges_whole_or_not_at_all(&disk, |dir| Ok(mount_bind(dir.join("to/m"), dir.join("to/m"))?))
    }),
    ("merge over a bind-mounted file", &[Ext4], |disk| {
        merges_whole_or_not_at_all(&disk, |dir| {
            Ok(mount_bind(dir.join("to/m/file"), dir.join("to/m/file"))?)
        })
    }),
    ("a name that is rewritten is never missing", &[Sshfs, Bindfs, Mergerfs], never_missing),
];

/// Makes `count` files of 8 KB on a filesystem of their own, in its directory `source`.
fn source_of(count: usize) -> Result<Disk> {
    let disk = Disk::new(Tmpfs)?;
    fs::create_dir(disk.path.join("source"))?;
    for number in 0..count {
        fs::write(disk.path.join(format!("source/{number}")), format!("{number:8000}"))?;
    }
    Ok(disk)
}

fn onto_full_disk(disk: Disk) -> Result<()> {
    let other = source_of(20)?;
    let before = files(&other.path)?;
    fill(&disk, 16)?;
    for durable in [true, false] {
        let outcome =
            MovePath::new(other.path.join("source")).durable(durable).to(disk.path.join("target"));
        ensure!(
            outcome.is_err() && files(&other.path)? == before,
            "{outcome:?}, and the source is not whole"
        );
        ensure!(!fs::exists(disk.store().join("target"))?, "part of the target is in place");
    }
    Ok(())
}

fn before_power_cut(disk: Disk) -> Result<()> {
    let other = source_of(12)?;
    let before = files(&other.path.join("source"))?;
    disk.sync()?;
    move_path(other.path.join("source"), disk.path.join("target"))?;
    disk.cut_power(Journal::Lost)?;
    ensure!(
        files(&disk.path.join("target")).context("the target is gone")? == before,
        "content was lost"
    );
    Ok(())
}

/// Runs `meanwhile` on the source of a replacing move once it is copied, and repeats the move.
fn moved_twice(disk: &Disk, meanwhile: fn(&Path) -> Result<()>, wanted: &[&str]) -> Result<()> {
    let other = Disk::new(Tmpfs)?;
    let (source, target) = (other.path.join("source"), disk.path.join("target"));
    put(&source, &["a", "sub/b"]).and(put(&target, &["old"]))?;
    let (replacing, mut once) = (MovePath::new(&source).replace(true), Some(source));
    let first = (replacing.clone())
        .progress(move |now| {
            // If this fails, what it should have made is missed below.
            let _ = once.take_if(|_| Some(now.done()) == now.total()).map(|it| meanwhile(&it));
        })
        .to(&target);
    let second = replacing.to(&target);
    require_texts(&[disk, &other], wanted).with_context(|| format!("{first:?}, then {second:?}"))
}

fn unremovable(disk: Disk) -> Result<()> {
    let other = Disk::new(Tmpfs)?;
    let (source, target) = (other.path.join("source"), disk.path.join("target"));
    put(&source, &["a", "z"]).and(put(&target, &["old"]))?;
    hand_over(&source).and(hand_over(&target))?;
    put(&source, &["roots/b"])?;
    let replacing = MovePath::new(&source).replace(true);
    let outcomes = ORDINARY.run(|| [replacing.to(&target), replacing.to(&target)])?;
    ensure!(outcomes[0].is_err(), "it claims to have removed what it may not");
    require_texts(&[&disk, &other], &["a", "z", "roots/b"]).with_context(|| format!("{outcomes:?}"))
}

fn require_texts(disks: &[&Disk], wanted: &[&str]) -> Result<()> {
    let left = disks.iter().map(|disk| files(&disk.path)).collect::<Result<Vec<_>>>()?;
    let is_kept = |text: &&str| left.iter().flatten().any(|(_, found)| found == text);
    ensure!(wanted.iter().all(is_kept), "only {left:?} is left");
    Ok(())
}

/// Merges as an ordinary user, with an obstacle at `m`, between two entries that have none.
fn merges_whole_or_not_at_all(disk: &Disk, obstruct: fn(&Path) -> Result<()>) -> Result<()> {
    let (from, to) = (disk.path.join("from"), disk.path.join("to"));
    put(&disk.path, &["from/a", "from/m/file", "from/z", "to/a", "to/m/file", "to/z"])?;
    hand_over(&from).and(hand_over(&to))?;
    obstruct(&disk.path)?;
    let before = files(&to)?;
    let outcome = ORDINARY.run(|| CopyDir::new(&from).merge(Merge::Replace).to(&to))?;
    let (found, wanted) = (files(&to)?, if outcome.is_ok() { files(&from)? } else { before });
    ensure!(found == wanted && fs::read_dir(&to)?.count() == 3, "{outcome:?} left {found:?}");
    Ok(())
}

/// FUSE renames a file out of the way if it is replaced while it is open.
fn never_missing(disk: Disk) -> Result<()> {
    type Rewrite = fn(&Path) -> Result<()>;
    let writers: [(&str, Rewrite); 5] = [
        ("overwrite", |path| Ok(overwrite(path, "new")?)),
        ("update", |path| Ok(update(path, |_| Ok("new".into()))?)),
        ("replace", |path| Ok(replace(path, "d/target", "new").map(drop)?)),
        ("copy_file", |path| Ok(copy_file(path.with_file_name("new"), path).map(drop)?)),
        ("replace_in_tree", |path| {
            let report =
                replace_in_tree(path.with_file_name(""), &Replacer::literal("d/target", "new")?)?;
            Ok(report.into_result().map(drop)?)
        }),
    ];
    let mut culprits = Vec::new();
    for (name, rewrite) in writers {
        disk.refill(|dir| {
            put(dir, &["d/target"]).and(put(&dir.join("d"), &["new"])).and(hand_over(dir))
        })?;
        let watcher = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC)?;
        inotify::add_watch(
            &watcher,
            disk.store().join("d"),
            WatchFlags::MOVED_FROM | WatchFlags::DELETE,
        )?;
        rewrite(&disk.path.join("d/target")).context(name)?;
        ensure!(fs::read(disk.store().join("d/target"))? == b"new", "{name} wrote nothing");

        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut events = inotify::Reader::new(&watcher, &mut buffer);
        loop {
            match events.next() {
                Ok(event) => {
                    culprits.extend((event.file_name() == Some(c"target")).then_some(name));
                }
                Err(Errno::AGAIN) => break,
                Err(error) => return Err(error.into()),
            }
        }
    }
    ensure!(culprits.is_empty(), "it went missing during {culprits:?}");
    Ok(())
}
