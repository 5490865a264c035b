//! Promises about what a call does not do: sync, probe every name, or copy blocks.

use std::fs;

use anyhow::{Context, Result};
use surefoot_tree::{CopyDir, Link};

use super::{calls, order, power};
use crate::rig::disk::{Disk, Format};
use crate::rig::judge::{Breach, Excuses, Tally, require};
use crate::rig::run::{Ending, Launch};
use crate::rig::site::Site;
use crate::rig::state::State;
use crate::rig::trace::Call;
use crate::scenarios::{self, Scenario, TARGET};

pub(super) fn no_syncs(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    if scenario.write_undurably.is_some() {
        site.reset(&scenario.old)?;
        let launch = Launch { faults: Vec::new(), all_threads: true, undurable: true };
        let run = site.trace(scenario, &launch)?;
        let sync = run.calls.iter().chain(&run.other_threads).find(|call| call.is_sync());
        let of_calls = sync.map_or(Ok(()), |call| Err((Breach::WrongCalls, call.to_string())));
        let verdict = site.judge(scenario, &run.ending, Excuses::default())?.and(of_calls);
        tally.count(format_args!("{}, not durable", scenario.name), verdict);
    }
    Ok(())
}

/// One `syncfs` would wait for all that others have written, so a tree is then synced file by file.
pub(super) fn on_a_busy_machine(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    let scenario = &Scenario { calling: None, ..scenario.clone() };
    let run = site.rehearse(scenario)?;
    let waits = run.calls.iter().any(|call| call.name == "syncfs");
    tally
        .count(scenario.name, require(!waits, Breach::WrongCalls, || "it calls syncfs".to_owned()));
    [order::check, power::check, calls::error_at_close]
        .iter()
        .try_for_each(|check| check(site, scenario, tally))
}

pub(super) fn numbered_names(tally: &mut Tally) -> Result<()> {
    let site = Site::new(Format::Tmpfs)?;
    site.reset(&State::default())?;
    let name = |number: u32| site.dir().join(format!("{TARGET}-{number}"));
    fs::write(site.dir().join(TARGET), "")?;
    (1..10_000).try_for_each(|number| fs::write(name(number), ""))?;

    for scenario in scenarios::numbered::all() {
        let run = site.trace(&scenario, &Launch::default())?;
        // Calls of every kind count, from the first that names a file to the last.
        let names_file = |call: &Call| !call.paths.is_empty();
        let first = run.calls.iter().position(names_file).context("it names no file")?;
        let cost = run.calls.iter().rposition(names_file).unwrap_or(first) - first + 1;
        let holds = run.ending == Ending::Success && fs::exists(name(10_000))? && cost <= 64;
        let why = || format!("{:?} after {cost} calls", run.ending);
        tally.count(scenario.name, require(holds, Breach::WrongCalls, why));
        surefoot_tree::remove_all(name(10_000))?;
    }
    Ok(())
}

pub(super) fn reflinks(tally: &mut Tally) -> Result<()> {
    let disk = Disk::new(Format::Xfs)?;
    let at = |name: &str| disk.path.join(name);
    let content = vec![1; 20 << 20];
    fs::create_dir(at("tree"))?;
    fs::write(at("tree/file"), &content)?;

    let mut check = |name: &str, copy: &dyn Fn() -> surefoot_file::Result<()>, made: &str| {
        let before = disk.free_bytes()?;
        copy()?;
        let used = before.saturating_sub(disk.free_bytes()?);

        let holds = used < 1 << 20 && fs::read(at(made))? == content;
        tally.count(name, require(holds, Breach::WrongCalls, || format!("it took {used} bytes")));
        anyhow::Ok(())
    };
    check("copy_file", &|| surefoot_file::copy_file(at("tree/file"), at("a")).map(drop), "a")?;
    let cloning = CopyDir::new(at("tree")).link(Link::Clone).fall_back(false);
    check("CopyDir::link", &|| cloning.to(at("c")), "c/file")?;
    check("copy_dir", &|| surefoot_tree::copy_dir(at("tree"), at("b")), "b/file")
}
