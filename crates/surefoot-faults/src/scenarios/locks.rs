//! The locks of surefoot-lock, which write nothing but an empty file.

use std::io::ErrorKind;
use std::process::Command;

use anyhow::{Result, ensure};
use surefoot_lock::{Lock, LockOptions};

use super::fixtures::*;
use super::{Scenario, TARGET};

pub(super) fn all() -> Vec<Scenario> {
    vec![
        Scenario::new("Lock, new", &empty(), &empty().with(TARGET, written("", 0o644)), excludes),
        Scenario::new("Lock, existing", &existing(), &existing(), excludes),
    ]
}

/// For a filesystem that has no locks.
pub(crate) fn refused() -> Scenario {
    Scenario::new("Lock, refused", &existing(), &existing(), || {
        for outcome in [Lock::exclusive(TARGET), Lock::shared(TARGET)] {
            let is_refused = outcome.as_ref().is_err_and(|it| it.kind() == ErrorKind::Unsupported);
            ensure!(is_refused, "{outcome:?}");
        }
        Ok(())
    })
}

fn excludes() -> Result<()> {
    let held = Lock::exclusive(TARGET)?;
    ensure!(others_can_lock()? == [false, false], "an exclusive lock does not exclude");
    drop(held);
    let held = LockOptions::new().try_shared(TARGET)?;
    ensure!(others_can_lock()? == [false, true], "a shared lock is not shared");
    drop(held);
    ensure!(others_can_lock()? == [true, true], "a lock outlives its holder");
    Ok(())
}

/// Whether flock(1) gets an exclusive lock, and a shared one.
fn others_can_lock() -> Result<[bool; 2]> {
    let can = |kind: &str| Command::new("flock").args(["-n", kind, TARGET, "true"]).status();
    Ok([can("--exclusive")?.success(), can("--shared")?.success()])
}
