//! What each writer starts from, and what it may leave.
//!
//! A scenario in [`writers`] goes through every fault, and runs on every filesystem. One in
//! [`everyday`] only runs on every filesystem: that suits a call that has no staging to test.

pub(crate) mod archives;
mod backups;
pub(crate) mod careless;
mod downloads;
pub(crate) mod everyday;
pub(crate) mod files;
pub(crate) mod fixtures;
pub(crate) mod locks;
pub(crate) mod numbered;
mod swaps;
pub(crate) mod sweeper;
mod trees;

use anyhow::{Context, Result};

pub(crate) use self::fixtures::new_text;
use crate::rig::ability::Ability;
use crate::rig::state::State;

/// What most scenarios write.
pub(crate) const TARGET: &str = "dst/target";
/// The same, below two directories that are missing.
pub(crate) const NESTED: &str = "dst/a/b/target";

/// Takes away both the rename that refuses to replace and the one that swaps.
pub(crate) const NO_RENAME_FLAGS: &str = "renameat2:error=EINVAL";

type Write = fn() -> Result<()>;

/// One call, with the states before and after it.
#[derive(Clone)]
pub(crate) struct Scenario {
    /// Up to its first comma, it names a row of the table of filesystems.
    pub(crate) name: &'static str,
    pub(crate) old: State,
    pub(crate) new: State,
    pub(crate) write: Write,
    /// The same call with `.durable(false)`.
    pub(crate) write_undurably: Option<Write>,
    /// The only other states that an interruption may leave, if `span` is `Whole`.
    pub(crate) steps: Vec<State>,
    /// The step at which the old target has the source's name, which a sweep must end.
    pub(crate) swapped: Option<State>,
    pub(crate) span: Span,
    /// Its steps are only new parents, so it can be run again from them.
    pub(crate) makes_parents: bool,
    pub(crate) as_root: bool,
    /// It spreads its writing over threads, if it can have them.
    pub(crate) threaded: bool,
    /// It needs a write to one name of a file to show under its other names.
    pub(crate) through_hard_links: bool,
    /// Where the filesystem lacks this, the call must fail and change nothing.
    pub(crate) needs: Option<Ability>,
    /// A call that marks the path that it is there to test.
    pub(crate) calling: Option<&'static str>,
    /// A fault for strace that takes away a fast path, so that the slow one is tested.
    pub(crate) lacking: Option<&'static str>,
}

/// How much changes at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Span {
    Whole,
    /// Each file, and each new directory with all that it holds, is old or new.
    EachEntry,
    /// The target appears whole, and then the source goes an entry at a time.
    TargetThenSource,
    /// The target's content is not protected.
    InPlace,
}

impl Scenario {
    fn new(name: &'static str, old: &State, new: &State, write: Write) -> Scenario {
        Scenario {
            name,
            old: old.clone(),
            new: new.clone(),
            write,
            write_undurably: None,
            steps: Vec::new(),
            swapped: None,
            span: Span::Whole,
            makes_parents: false,
            as_root: false,
            threaded: false,
            through_hard_links: false,
            needs: None,
            calling: None,
            lacking: None,
        }
    }

    /// The values of `durable` that it can be run with.
    pub(crate) fn durabilities(&self) -> impl Iterator<Item = bool> {
        [true].into_iter().chain(self.write_undurably.map(|_| false))
    }

    fn undurably(self, write: Write) -> Scenario {
        Scenario { write_undurably: Some(write), ..self }
    }

    fn via(mut self, step: &State) -> Scenario {
        self.steps.push(step.clone());
        self
    }

    fn via_swap(self, step: &State) -> Scenario {
        Scenario { swapped: Some(step.clone()), ..self.via(step) }
    }

    /// Adds the parents of [`NESTED`], which appear one at a time and stay.
    fn making_parents(self, mode: u32) -> Scenario {
        let one = |state: &State| state.clone().with("dst/a", fixtures::dir(mode));
        let both = |state: &State| one(state).with("dst/a/b", fixtures::dir(mode));
        let steps = vec![one(&self.old), both(&self.old)];
        Scenario { new: both(&self.new), steps, makes_parents: true, ..self }
    }

    fn span(self, span: Span) -> Scenario {
        Scenario { span, ..self }
    }

    /// Only root can give a file away, and only an ordinary user heeds a read-only directory.
    fn run_as_root(self) -> Scenario {
        Scenario { as_root: true, ..self }
    }

    fn needing(self, ability: Ability) -> Scenario {
        Scenario { needs: Some(ability), ..self }
    }

    fn threaded(self) -> Scenario {
        Scenario { threaded: true, ..self }
    }

    fn through_hard_links(self) -> Scenario {
        Scenario { through_hard_links: true, ..self }
    }

    fn calling(self, name: &'static str) -> Scenario {
        Scenario { calling: Some(name), ..self }
    }

    fn lacking(self, fault: &'static str) -> Scenario {
        Scenario { lacking: Some(fault), ..self }
    }
}

/// The scenarios that every kind of fault is tried on.
pub(crate) fn writers() -> impl Iterator<Item = Scenario> {
    let groups = [files::writes, files::backups, backups::all, files::copies, downloads::all];
    let trees = [trees::extractions, trees::replacements, trees::copies, trees::moves];
    let swaps = [swaps::sweeps, swaps::links, swaps::directories, archives::all];
    groups.into_iter().chain(swaps).chain(trees).flat_map(|group| group())
}

/// Finds a scenario of any kind.
pub(crate) fn named(name: &str) -> Result<Scenario> {
    let others = [everyday::all, careless::all, numbered::all, || {
        vec![files::growing_in_place(), locks::refused()]
    }];
    let mut all = writers().chain(others.into_iter().flat_map(|group| group()));
    all.find(|scenario| scenario.name == name).with_context(|| format!("no scenario {name:?}"))
}

/// Keeps only whether a call succeeded.
fn done<T, E: Into<anyhow::Error>>(outcome: Result<T, E>) -> Result<()> {
    outcome.map(drop).map_err(Into::into)
}
