//! Archives on a filesystem that ignores case.

use anyhow::{Result, ensure};
use surefoot_archive::{Failure, Unpack};
use tar::EntryType::{Regular, Symlink};

use super::Case;
use crate::rig::disk::Disk;
use crate::rig::format::Format::{Exfat, NtfsIgnoringCase};
use crate::scenarios::archives::{Member, tar};

pub(super) const CASES: &[Case] = &[
    ("unpack names that differ in case", &[Exfat, NtfsIgnoringCase], |disk| {
        [["A", "a"], ["A/1", "a/2"], ["A", "a/2"]].iter().try_for_each(|names| {
            refused(&disk, &names.map(|name| (Regular, name, 0o644, name)), Failure::NameClash)
        })
    }),
    ("unpack a symlink that leads out by another spelling", &[NtfsIgnoringCase], |disk| {
        let links = [(Symlink, "HERE", 0o777, "."), (Symlink, "out", 0o777, "here/..")];
        refused(&disk, &links, Failure::LeadsOut)
    }),
];

fn refused(disk: &Disk, members: &[Member<'_>], failure: Failure) -> Result<()> {
    let count = || disk.path.read_dir().map(Iterator::count);
    let before = count()?;
    let outcome = Unpack::from_reader(&tar(members)[..]).to(disk.path.join("target"));
    ensure!(outcome.as_ref().err().and_then(Failure::of) == Some(failure), "{outcome:?}");
    ensure!(count()? == before, "something was left");
    Ok(())
}
