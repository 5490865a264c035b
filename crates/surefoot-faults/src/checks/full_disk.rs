//! A filesystem that really is full, and then has one more block each time until the writer fits.

use std::fs::File;
use std::io::{ErrorKind, Write};

use anyhow::{Result, bail, ensure};

use super::calls::NO_SPACE;
use crate::rig::disk::Format;
use crate::rig::judge::{Excuses, Tally};
use crate::rig::site::{Ending, Site};
use crate::scenarios::{self, Scenario};

const BLOCK: u64 = 4096;
const MAX_BLOCKS: u64 = 100;

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    if scenario.lacking.is_some() {
        return Ok(());
    }
    for blocks in 0..MAX_BLOCKS {
        site.reset(&scenario.old)?;
        fill(site, blocks)?;
        let ending = site.run(scenario)?;
        let excuses = Excuses { cause: Some(NO_SPACE), ..Excuses::default() };
        let name = format!("{}, on {:?}", scenario.name, site.near.format);
        let verdict = site.judge(scenario, &ending, excuses)?;
        // A writer that needs no space has met no fault.
        if blocks > 0 || ending != Ending::Success || verdict.is_err() {
            tally.count(format_args!("{name} with {blocks} blocks free"), verdict);
        }
        if ending == Ending::Success {
            return Ok(());
        }
    }
    bail!("it fails even with {MAX_BLOCKS} blocks free")
}

pub(super) fn in_place(tally: &mut Tally) -> Result<()> {
    let scenario = scenarios::files::growing_in_place();
    let formats = [Format::Ext4, Format::Tmpfs];
    formats.into_iter().try_for_each(|format| check(&Site::new(format)?, &scenario, tally))
}

/// The filler lies outside the scenario's roots, and goes at the next reset.
fn fill(site: &Site, spare_blocks: u64) -> Result<()> {
    let mut filler = File::create_new(site.dir().join("filler"))?;
    for piece in [64 * BLOCK, BLOCK].map(|len| vec![1; len as usize]) {
        // A journal holds on to freed blocks until it is committed.
        site.near.sync()?;
        let error = loop {
            if let Err(error) = filler.write_all(&piece) {
                break error;
            }
        };
        ensure!(error.kind() == ErrorKind::StorageFull, error);
    }
    filler.set_len(filler.metadata()?.len() - spare_blocks * BLOCK)?;
    site.near.sync()
}
