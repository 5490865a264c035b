//! Power cuts, after a writer has returned and in the midst of one.

use anyhow::Result;

use super::calls::KILL;
use crate::rig::disk::Journal;
use crate::rig::judge::{Excuses, Tally};
use crate::rig::site::Site;
use crate::scenarios::{Scenario, Span};

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    let cut = |near: Journal, far: Journal| {
        site.near.cut_power(near)?;
        if scenario.span == Span::TargetThenSource { site.far.cut_power(far) } else { Ok(()) }
    };
    let name = format!("{}, on {}", scenario.name, site.near.format);
    // Nothing promises that the removal of work in progress is durable.
    let excuses = Excuses { litter: true, ..Excuses::default() };

    site.reset(&scenario.old)?;
    site.sync()?;
    let run = site.trace(scenario, &Default::default())?;
    cut(Journal::Lost, Journal::Lost)?;
    tally
        .count(format_args!("{name}, cut at the end"), site.judge(scenario, &run.ending, excuses)?);

    // The worst moments: a new name is on disk without what nobody synced, or the removal of a
    // source is on disk without its target.
    for pair in run.changes().windows(2) {
        let near = match pair {
            [done, _] if done.is_rename() && !done.failed => Journal::Flushed,
            [done, next] if done.is_removal() && next.is_sync() => Journal::Lost,
            _ => continue,
        };
        if !pair[1].injected {
            let ending = site.strike(scenario, &run, pair[1], KILL)?.ending;
            cut(near, Journal::Flushed)?;
            let verdict = site
                .judge(scenario, &ending, excuses)?
                .and(site.judge_another_run(scenario, tally)?);
            tally.count(format_args!("{name}, cut after {}", pair[0]), verdict);
        }
    }
    Ok(())
}
