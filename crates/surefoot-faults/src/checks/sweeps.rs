//! One sweep after each kill clears up, loses nothing and harms no writer that is alive.

use anyhow::Result;

use super::calls::KILL;
use crate::rig::judge::{Breach, Excuses, Tally, Verdict, require};
use crate::rig::run::Ending;
use crate::rig::site::Site;
use crate::scenarios::{Scenario, sweeper};

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    // Its litter gives no sign of life, and so has to age.
    if scenario.old.has_litter() {
        return Ok(());
    }
    let rehearsal = site.rehearse(scenario)?;
    for call in rehearsal.changes().into_iter().filter(|call| !call.injected) {
        site.strike(scenario, &rehearsal, call, KILL)?;
        if site.read()?.1.is_empty() {
            continue;
        }
        let swept = sweep(site, scenario)?;
        let (found, litter) = site.read()?;
        let is_swapped = scenario.swapped.as_ref() == Some(&found);
        let verdict = swept
            .and(require(litter.is_empty(), Breach::Litter, || format!("{:?}", litter.keys())))
            .and(require(!is_swapped, Breach::Litter, || "the old target was left".to_owned()))
            .and(site.judge(scenario, &Ending::Killed, Excuses::default())?)
            .and(site.judge_another_run(scenario, tally)?);
        tally.count(format_args!("{}, killed at {call} and swept", scenario.name), verdict);
    }
    Ok(())
}

/// Sweeps as the user who ran `scenario`, and requires that nothing is lost.
pub(super) fn sweep(site: &Site, scenario: &Scenario) -> Result<Verdict> {
    let ending = site.run(&Scenario { as_root: scenario.as_root, ..sweeper::scenario() })?;
    let worked = require(ending == Ending::Success, Breach::BadReport, || format!("{ending:?}"));
    Ok(worked.and(site.judge_kept(scenario)?))
}
