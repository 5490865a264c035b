//! Watching for the child's exit, and ending its tree when the time comes.

use std::io;
use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Cancel;
use crate::state::{Cut, Shared, State};
use crate::sys::{Event, Stop, Tree};

/// How long killed processes get to close the pipes. Only a stray descendant uses it up.
const PIPES_CLOSE: Duration = Duration::from_millis(100);

/// How long a writer then gets to take the last of the output.
const WRITERS_FINISH: Duration = Duration::from_millis(400);

const NEEDS_TERMINAL: &str = "it tried to use the terminal, which a child in a new process group \
    may not do; set `new_group(false)` to let it prompt";

/// When a run must end, and how gently.
pub(crate) struct Schedule {
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel: Cancel,
    pub(crate) grace: Duration,
}

pub(crate) fn await_exit(tree: &Tree, shared: &Shared) {
    loop {
        match tree.wait() {
            Ok(Event::Exited(status)) => return shared.update(|state| state.status = Some(status)),
            Ok(Event::NeedsTerminal) => {
                shared.update(|state| state.fail("run", io::Error::other(NEEDS_TERMINAL)));
            }
            Err(cause) => {
                return shared.update(|state| {
                    state.fail("wait for", cause);
                    state.status = Some(ExitStatus::default());
                });
            }
        }
    }
}

/// Returns once the tree has been ended, or the handle of a finished run has been dropped.
pub(crate) fn supervise(tree: &Tree, shared: &Arc<Shared>, stop: &Stop, schedule: &Schedule) {
    let _hook = schedule.cancel.on_cancel({
        let shared = Arc::clone(shared);
        move || shared.update(|state| state.cancel_requested = true)
    });
    let deadline = schedule.deadline.into_iter().chain(schedule.cancel.deadline()).min();
    let mut state = shared.wait_until(deadline, |state| {
        state.cancel_requested || state.kill_requested || state.released
    });
    if !state.is_running() && !state.pipes.may_block_caller() {
        // The run finished within its limits, so they no longer apply to what it left running.
        drop(state);
        state = shared.wait_until(None, |state| state.kill_requested || state.released);
    }
    let grace = if state.kill_requested {
        Duration::ZERO
    } else if state.released {
        return;
    } else {
        state.cut_short(schedule.cancel.check().map_or_else(Cut::Cancelled, |()| Cut::TimedOut));
        schedule.grace
    };
    drop(state);

    end(tree, shared, stop, grace);
    shared.update(|state| state.ended = true);
}

fn end(tree: &Tree, shared: &Shared, stop: &Stop, grace: Duration) {
    let wait = |limit: Duration, ready: fn(&State) -> bool| {
        drop(shared.wait_until(Instant::now().checked_add(limit), ready));
    };
    if !grace.is_zero() && tree.ask_to_end().is_ok() {
        wait(grace, |state| state.is_over() || state.kill_requested);
    }
    match tree.kill() {
        Ok(()) => wait(Duration::MAX, |state| state.status.is_some()),
        Err(cause) => shared.update(|state| state.fail("kill", cause)),
    }
    wait(PIPES_CLOSE, State::is_over);
    stop.raise();
    wait(WRITERS_FINISH, |state| state.forwarding == 0);
}
