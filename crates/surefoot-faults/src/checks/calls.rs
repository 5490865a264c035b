//! A kill or an error at each call that changes the disk.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::sweeps::sweep;
use crate::rig::judge::{Breach, Excuses, Tally, Verdict, require};
use crate::rig::run::{Ending, Launch, Run};
use crate::rig::site::Site;
use crate::rig::state::{Body, is_hidden, is_note};
use crate::rig::trace::Call;
use crate::rig::workers::on_every_processor;
use crate::scenarios::{Scenario, Span};

pub(super) const KILL: &str = "signal=KILL";
pub(super) const NO_SPACE: &str = "No space left on device";
const IO_ERROR: &str = "Input/output error";

pub(super) fn killed(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    at_each_call(site, scenario, KILL, None, tally)
}

pub(super) fn no_space(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    at_each_call(site, scenario, "error=ENOSPC", Some(NO_SPACE), tally)
}

pub(super) fn io_error(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    at_each_call(site, scenario, "error=EIO", Some(IO_ERROR), tally)
}

fn at_each_call(
    site: &Site,
    scenario: &Scenario,
    fault: &str,
    cause: Option<&str>,
    tally: &mut Tally,
) -> Result<()> {
    let rehearsal = site.rehearse(scenario)?;
    let changes = rehearsal.changes();
    // What stands for a missing fast path has its fault already.
    for (index, call) in changes.iter().enumerate().filter(|(_, call)| !call.injected) {
        let run = site.strike(scenario, &rehearsal, call, fault)?;
        let excuses = Excuses { cause, litter: is_removing(&changes[index..]), lost: None };
        let verdict = site
            .judge(scenario, &run.ending, excuses)?
            .and(judge_syncs(&run, index))
            .and(site.judge_another_run(scenario, tally)?);
        tally.count(format_args!("{}, {fault} at {call}", scenario.name), verdict);
    }
    Ok(())
}

/// Where a directory cannot be renamed, the job takes many steps, and each must leave a whole copy.
pub(super) fn killed_on_an_overlay(
    site: &Site,
    scenario: &Scenario,
    tally: &mut Tally,
) -> Result<()> {
    if scenario.lacking.is_some() || !scenario.old.0.values().any(|node| node.body == Body::Dir) {
        return Ok(());
    }
    site.reset(&scenario.old)?;
    let rehearsal = site.trace(scenario, &Launch::default())?;
    let changes = rehearsal.changes();
    if !changes.iter().any(|call| call.is_rename() && call.failed) {
        return Ok(());
    }
    for call in changes {
        site.strike(scenario, &rehearsal, call, KILL)?;
        let verdict = site
            .judge_kept(scenario)?
            .and(site.judge_another_run(scenario, tally)?)
            .and(sweep(site, scenario)?)
            .and(site.judge_another_run(scenario, tally)?);
        tally.count(format_args!("{}, killed at {call}", scenario.name), verdict);
    }
    Ok(())
}

/// A network filesystem may report a failed write only when the file is closed.
pub(super) fn error_at_close(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    for durable in scenario.durabilities() {
        site.reset(&scenario.old)?;
        let rehearsal =
            site.trace(scenario, &Launch { undurable: !durable, ..Launch::default() })?;
        for call in rehearsal.calls.iter().filter(|call| call.ends_writing) {
            // Without its record, a download only starts again.
            if call.paths[0].extension().is_some_and(|extension| extension == "resume") {
                continue;
            }
            let run = site.strike(scenario, &rehearsal, call, "error=EIO")?;
            let in_time =
                scenario.span == Span::InPlace || call.paths[0].ancestors().any(is_hidden);
            let excuses = Excuses { cause: Some(IO_ERROR), ..Excuses::default() };
            let verdict = require(run.ending != Ending::Success, Breach::FalseSuccess, || {
                "the error was dropped".to_owned()
            })
            .and(require(in_time, Breach::WrongCalls, || "it was renamed first".to_owned()))
            .and(site.judge(scenario, &run.ending, excuses)?)
            .and(site.judge_another_run(scenario, tally)?);
            tally.count(
                format_args!("{}, durable({durable}), EIO at {call}", scenario.name),
                verdict,
            );
        }
    }
    Ok(())
}

/// Whether the first of `calls` removes an entry, or opens up a read-only directory for that.
fn is_removing(calls: &[&Call]) -> bool {
    match calls {
        [first, second, ..] if first.name == "fchmod" => {
            second.is_removal() && second.paths[0].starts_with(&first.paths[0])
        }
        _ => calls.first().is_some_and(|call| call.is_removal()),
    }
}

/// After a failed sync the new state is there to be read, but may never reach the disk.
fn judge_syncs(run: &Run, struck: usize) -> Verdict {
    let changes = run.changes();
    // With no room for its note, a move withdraws it and goes by way of a backup.
    let is_withdrawal = |call: &&Call| call.is_removal() && is_note(&call.paths[0]);
    let holds = !changes[struck].is_sync()
        || run.ending != Ending::Success
        || changes.get(struck + 1).is_some_and(is_withdrawal);
    require(holds, Breach::FalseSuccess, || "the sync failed".to_owned())
}

/// Lets a writer of trees have every processor, and fails each thread's first call of each kind.
pub(super) fn io_error_on_threads(
    site: &Site,
    scenario: &Scenario,
    tally: &mut Tally,
) -> Result<()> {
    if !scenario.threaded {
        return Ok(());
    }
    let rehearsal = site.rehearse(scenario)?;
    let changes = rehearsal.changes();
    // A thread's first `openat` only reads, and `write` is how the error gets reported.
    let kinds: BTreeSet<&str> = (changes.iter())
        .filter(|call| call.nth == 1 && call.name != "write" && !call.is_removal())
        .map(|call| call.name.as_str())
        .collect();
    on_every_processor(|| {
        for kind in kinds {
            site.reset(&scenario.old)?;
            let faults = vec![format!("{kind}:error=EIO:when=1")];
            let run =
                site.trace(scenario, &Launch { faults, all_threads: true, undurable: false })?;
            ensure!(!run.injected().is_empty(), "no {kind} was struck");
            let excuses = Excuses { cause: Some(IO_ERROR), ..Excuses::default() };
            let verdict = site
                .judge(scenario, &run.ending, excuses)?
                .and(site.judge_another_run(scenario, tally)?);
            tally.count(
                format_args!("{}, EIO at each thread's first {kind}", scenario.name),
                verdict,
            );
        }
        Ok(())
    })
}
