//! Copies a directory behind a progress bar.
//!
//! `cargo run --example copy_with_progress -- FROM TO`. With no arguments it copies this crate's
//! source into a temporary directory.

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use surefoot_tree::CopyDir;

fn main() -> anyhow::Result<()> {
    let scratch = tempfile::tempdir()?;
    let args: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [from, to] = match <[PathBuf; 2]>::try_from(args) {
        Ok(paths) => paths,
        Err(args) if args.is_empty() => {
            [env!("CARGO_MANIFEST_DIR").into(), scratch.path().join("copy")]
        }
        Err(_) => anyhow::bail!("usage: copy_with_progress [FROM TO]"),
    };

    let style = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes} {eta}")?;
    let bar = ProgressBar::no_length().with_style(style);
    let shown = bar.clone();
    CopyDir::new(&from)
        .progress(move |progress| {
            shown.set_length(progress.total().unwrap_or_default());
            shown.set_position(progress.done());
        })
        .to(&to)?;
    bar.finish();

    println!("copied {} bytes to {}", bar.position(), to.display());
    Ok(())
}
