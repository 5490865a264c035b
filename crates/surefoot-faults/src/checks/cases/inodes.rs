//! Inode numbers that two files share, or that change while nothing else does.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::UNIX_EPOCH;

use anyhow::{Result, ensure};
use rustix::mount::{UnmountFlags, mount_bind, unmount};
use surefoot_file::{copy_file, same_file};
use surefoot_tree::{MovePath, Replacer, Walk, copy_dir, move_path, remove_all, replace_in_tree};

use super::{Case, files, put};
use crate::rig::disk::Disk;
use crate::rig::format::Format::{self, Bindfs, Btrfs, Exfat, Mergerfs, Sshfs, Tmpfs};

/// These are run on btrfs, and through bindfs, which gives all subvolumes one device number.
const SUBVOLUMES: &[Format] = &[Btrfs, Bindfs];
const FORGETFUL: &[Format] = &[Exfat, Sshfs, Mergerfs];

pub(super) const CASES: &[Case] = &[
    ("replace in a tree of subvolumes", SUBVOLUMES, |disk| {
        let (_disk, top) = subvolumes(disk)?;
        let wanted = files(&top)?.into_iter().map(|(path, text)| (path, text.replace('/', "+")));
        replace_in_tree(&top, &Replacer::literal("/", "+")?)?.into_result()?;
        let found = files(&top)?;
        ensure!(found.clone().into_iter().eq(wanted), "{found:?}");
        Ok(())
    }),
    ("replace in a tree of subvolumes that are alike, as snapshots are", SUBVOLUMES, |disk| {
        let (_disk, top) = subvolumes(disk)?;
        for path in files(&top)?.into_keys().map(|path| top.join(path)) {
            fs::write(&path, "a")?;
            // bindfs sets the two times only together.
            let times = fs::FileTimes::new().set_accessed(UNIX_EPOCH).set_modified(UNIX_EPOCH);
            fs::File::open(&path)?.set_times(times)?;
        }
        let changed = replace_in_tree(&top, &Replacer::literal("a", "aa")?)?.into_result()?;
        let found = files(&top)?;
        ensure!(
            changed.len() == 4 && found.values().all(|text| text == "aa"),
            "{changed:?} {found:?}"
        );
        let inode = |name: &str| fs::metadata(top.join(name)).map(|meta| meta.ino());
        ensure!(inode("b/twin")? == inode("b/twin-too")?, "the hard link was lost");
        Ok(())
    }),
    ("replace in a tree that shows a directory twice", SUBVOLUMES, |disk| {
        let (first, again) = (disk.path.join("top/first"), disk.path.join("top/again"));
        put(&first, &["a"])?;
        fs::create_dir(&again)?;
        mount_bind(&first, &again)?;
        let report = replace_in_tree(disk.path.join("top"), &Replacer::literal("a", "aa")?);
        unmount(&again, UnmountFlags::DETACH)?;
        let (changed, text) = (report?.into_result()?, fs::read_to_string(first.join("a"))?);
        ensure!(changed.len() == 1 && text == "aa", "{changed:?} left {text:?}");
        Ok(())
    }),
    ("copy_dir of subvolumes", SUBVOLUMES, |disk| {
        let ((_disk, top), other) = (subvolumes(disk)?, Disk::new(Tmpfs)?);
        copy_dir(&top, other.path.join("copy"))?;
        let found = files(&other.path.join("copy"))?;
        ensure!(found == files(&top)?, "{found:?}");
        Ok(())
    }),
    ("move subvolumes across", SUBVOLUMES, |disk| {
        let ((_disk, top), other) = (subvolumes(disk)?, Disk::new(Tmpfs)?);
        let wanted = files(&top)?;
        move_path(&top, other.path.join("moved"))?;
        let found = files(&other.path.join("moved"))?;
        ensure!(found == wanted && !fs::exists(top)?, "{found:?}");
        Ok(())
    }),
    ("copy and move between subvolumes", SUBVOLUMES, |disk| {
        let (_disk, top) = subvolumes(disk)?;
        let (a, b) = (top.join("a/one"), top.join("b/one"));
        ensure!(!same_file(&a, &b)?, "two files are taken for one");
        copy_file(&a, &b)?;
        MovePath::new(top.join("a/twin")).replace(true).to(top.join("b/twin"))?;
        copy_dir(top.join("a"), top.join("b/copy"))?;
        let found = files(&top.join("b"))?;
        let holds =
            |name: &str, text: &str| found.get(Path::new(name)).is_some_and(|it| it == text);
        ensure!(
            holds("one", "a/one") && holds("twin", "a/twin") && holds("copy/one", "a/one"),
            "{found:?}"
        );
        Ok(())
    }),
    ("Walk and remove_all of subvolumes", SUBVOLUMES, |disk| {
        let (_disk, top) = subvolumes(disk)?;
        let entries: Result<Vec<_>, _> = Walk::new(&top).follow_links(true).into_iter().collect();
        ensure!(entries?.len() == 9);
        remove_all(&top)?;
        ensure!(!fs::exists(top)?);
        Ok(())
    }),
    ("move across while the cache is dropped", FORGETFUL, |disk| {
        let (outcome, moved) = move_forgetfully(&disk, |_| Ok(()))?;
        outcome?;
        ensure!(moved.len() == 20 && !fs::exists(disk.path.join("source"))?, "{moved:?}");
        Ok(())
    }),
    ("move across while the cache is dropped and a file is edited", FORGETFUL, |disk| {
        let (outcome, mut texts) = move_forgetfully(&disk, |source| {
            (0..20).try_for_each(|number| {
                Ok(fs::write(source.join(format!("sub/{number}")), "edited meanwhile")?)
            })
        })?;
        texts.extend(files(&disk.path)?.into_values());
        let edited = texts.iter().filter(|text| *text == "edited meanwhile").count();
        ensure!(edited >= 20, "{outcome:?} left {texts:?}");
        Ok(())
    }),
];

/// A subvolume that holds two more. Each of those has a file, and a file with two names, and
/// their inode numbers are the same in both.
fn subvolumes(disk: Disk) -> Result<(Disk, PathBuf)> {
    let disk = if disk.format == Btrfs { disk } else { Disk::over(disk.format, Btrfs)? };
    disk.refill(|dir| {
        let top = dir.join("top");
        disk.create_volume(&top)?;
        for name in ["a", "b"] {
            disk.create_volume(&top.join(name))?;
            put(&top, &[&format!("{name}/one"), &format!("{name}/twin")])?;
            fs::hard_link(top.join(name).join("twin"), top.join(name).join("twin-too"))?;
        }
        Ok(())
    })?;
    let top = disk.path.join("top");
    let inode = |name: &str| fs::metadata(top.join(name)).map(|meta| meta.ino());
    ensure!(inode("a/one")? == inode("b/one")?, "the case needs equal inode numbers");
    Ok((disk, top))
}

/// Moves twenty files off `disk`. Once they are copied, it runs `meanwhile` and drops the cache.
/// Returns the outcome and the texts that arrived.
fn move_forgetfully(
    disk: &Disk,
    meanwhile: fn(&Path) -> Result<()>,
) -> Result<(surefoot_tree::Result<()>, Vec<String>)> {
    let (source, other) = (disk.path.join("source"), Disk::new(Tmpfs)?);
    (0..20).try_for_each(|number| put(&source, &[&format!("sub/{number}")]))?;
    let (report, reports) = mpsc::channel();
    let (mount, inside) = (disk.path.clone(), source.clone());
    let interfere = move || {
        let inodes = || -> Result<Vec<u64>> {
            fs::read_dir(inside.join("sub"))?.map(|entry| Ok(entry?.metadata()?.ino())).collect()
        };
        let before = inodes()?;
        meanwhile(&inside)?;
        // The daemon is told to forget in the background.
        for _ in 0..1000 {
            Disk::drop_cache(&mount)?;
            std::thread::sleep(std::time::Duration::from_millis(20));
            if inodes()? != before {
                return Ok(());
            }
        }
        anyhow::bail!("the case needs inode numbers that change")
    };
    let mut interfere = Some(interfere);
    let outcome = MovePath::new(&source)
        .progress(move |now| {
            if let Some(interfere) = interfere.take_if(|_| Some(now.done()) == now.total()) {
                let _ = report.send(interfere());
            }
        })
        .to(other.path.join("target"));
    reports.try_recv()??;
    Ok((outcome, files(&other.path)?.into_values().collect()))
}
