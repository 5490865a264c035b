//! Restoring a file that is a mount point, as a container's `/etc/hosts` is.

use std::fs;

use anyhow::{Result, ensure};
use rustix::mount::{UnmountFlags, mount_bind, unmount};
use surefoot_file::{Backup, WriteOptions, back_up};

use super::{Case, files, put};
use crate::rig::disk::{Disk, Format};

const FORMATS: &[Format] = &[Format::Ext4, Format::Tmpfs];

pub(super) const CASES: &[Case] = &[
    ("restore of a bind mount", FORMATS, |disk| edit_and_restore(&disk, Ok)),
    ("restore of a bind mount in a later run", FORMATS, |disk| {
        edit_and_restore(&disk, |backup| Ok(Backup::open(backup.keep())?))
    }),
];

fn edit_and_restore(disk: &Disk, meanwhile: fn(Backup) -> Result<Backup>) -> Result<()> {
    put(&disk.path, &["host/real", "etc/target"])?;
    let target = disk.path.join("etc/target");
    mount_bind(disk.path.join("host/real"), &target)?;
    let before = files(&disk.path)?;

    let backup = back_up(&target)?;
    WriteOptions::new().in_place(true).overwrite(&target, "an edit that is longer")?;
    meanwhile(backup)?.restore()?;
    let found = files(&disk.path)?;
    unmount(&target, UnmountFlags::empty())?;
    ensure!(found == before && fs::read(&target)? == b"etc/target", "{found:?}");
    Ok(())
}
