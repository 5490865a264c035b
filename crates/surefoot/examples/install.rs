//! Installs a version of a tool and makes it the current one: `install ROOT VERSION URL SHA256`.
//!
//! Run several at once, or kill one at any moment: `ROOT/current` is always a whole version. The
//! next run resumes the download and removes what was left.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use surefoot::archive::Unpack;
use surefoot::fetch::Fetch;
use surefoot::io::Progress;
use surefoot::lock::LockOptions;
use surefoot::{file, tree};

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [root, version, url, sha256] = &args[..] else {
        bail!("usage: install ROOT VERSION URL SHA256");
    };
    install(Path::new(root), version, url, sha256)
}

/// Installs `version` below `root`, unless it is there already, and switches to it.
pub(crate) fn install(root: &Path, version: &str, url: &str, sha256: &str) -> Result<()> {
    ensure!(!version.contains(['/', '\\']), "{version:?} is not a version");
    let name = format!("v{version}");
    let (dir, archive) = (root.join(&name), root.join("download"));

    std::fs::create_dir_all(root)?;
    let _lock = LockOptions::new()
        .on_wait(|_| eprintln!("Waiting for another installation to finish"))
        .exclusive(root.join(".lock"))?;

    // The directory appears whole or not at all, so if it exists, it is complete.
    if !dir.try_exists()? {
        Fetch::new(url).sha256(sha256).progress(bar("Downloading")?).to(&archive)?;
        Unpack::new(&archive).strip_top_dir(true).progress(bar("Unpacking")?).to(&dir)?;
    }
    file::symlink(&name, root.join("current"))?;

    tree::remove_all(&archive)?;
    tree::sweep(root)?;
    println!("Version {version} is now current");
    Ok(())
}

/// A progress bar, which disappears when the callback is dropped.
fn bar(label: &'static str) -> Result<impl FnMut(Progress) + Send + 'static> {
    let style = ProgressStyle::with_template("{msg:12} {wide_bar} {bytes}/{total_bytes}")?;
    let bar = ProgressBar::no_length().with_style(style).with_message(label);
    Ok(move |now: Progress| {
        bar.set_length(now.total().unwrap_or(now.done()));
        bar.set_position(now.done());
    })
}
