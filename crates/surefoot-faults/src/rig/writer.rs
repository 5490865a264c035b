//! The child process, which makes one scenario's call.

use std::time::Duration;
use std::{process, thread};

use anyhow::{Context, Result};
use rustix::process::{Resource, Rlimit, setrlimit};

use super::user::ORDINARY;
use crate::scenarios;

/// Followed by the scenario's name, whether the call is to be durable and whether root makes it.
pub(crate) const FLAG: &str = "--writer";

pub(crate) fn main(name: &str, durable: &str, as_root: &str) -> Result<()> {
    let scenario = scenarios::named(name)?;
    if !as_root.parse::<bool>()? {
        ORDINARY.assume()?;
    }
    // A hang becomes a crash, which is reported.
    thread::spawn(|| {
        thread::sleep(Duration::from_secs(120));
        process::abort()
    });
    // Given one processor, it is meant to work on this thread alone.
    if scenario.threaded && thread::available_parallelism()?.get() == 1 {
        setrlimit(Resource::Nproc, Rlimit { current: Some(0), maximum: Some(0) })?;
    }
    if durable.parse()? {
        (scenario.write)()
    } else {
        scenario.write_undurably.context("it is always durable")?()
    }
}
