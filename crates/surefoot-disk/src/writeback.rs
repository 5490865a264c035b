//! Keeping the disk busy while a large file is written, so that its sync has little left to do.

use std::fs::File;

use crate::durability::Durability;
use crate::sys;

/// How much of a growing file has been offered to the disk.
#[derive(Clone, Copy, Debug)]
pub struct Writeback {
    durability: Durability,
    offered: u64,
}

impl Writeback {
    /// How much is offered at a time.
    pub const STEP: usize = 4 << 20;

    /// For an empty file. It does nothing unless the file will be synced.
    pub fn new(durability: Durability) -> Writeback {
        Writeback { durability, offered: 0 }
    }

    /// Notes that `file` has reached `len` bytes. This is only a hint, which no promise rests on.
    pub fn reach(&mut self, file: &File, len: u64) {
        // Whole steps only, since a page that is written back and then added to is written twice.
        let whole_steps = len - len % Writeback::STEP as u64;
        if self.durability == Durability::Synced && whole_steps > self.offered {
            sys::start_writeback(file, self.offered..whole_steps);
            self.offered = whole_steps;
        }
    }
}
