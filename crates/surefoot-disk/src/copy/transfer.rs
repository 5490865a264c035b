//! The ways in which a regular file's content can reach a copy.

use std::io::{self, ErrorKind};

/// How a regular file's content reaches the copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// Its bytes are copied.
    Copy,
    /// The copy shares its blocks.
    Clone,
    /// The copy is another name for it.
    HardLink,
}

/// What happens to a file that cannot be cloned or linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    /// Its bytes are copied.
    Copy,
    /// The copy fails.
    Fail,
}

impl Fallback {
    /// Fails unless a file may be copied now that `wanted` has turned out to be impossible.
    pub(super) fn allow(self, wanted: Transfer, kind: ErrorKind) -> io::Result<()> {
        let verb = if wanted == Transfer::Clone { "cloned" } else { "hard-linked" };
        let why = || format!("it cannot be {verb} to there; `fall_back(true)` copies it instead");
        if self == Fallback::Copy { Ok(()) } else { Err(io::Error::new(kind, why())) }
    }
}

/// How many files went each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally([usize; 3]);

impl Tally {
    /// How many went this way.
    pub fn count(&self, transfer: Transfer) -> usize {
        self.0[transfer as usize]
    }

    pub(super) fn add(&mut self, transfer: Transfer) {
        self.0[transfer as usize] += 1;
    }
}
