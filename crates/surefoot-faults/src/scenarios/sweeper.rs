//! The sweep that follows another scenario's kill.

use std::fs;
use std::io::Write;
use std::time::Duration;

use anyhow::{Result, ensure};
use surefoot_file::AtomicFile;
use surefoot_tree::{AtomicDir, Sweep, remove_all};

use super::Scenario;
use super::fixtures::empty;
use crate::rig::state::ROOTS;

pub(crate) fn scenario() -> Scenario {
    Scenario::new("sweep, beside live writers", &empty(), &empty(), sweep_beside_live_writers)
}

/// Stages get no allowance for age, so only the sign that their writer is dead can remove them.
fn sweep_beside_live_writers() -> Result<()> {
    let mut file = AtomicFile::create("dst/live-file")?;
    file.write_all(b"live").and(file.flush())?;
    let dir = AtomicDir::create("dst/live-dir")?;
    fs::write(dir.staged_path().join("file"), "live")?;
    for root in ROOTS {
        Sweep::new(root).download_age(Duration::ZERO).run()?;
    }
    file.commit()?;
    dir.commit()?;
    ensure!(fs::read("dst/live-file")? == b"live" && fs::metadata("dst/live-dir/file")?.len() == 4);
    Ok(remove_all("dst/live-file").and(remove_all("dst/live-dir"))?)
}
