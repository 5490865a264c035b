//! Holding what a run left against what its scenario promises.

use std::fmt;
use std::path::Path;

use anyhow::Result;
use rustix::fs::FileType;

use super::ability::Ability;
use super::loss::{is_set_aside, judge_arrived, judge_kept};
use super::run::Ending;
use super::site::Site;
use super::state::{Body, Litter, Node, State, is_note, is_partial_download};
use crate::scenarios::{Scenario, Span, TARGET};

/// A way to break the promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breach {
    /// The state is neither old nor new.
    Mixture,
    /// Success was reported, but the state is not new or a sync failed.
    FalseSuccess,
    /// Something that the user had has no whole copy left.
    Loss,
    /// A call that returned left work in progress behind.
    Litter,
    /// Someone can read what they could not, or work in progress is more readable than its target.
    Exposure,
    /// From the old state, another run did not finish the job.
    Stuck,
    /// It crashed, or its error does not give the cause.
    BadReport,
    /// Its calls are not in a safe order, or not the ones promised.
    WrongCalls,
    /// A case that says for itself what is right did not get that.
    WrongResult,
}

/// The runs of one check, and what they found.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) runs: usize,
    /// How many of the runs were followed by the same call again.
    pub(crate) repeats: usize,
    pub(crate) findings: Vec<(Breach, String)>,
}

impl Tally {
    /// Counts a run.
    pub(crate) fn count(&mut self, run: impl fmt::Display, verdict: Verdict) {
        self.runs += 1;
        self.findings.extend(verdict.err().map(|(breach, why)| (breach, format!("{run}: {why}"))));
    }

    pub(crate) fn add(&mut self, other: Tally) {
        self.runs += other.runs;
        self.repeats += other.repeats;
        self.findings.extend(other.findings);
    }
}

pub(crate) type Verdict = Result<(), (Breach, String)>;

pub(crate) fn require(holds: bool, breach: Breach, why: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err((breach, why())) }
}

/// For [`Excuses::cause`], where the filesystem chooses the error.
pub(crate) const ANY_CAUSE: &str = "";

/// What a run was up against.
#[derive(Clone, Copy, Default)]
pub(crate) struct Excuses<'a> {
    /// It may fail, with these words in its error.
    pub(crate) cause: Option<&'a str>,
    /// It could not remove its work in progress.
    pub(crate) litter: bool,
    /// Clears what the filesystem cannot keep.
    pub(crate) lost: Option<fn(&mut Node)>,
}

impl Site {
    /// Judges what is on disk after `ending`.
    pub(crate) fn judge(
        &self,
        scenario: &Scenario,
        ending: &Ending,
        excuses: Excuses<'_>,
    ) -> Result<Verdict> {
        let ((found, litter), lacks) = (self.read()?, self.lacks(scenario));
        let blur = |state: &State| self.blur(scenario, state).map(excuses.lost.unwrap_or(|_| {}));
        let (found, old, new) = (blur(&found), blur(&scenario.old), blur(&scenario.new));
        let of_state = if *ending == Ending::Success {
            require(found == new, Breach::FalseSuccess, || found.differences(&new).join("; "))
        } else {
            let allowed = [&old, &new].contains(&&found)
                || scenario.steps.iter().any(|step| blur(step) == found)
                || is_under_way(scenario.span, &old, &found, &new)
                || (lacks.contains(&Ability::Swap)
                    && is_set_aside(scenario.span, &old, &found, &new));
            require(allowed, Breach::Mixture, || {
                let both = [found.differences(&new), found.differences(&old)];
                both.into_iter().min_by_key(Vec::len).unwrap_or_default().join("; ")
            })
        };
        // A partial download is of use only together with its record.
        let resumable = litter.len() == 2 && litter.keys().all(|path| is_partial_download(path));
        let may_litter = excuses.litter
            || *ending == Ending::Killed
            || ((resumable || scenario.old.has_litter()) && *ending != Ending::Success);
        let has_modes = !lacks.contains(&Ability::Permissions);
        Ok(of_state
            .and(judge_report(ending, excuses.cause))
            .and(require(may_litter || litter.is_empty(), Breach::Litter, || names(&litter)))
            .and(if has_modes { judge_exposure(&litter, &new) } else { Ok(()) }))
    }

    /// Judges only whether anything has been lost.
    pub(crate) fn judge_kept(&self, scenario: &Scenario) -> Result<Verdict> {
        let old = scenario.old.clone().without_litter();
        Ok(judge_kept(scenario.span, &old, &self.read()?.0, &scenario.new))
    }

    /// Repeats a call that failed or was killed, on whatever it left.
    ///
    /// That must lose nothing and, if the first call left the old state, do the whole job.
    pub(crate) fn judge_another_run(
        &self,
        scenario: &Scenario,
        tally: &mut Tally,
    ) -> Result<Verdict> {
        let (found, before) = self.read()?;
        let is = |state: &State| self.blur(scenario, state) == self.blur(scenario, &found);
        let is_old = is(&scenario.old) || (scenario.makes_parents && scenario.steps.iter().any(is));
        tally.repeats += 1;
        let ending = self.run(scenario)?;
        let (found, mut litter) = self.read()?;
        if is_old {
            litter.retain(|path, _| is_partial_download(path) || !before.contains_key(path));
            let verdict = self
                .judge(scenario, &ending, Excuses { litter: true, ..Excuses::default() })?
                .and(require(litter.is_empty(), Breach::Litter, || names(&litter)));
            return Ok(
                verdict.map_err(|(breach, why)| (Breach::Stuck, format!("then {breach:?}: {why}")))
            );
        }
        let [old, found, new] =
            [&scenario.old, &found, &scenario.new].map(|state| self.blur(scenario, state));
        let verdict = judge_kept(scenario.span, &old, &found, &new).and(match ending {
            Ending::Success => judge_arrived(scenario.span, &old, &found, &new),
            // It may well refuse: its source is gone, or its target exists.
            ref other => judge_report(other, Some(ANY_CAUSE)),
        });
        Ok(verdict.map_err(|(breach, why)| (breach, format!("when repeated, {why}"))))
    }

    fn blur(&self, scenario: &Scenario, state: &State) -> State {
        let lacks = self.lacks(scenario);
        state.clone().without_litter().map(|node| node.blur(&lacks))
    }
}

fn judge_report(ending: &Ending, cause: Option<&str>) -> Verdict {
    match ending {
        Ending::Success | Ending::Killed => Ok(()),
        Ending::Failure(said) if cause.is_some_and(|cause| said.contains(cause)) => Ok(()),
        Ending::Failure(said) | Ending::Crash(said) => Err((Breach::BadReport, said.clone())),
    }
}

fn judge_exposure(litter: &Litter, new: &State) -> Verdict {
    let Some(target) = new.0.get(Path::new(TARGET)) else { return Ok(()) };
    // What is staged inside the target is guarded by it.
    litter.iter().filter(|(path, _)| !path.starts_with(TARGET)).try_for_each(|(path, &mode)| {
        let is_link = FileType::from_raw_mode(mode) == FileType::Symlink;
        let holds = is_link || is_note(path) || mode & 0o044 & !target.mode == 0;
        require(holds, Breach::Exposure, || format!("{path:?} has mode {mode:o}"))
    })
}

fn names(litter: &Litter) -> String {
    format!("{:?}", litter.keys())
}

/// Whether `found` is allowed of a call that cannot be all-or-nothing.
fn is_under_way(span: Span, old: &State, found: &State, new: &State) -> bool {
    // A file's other names may be yet to come, or gone already.
    let [old_entries, found_entries, new_entries] =
        [old, found, new].map(|state| state.clone().map(|node| node.shared = false).0);
    match span {
        Span::Whole => false,
        Span::InPlace => found.clone().without(TARGET) == new.clone().without(TARGET),
        Span::EachEntry => {
            let paths = [&old_entries, &found_entries, &new_entries].map(|each| each.keys());
            paths.into_iter().flatten().all(|path| {
                let in_new_dir = path
                    .ancestors()
                    .skip(1)
                    .any(|dir| found_entries.contains_key(dir) && !old_entries.contains_key(dir));
                let entry = found_entries.get(path);
                entry == new_entries.get(path) || (entry == old_entries.get(path) && !in_new_dir)
            })
        }
        Span::TargetThenSource => {
            let mut left = found_entries.iter().filter(|(path, _)| path.starts_with("far"));
            found.clone().without("far") == *new
                && left.all(|(path, node)| {
                    // A read-only directory is opened up to be emptied.
                    old_entries.get(path).is_some_and(|old| node.body == Body::Dir || old == node)
                })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_may_stop_between_entries_but_not_within_one() {
        let old = State::of(&[("dst/a", "old"), ("dst/b", "old")]);
        let new =
            State::of(&[("dst/a", "new"), ("dst/b", "new"), ("dst/d", "/"), ("dst/d/c", "new")]);
        let allows = |found| is_under_way(Span::EachEntry, &old, &State::of(found), &new);
        assert!(allows(&[("dst/a", "new"), ("dst/b", "old")]));
        assert!(!allows(&[("dst/a", "ne"), ("dst/b", "old")]));
        assert!(!allows(&[("dst/a", "new")]));
        assert!(!allows(&[("dst/a", "old"), ("dst/b", "old"), ("dst/d", "/")]));
    }

    #[test]
    fn a_move_may_remove_its_source_only_once_the_target_is_whole() {
        let old = State::of(&[("far/a", "1"), ("far/b", "2")]);
        let new = State::of(&[("dst/a", "1"), ("dst/b", "2")]);
        let allows = |found| is_under_way(Span::TargetThenSource, &old, &State::of(found), &new);
        assert!(allows(&[("dst/a", "1"), ("dst/b", "2"), ("far/b", "2")]));
        assert!(!allows(&[("dst/a", "1"), ("far/b", "2")]));
        assert!(!allows(&[("dst/a", "1"), ("dst/b", "2"), ("far/b", "")]));
    }
}
