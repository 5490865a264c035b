//! A filesystem that really is full, and then has one more block each time until the writer fits.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::calls::NO_SPACE;
use super::everyday::fitted;
use crate::rig::disk::{Disk, Format};
use crate::rig::judge::{ANY_CAUSE, Breach, Excuses, Tally};
use crate::rig::run::Ending;
use crate::rig::site::Site;
use crate::scenarios::{self, Scenario};

const BLOCK: u64 = 4096;
const MAX_BLOCKS: u64 = 100;

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    if scenario.lacking.is_some() {
        return Ok(());
    }
    match site.near.format {
        // SFTP has no code for a full disk. With no sync, only the close can report it.
        Format::Sshfs => scenario
            .durabilities()
            .try_for_each(|durable| until_it_fits(site, scenario, durable, ANY_CAUSE, tally)),
        _ => until_it_fits(site, scenario, true, NO_SPACE, tally),
    }
}

fn until_it_fits(
    site: &Site,
    scenario: &Scenario,
    durable: bool,
    cause: &str,
    tally: &mut Tally,
) -> Result<()> {
    let Some(scenario) = &fitted(site, scenario) else { return Ok(()) };
    let name = format!("{}, durable({durable}), on {}", scenario.name, site.near.format);
    for blocks in 0..MAX_BLOCKS {
        site.reset(&scenario.old)?;
        let filler = fill(&site.near, blocks)?;
        let ending = site.run_with(scenario, durable)?;
        let excuses = Excuses { cause: Some(cause), ..Excuses::default() };
        let mut verdict = site.judge(scenario, &ending, excuses)?;
        // Removing it would free nothing while another thread's child has a copy of its descriptor.
        File::create(&filler).and(fs::remove_file(&filler))?;
        if ending != Ending::Success {
            site.near.sync()?;
            verdict = verdict.and(site.judge_another_run(scenario, tally)?);
        }
        // A writer that needs no space has met no fault.
        if blocks > 0 || ending != Ending::Success || verdict.is_err() {
            tally.count(format_args!("{name} with {blocks} blocks free"), verdict);
        }
        if ending == Ending::Success {
            return Ok(());
        }
    }
    tally.count(name, Err((Breach::Stuck, format!("it fails even with {MAX_BLOCKS} blocks free"))));
    Ok(())
}

pub(super) fn in_place(tally: &mut Tally) -> Result<()> {
    let scenario = scenarios::files::growing_in_place();
    let formats = [Format::Ext4, Format::Tmpfs];
    formats.into_iter().try_for_each(|format| check(&Site::new(format)?, &scenario, tally))
}

/// Leaves `spare_blocks` of 4 KiB free, and returns the file that takes up the rest.
pub(super) fn fill(disk: &Disk, spare_blocks: u64) -> Result<PathBuf> {
    let path = disk.store().join("filler");
    let mut filler = File::create_new(&path)?;
    for piece in [64 * BLOCK, BLOCK].map(|len| vec![1; len as usize]) {
        // A journal holds on to freed blocks until it is committed.
        disk.sync()?;
        let error = loop {
            if let Err(error) = filler.write_all(&piece) {
                break error;
            }
        };
        ensure!(error.kind() == ErrorKind::StorageFull, error);
    }
    filler.set_len(filler.metadata()?.len() - spare_blocks * BLOCK)?;
    disk.sync().map(|()| path)
}
