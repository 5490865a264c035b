//! The child process, which makes one scenario's call.

use std::time::Duration;
use std::{process, thread};

use anyhow::{Context, Result};
use rustix::fs::Mode;
use rustix::process::{Resource, Rlimit, setrlimit};
use rustix::thread::{Gid, Uid, set_thread_gid, set_thread_groups, set_thread_uid};

use super::state::USER;
use crate::scenarios;

/// Followed by the scenario's name and whether the call is to be durable.
pub(crate) const FLAG: &str = "--writer";

pub(crate) fn main(name: &str, durable: &str) -> Result<()> {
    let scenario = scenarios::named(name)?;
    rustix::process::umask(Mode::WGRP | Mode::WOTH);
    if !scenario.as_root {
        set_thread_groups(&[])?;
        set_thread_gid(Gid::from_raw(USER))?;
        set_thread_uid(Uid::from_raw(USER))?;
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
