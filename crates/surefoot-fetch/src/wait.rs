//! Waiting for the network and the disk, within the stall timeout, the deadline and the caller's `Cancel`.

use std::io::{self, Read};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use surefoot_io::{Cancel, OnCancel};
use tokio::runtime::Handle;
use tokio::task::coop;

use crate::failure::Failure;

/// Blocks the thread that made it.
pub(crate) struct Waiter {
    cancel: Cancel,
    started: Instant,
    timeout: Duration,
    stall_timeout: Duration,
    waker: Waker,
    _wakes_on_cancel: OnCancel,
}

impl Waiter {
    pub(crate) fn start(cancel: &Cancel, timeout: Duration, stall_timeout: Duration) -> Waiter {
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        let hook = waker.clone();
        Waiter {
            cancel: cancel.clone(),
            started: Instant::now(),
            timeout,
            stall_timeout,
            waker,
            _wakes_on_cancel: cancel.on_cancel(move || hook.wake()),
        }
    }

    /// Fails if the fetch must stop.
    pub(crate) fn check(&self) -> io::Result<()> {
        self.cancel.check()?;
        if self.started.elapsed() >= self.timeout {
            return Err(Failure::Deadline.because(format!("timed out after {:?}", self.timeout)));
        }
        Ok(())
    }

    pub(crate) fn sleep(&self, duration: Duration) -> io::Result<()> {
        self.cancel.sleep(duration.min(self.time_left()))?;
        self.check()
    }

    /// Polls `future` until it is ready, giving it one stall timeout.
    pub(crate) fn wait<F: Future>(&self, runtime: &Handle, future: F) -> io::Result<F::Output> {
        let _entered = runtime.enter();
        // Inside a caller's own task, tokio would ration the polls and wait for it to yield.
        let mut future = pin!(coop::unconstrained(future));
        let since = Instant::now();
        loop {
            self.check()?;
            if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&self.waker))
            {
                return Ok(output);
            }
            let patience = self.stall_timeout.saturating_sub(since.elapsed());
            if patience.is_zero() {
                let message = format!("timed out: nothing arrived for {:?}", self.stall_timeout);
                return Err(Failure::Stalled.because(message));
            }
            thread::park_timeout(patience.min(self.time_left()));
        }
    }

    /// Passes all of `source` to `each`, unless the fetch must stop first. Returns the length.
    pub(crate) fn read(
        &self,
        mut source: impl Read,
        mut each: impl FnMut(&[u8]),
    ) -> io::Result<u64> {
        let (mut buffer, mut total) = (vec![0; 1 << 17], 0);
        loop {
            self.check()?;
            match source.read(&mut buffer) {
                Ok(0) => return Ok(total),
                Ok(count) => {
                    each(&buffer[..count]);
                    total += count as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    fn time_left(&self) -> Duration {
        let left = self.timeout.saturating_sub(self.started.elapsed());
        let until = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.cancel.deadline().map_or(left, |deadline| left.min(until(deadline)))
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
