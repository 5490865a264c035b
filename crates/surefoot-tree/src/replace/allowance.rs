//! How many file descriptors a replacement may keep open without starving the rest of the program.

use std::sync::Mutex;

use crate::sys;
use crate::threads::lock;

/// What the walk, the threads and the syncs need, apart from the edits that are waiting.
const OVERHEAD: usize = 64;

/// What all the replacements in this process may use, whether or not they have opened it yet.
static PROMISED: Mutex<usize> = Mutex::new(0);

/// A share of the free descriptors, which is given back on drop.
pub(super) struct Allowance(usize);

impl Allowance {
    /// Takes up to `wanted`, and leaves at least two thirds of what is free.
    pub(super) fn take(wanted: usize) -> Allowance {
        let mut promised = lock(&PROMISED);
        let share = (sys::free_descriptors().saturating_sub(*promised + OVERHEAD) / 3).min(wanted);
        *promised += share + OVERHEAD;
        sys::expect_descriptors(share + share / 4);
        Allowance(share)
    }

    pub(super) fn descriptors(&self) -> usize {
        self.0
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        *lock(&PROMISED) -= self.0 + OVERHEAD;
    }
}
