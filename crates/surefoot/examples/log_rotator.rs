//! Sets a log aside once it is large, and keeps the latest few: `log_rotator LOG SIZE KEEP`.
//!
//! A program that has the log open goes on writing to the old file until it opens the log again,
//! so no line is lost.

use std::path::Path;

use anyhow::{Context, Result, bail};
use surefoot::PathExt;
use surefoot::file::{WriteOptions, copy_permissions};
use surefoot::io::ByteSize;

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let [log, limit, keep] = &args[..] else { bail!("usage: log_rotator LOG SIZE KEEP") };
    let log = Path::new(log).resolve()?;
    let limit: ByteSize = limit.to_string_lossy().parse()?;
    let keep: usize = keep.to_string_lossy().parse().context("KEEP must be a count")?;

    let meta = log.metadata().ok().filter(|meta| meta.is_file());
    let size = ByteSize::new(meta.with_context(|| format!("{log:?} is not a file"))?.len());
    if size >= limit
        && let Some(old) = log.preserve()?
    {
        // If this fails, dropping `old` puts the log back.
        WriteOptions::new().private(true).touch(&log)?;
        copy_permissions(old.path(), &log)?;
        println!("set {size} aside as {}", old.keep().display());
    }

    for stale in surefoot::file::backups(&log)?.iter().rev().skip(keep) {
        stale.remove_all()?;
        println!("removed {}", stale.display());
    }
    Ok(())
}
