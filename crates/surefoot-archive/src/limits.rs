//! How much disk space, memory and time an archive may take.

use std::io;

use crate::failure::Failure;

const DEFAULT_SIZE: u64 = 64 << 30;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) size: u64,
    pub(crate) entries: usize,
    pub(crate) header: u64,
    pub(crate) window: u64,
}

impl Limits {
    pub(crate) const DEFAULT: Limits =
        Limits { size: DEFAULT_SIZE, entries: 5_000_000, header: 1 << 20, window: 1 << 30 };

    pub(crate) fn output(&self) -> Allowance {
        Allowance::new(self.size, "bytes of content", "max_size")
    }

    /// A small output may be picked from a large archive, but reading must still end.
    pub(crate) fn left_out(&self) -> Allowance {
        Allowance::new(self.size.max(DEFAULT_SIZE), "bytes that are left out", "max_size")
    }

    /// For what takes time to read but is no file's content.
    pub(crate) fn overhead(&self) -> Allowance {
        Allowance::new(self.size.max(16 << 20), "bytes of headers and padding", "max_size")
    }

    /// For the copy of an archive that comes from a reader.
    pub(crate) fn stored(&self) -> Allowance {
        Allowance::new(self.size.saturating_add(64 << 20), "bytes", "max_size")
    }

    pub(crate) fn count(&self, of: &'static str) -> Allowance {
        Allowance::new(self.entries as u64, of, "max_entries")
    }

    /// For following symlinks through each other, which could otherwise take quadratic time.
    pub(crate) fn link_steps(&self, links: usize) -> Allowance {
        let limit = (self.entries as u64 / 8).saturating_add(4096 + 64 * links as u64);
        Allowance::new(limit, "steps along its symlinks", "max_entries")
    }

    pub(crate) fn one_header(&self) -> Allowance {
        Allowance::new(self.header, "bytes in one header", "max_header_size")
    }

    #[cfg_attr(not(any(feature = "xz", feature = "zstd")), allow(dead_code))]
    pub(crate) fn one_window(&self) -> Allowance {
        Allowance::new(self.window, "bytes in its compression window", "max_window_size")
    }
}

/// A running total that may not pass a limit.
#[derive(Debug)]
pub(crate) struct Allowance {
    used: u64,
    limit: u64,
    of: &'static str,
    option: &'static str,
}

impl Allowance {
    fn new(limit: u64, of: &'static str, option: &'static str) -> Allowance {
        Allowance { used: 0, limit, of, option }
    }

    pub(crate) fn spend(&mut self, amount: u64) -> io::Result<()> {
        self.used = self.used.saturating_add(amount);
        if self.used > self.limit { Err(self.passed()) } else { Ok(()) }
    }

    pub(crate) fn raise(&mut self, amount: u64) {
        self.limit = self.limit.saturating_add(amount);
    }

    pub(crate) fn used(&self) -> u64 {
        self.used
    }

    pub(crate) fn passed(&self) -> io::Error {
        let Allowance { limit, of, option, .. } = self;
        let why = format!("the archive has more than {limit} {of}; `{option}` raises the limit");
        Failure::TooLarge.because(why)
    }
}
