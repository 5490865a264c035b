//! Single inputs that need a mount or a second user, each with the result that is right.

mod aliases;
mod archives;
mod backups;
mod groups;
mod inodes;
mod interruptions;

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, lchown};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::choice::Choice;
use crate::rig::disk::{Disk, Format};
use crate::rig::judge::{Breach, Tally};
use crate::rig::user::USER;

/// A name, the filesystems to run on, and a test that is given a new one of each.
type Case = (&'static str, &'static [Format], fn(Disk) -> Result<()>);

pub(super) fn of_filesystems(choice: &Choice, tally: &mut Tally) -> Result<()> {
    run(
        &[aliases::CASES, archives::CASES, backups::CASES, inodes::CASES, interruptions::CASES]
            .concat(),
        choice,
        tally,
    )
}

pub(super) fn of_access(choice: &Choice, tally: &mut Tally) -> Result<()> {
    run(groups::CASES, choice, tally)
}

fn run(cases: &[Case], choice: &Choice, tally: &mut Tally) -> Result<()> {
    for (name, formats, case) in cases.iter().filter(|(name, ..)| choice.has_name(name)) {
        for &format in formats.iter().filter(|&&format| choice.has_format(format)) {
            let outcome = case(Disk::new(format)?);
            let verdict = outcome.map_err(|error| (Breach::WrongResult, format!("{error:#}")));
            tally.count(format_args!("{name}, on {format}"), verdict);
        }
    }
    Ok(())
}

/// Writes files that hold their own names, with their parents.
fn put(dir: &Path, names: &[&str]) -> Result<()> {
    for name in names {
        let path = dir.join(name);
        fs::create_dir_all(path.parent().unwrap_or(dir))?;
        fs::write(path, name)?;
    }
    Ok(())
}

/// Gives a tree to the ordinary user.
fn hand_over(path: &Path) -> Result<()> {
    lchown(path, Some(USER), Some(USER))?;
    if path.is_dir() {
        fs::read_dir(path)?.try_for_each(|entry| hand_over(&entry?.path()))?;
    }
    Ok(())
}

fn chmod(path: &Path, mode: u32) -> Result<()> {
    Ok(fs::set_permissions(path, Permissions::from_mode(mode))?)
}

/// The text of each file below `dir`, by its relative path. What is staged does not count, since
/// it may be swept away.
fn files(dir: &Path) -> Result<BTreeMap<PathBuf, String>> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![PathBuf::new()]);
    while let Some(relative) = pending.pop() {
        for entry in fs::read_dir(dir.join(&relative))? {
            let entry = entry?;
            let path = relative.join(entry.file_name());
            if crate::rig::state::is_hidden(&path) {
                continue;
            } else if entry.file_type()?.is_dir() {
                pending.push(path);
            } else {
                files.insert(path, fs::read_to_string(entry.path())?);
            }
        }
    }
    Ok(files)
}
