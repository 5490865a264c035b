//! When to try again, and after how long.

use std::io;
use std::time::Duration;

use crate::failure::{Cause, Failure};

const FIRST_DELAY: Duration = Duration::from_millis(250);

/// The retries of one URL.
#[derive(Clone, Copy)]
pub(crate) struct Retries {
    max: usize,
    max_delay: Duration,
    /// Tries that have failed since one got further than any before it.
    fruitless: usize,
    furthest: u64,
}

impl Retries {
    pub(crate) fn new(max: usize, max_delay: Duration) -> Retries {
        Retries { max, max_delay, fruitless: 0, furthest: 0 }
    }

    /// Whether the last failure of a request for a range could be the range's fault.
    pub(crate) fn may_blame_range(&self, error: &io::Error) -> bool {
        match Failure::behind(error) {
            Some(Failure::Status(400 | 405 | 406 | 500 | 501)) => true,
            // These usually mean an outage, so they count only once they have been repeated.
            Some(Failure::Status(502..=599) | Failure::Connection) => self.max > 0,
            _ => false,
        }
    }

    /// How long to wait after a try that wrote up to `reached` and then failed, or `None` to stop.
    pub(crate) fn delay(&mut self, error: &io::Error, reached: u64) -> Option<Duration> {
        let cause = Cause::of(error)?;
        if self.max == 0 || !cause.failure.is_transient() || cause.failure == Failure::Deadline {
            return None;
        }
        if reached > self.furthest {
            (self.furthest, self.fruitless) = (reached, 0);
        } else if self.fruitless == self.max {
            return None;
        } else {
            self.fruitless += 1;
        }
        let doublings = self.fruitless.saturating_sub(1).min(20);
        // Jitter keeps clients that failed together from coming back together.
        let backoff = FIRST_DELAY * (fastrand::u32(85..=115) << doublings) / 100;
        Some(backoff.max(cause.retry_after.unwrap_or_default()).min(self.max_delay))
    }
}
