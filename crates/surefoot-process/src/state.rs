//! What the threads of one run tell each other.

use std::io;
use std::mem;
use std::process::ExitStatus;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use surefoot_io::Cancelled;

use crate::pipes::{Pipes, Stream};

/// Why a run was ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    TimedOut,
    Cancelled(Cancelled),
    Killed,
}

/// Something that went wrong on our side of a run.
pub(crate) struct Failure {
    pub(crate) action: &'static str,
    pub(crate) cause: io::Error,
}

impl Failure {
    /// Gives the cause itself, and keeps its likeness for the next thread that waits.
    pub(crate) fn take_cause(&mut self) -> io::Error {
        let likeness = match self.cause.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(self.cause.kind(), self.cause.to_string()),
        };
        mem::replace(&mut self.cause, likeness)
    }
}

#[derive(Default)]
pub(crate) struct State {
    /// Set once the child has exited, or can no longer be waited for.
    pub(crate) status: Option<ExitStatus>,
    pub(crate) pipes: Pipes,
    pub(crate) stdout: Arc<Vec<u8>>,
    pub(crate) stderr: Arc<Vec<u8>>,
    /// Pipes being read into memory. Their threads always obey a stop.
    pub(crate) collecting: usize,
    /// Pipes being copied to a writer, which may block for ever.
    pub(crate) forwarding: usize,
    pub(crate) cut: Option<Cut>,
    pub(crate) failure: Option<Failure>,
    pub(crate) cancel_requested: bool,
    pub(crate) kill_requested: bool,
    /// The handle has been dropped.
    pub(crate) released: bool,
    /// The supervisor has done all it can to end the tree.
    pub(crate) ended: bool,
}

impl State {
    pub(crate) fn buffer(&mut self, stream: Stream) -> &mut Vec<u8> {
        Arc::make_mut(match stream {
            Stream::Stdout => &mut self.stdout,
            Stream::Stderr => &mut self.stderr,
        })
    }

    /// Whether the child has exited and the output that is being read has ended.
    pub(crate) fn is_over(&self) -> bool {
        self.status.is_some() && self.collecting == 0 && self.forwarding == 0
    }

    /// Whether ending the tree now could cost a later waiter some of its answer.
    pub(crate) fn is_running(&self) -> bool {
        !self.is_over() || self.pipes.expect_more()
    }

    /// Whether a waiter can have its answer.
    pub(crate) fn is_settled(&self) -> bool {
        match self.ended {
            true => self.collecting == 0,
            false => self.is_over() && self.cut.is_none() && self.failure.is_none(),
        }
    }

    /// Records the first reason, unless there is nothing left to cut short.
    pub(crate) fn cut_short(&mut self, cut: Cut) {
        if self.is_running() {
            self.cut.get_or_insert(cut);
        }
    }

    pub(crate) fn request_kill(&mut self) {
        self.cut_short(Cut::Killed);
        self.kill_requested = true;
    }

    /// Records the first failure, and has the tree killed.
    pub(crate) fn fail(&mut self, action: &'static str, cause: io::Error) {
        self.failure.get_or_insert(Failure { action, cause });
        self.request_kill();
    }
}

/// A [`State`] that threads can wait on.
pub(crate) struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    pub(crate) fn new(pipes: Pipes) -> Shared {
        Shared { state: Mutex::new(State { pipes, ..State::default() }), changed: Condvar::new() }
    }

    /// For looking, and for changes that nobody waits for.
    pub(crate) fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }

    /// Waits until `ready` holds or `deadline` passes.
    pub(crate) fn wait_until(
        &self,
        deadline: Option<Instant>,
        ready: impl Fn(&State) -> bool,
    ) -> MutexGuard<'_, State> {
        let pending = |state: &mut State| !ready(state);
        match deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())) {
            Some(left) => {
                let woken = self.changed.wait_timeout_while(self.lock(), left, pending);
                woken.unwrap_or_else(PoisonError::into_inner).0
            }
            None => {
                let woken = self.changed.wait_while(self.lock(), pending);
                woken.unwrap_or_else(PoisonError::into_inner)
            }
        }
    }
}

/// No caller's code runs under these locks, so poison cannot mean a half-made change.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn start_thread(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().name("surefoot-process".into()).spawn(work)
}
