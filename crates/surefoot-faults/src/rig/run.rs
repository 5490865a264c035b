//! One run of a writer: how it is started, what it called and how it ended.

use std::os::unix::process::ExitStatusExt;
use std::process::Output;
use std::{error, fmt};

use super::trace::Call;

/// How a writer is started.
#[derive(Clone, Default)]
pub(crate) struct Launch {
    /// What follows `inject=` in strace's options.
    pub(crate) faults: Vec<String>,
    /// strace counts calls for each thread, so a fault hits each thread that is followed.
    pub(crate) all_threads: bool,
    pub(crate) undurable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Success,
    Failure(String),
    Killed,
    Crash(String),
}

/// A traced run.
pub(crate) struct Run {
    pub(crate) ending: Ending,
    /// Those of the calling thread.
    pub(crate) calls: Vec<Call>,
    pub(crate) other_threads: Vec<Call>,
    pub(super) undurable: bool,
}

impl Run {
    pub(crate) fn changes(&self) -> Vec<&Call> {
        self.calls.iter().filter(|call| call.changes_disk).collect()
    }

    /// The calls on the scenario's files that strace made fail.
    pub(crate) fn injected(&self) -> Vec<&Call> {
        let calls = self.calls.iter().chain(&self.other_threads);
        calls.filter(|call| call.injected && !call.paths.is_empty()).collect()
    }

    /// Whether a fault struck at the point that `aim` is in `rehearsal`.
    pub(super) fn was_struck(&self, rehearsal: &Run, aim: &Call) -> bool {
        let is_aim = |call: &&Call| (&call.name, call.nth) == (&aim.name, aim.nth);
        let changes_before = |run: &Run| {
            let before = run.calls.iter().take_while(|call| !is_aim(call));
            before.filter(|call| call.changes_disk).count()
        };
        let struck = self.calls.iter().find(is_aim).is_some_and(|call| {
            let died_here = self.ending == Ending::Killed && call.failed;
            let is_alike =
                (call.changes_disk, call.ends_writing) == (aim.changes_disk, aim.ends_writing);
            is_alike && (call.injected || died_here)
        });
        struck && changes_before(self) == changes_before(rehearsal)
    }
}

/// A fault did not strike where it was aimed, since the writer made other calls than it did in
/// the rehearsal. The clock can cause that: two backups in the same second need two tries.
#[derive(Debug)]
pub(crate) struct Miss(pub(super) String);

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for Miss {}

pub(super) fn ending(output: &Output) -> Ending {
    let said = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    match (output.status.code(), output.status.signal()) {
        (Some(0), _) => Ending::Success,
        (Some(1), _) => Ending::Failure(said),
        (_, Some(9)) => Ending::Killed,
        _ => Ending::Crash(format!("{}: {said}", output.status)),
    }
}
