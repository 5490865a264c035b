//! The order of a writer's calls, by the rules of POSIX and not the kindness of one filesystem.
//!
//! ext4 and XFS save much that nobody synced, so a power cut cannot show every missing sync.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::rig::judge::{Breach, Excuses, Tally, Verdict, require};
use crate::rig::run::Run;
use crate::rig::site::Site;
use crate::rig::state::{is_hidden, is_unnamed};
use crate::rig::trace::Call;
use crate::scenarios::{Scenario, Span};

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    let run = site.rehearse(scenario)?;
    let verdict = site.judge(scenario, &run.ending, Excuses::default())?;
    tally.count(scenario.name, verdict.and(judge(&run, scenario)));
    Ok(())
}

/// Requires that content is written out of sight and synced before it gets its name, that a move
/// leaves its source alone until then, and that all is synced at the end.
pub(super) fn judge(run: &Run, scenario: &Scenario) -> Verdict {
    let mut unsynced = Unsynced::default();
    for call in run.changes().into_iter().filter(|call| !call.failed) {
        unsynced
            .follow(call, scenario)
            .map_err(|(breach, why)| (breach, format!("at {call}, {why}")))?;
    }
    unsynced.refuse(is_in_sight).map_err(|(breach, why)| (breach, format!("at the end, {why}")))
}

/// The files whose content or attributes, and the directories whose names, a power cut could lose.
#[derive(Default)]
struct Unsynced(BTreeSet<PathBuf>);

impl Unsynced {
    fn follow(&mut self, call: &Call, scenario: &Scenario) -> Verdict {
        let (Some(first), Some(last)) = (call.paths.first(), call.paths.last()) else {
            // Only `sync` names no file.
            self.0.clear();
            return Ok(());
        };
        let is_far = |path: &Path| path.starts_with("far");
        let starts = |prefixes: &[&str]| prefixes.iter().any(|start| call.name.starts_with(start));
        if is_far(last) {
            self.refuse(|path| !is_far(path) && is_in_sight(path))?;
        }
        if call.name == "syncfs" {
            self.0.retain(|path| is_far(path) != is_far(last));
        } else if call.is_sync() {
            self.0.remove(last);
        } else if call.is_removal() {
            self.0.retain(|path| !path.starts_with(last));
            self.change_name(last);
        } else if starts(&["link"]) {
            self.publish(first, last)?;
            if is_unnamed(first) && self.0.remove(first) {
                self.0.insert(last.clone());
            }
        } else if call.is_rename() {
            self.publish(first, last)?;
            let moved = |path: PathBuf| {
                path.strip_prefix(first).map_or(path.clone(), |rest| last.join(rest))
            };
            self.0 = std::mem::take(&mut self.0).into_iter().map(moved).collect();
            self.change_name(first);
        } else if starts(&["mkdir", "symlink"]) {
            self.change_name(last);
        } else {
            let staged = !is_in_sight(last) || is_far(last) || scenario.span == Span::InPlace;
            require(staged, Breach::WrongCalls, || "it is changed in place".to_owned())?;
            // A link or a FIFO cannot be opened to be synced, so its directory stands for it.
            if call.by_name && !scenario.old.0.contains_key(last) {
                self.change_name(last);
            }
            if !call.by_name || starts(&["open"]) {
                self.0.insert(last.clone());
            }
        }
        Ok(())
    }

    fn publish(&mut self, from: &Path, to: &Path) -> Verdict {
        if is_in_sight(to) {
            self.refuse(|path| path.starts_with(from))?;
        }
        self.change_name(to);
        Ok(())
    }

    fn change_name(&mut self, path: &Path) {
        self.0.extend(path.parent().filter(|_| !is_hidden(path)).map(Path::to_owned));
    }

    fn refuse(&self, matters: impl Fn(&Path) -> bool) -> Verdict {
        let found = self.0.iter().find(|path| matters(path));
        found.map_or(Ok(()), |path| Err((Breach::WrongCalls, format!("{path:?} is not synced"))))
    }
}

fn is_in_sight(path: &Path) -> bool {
    !path.ancestors().any(is_hidden)
}
