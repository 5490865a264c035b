//! The work that is compared, with a function for each side.

mod archive;
mod edit;
mod file;
mod path;
mod tree;
mod url;
mod walk;

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use surefoot_tree::Walk;

use crate::inputs::Inputs;
use crate::measure::Stopwatch;

/// Does the work once, and returns a digest of the result for the two sides to agree on.
pub(crate) type Side = fn(&Inputs, &mut Stopwatch) -> Result<u64>;

pub(crate) struct Case {
    pub(crate) name: &'static str,
    pub(crate) work: &'static str,
    pub(crate) peer: &'static str,
    /// The ratio of our time to the peer's that we aim to stay under.
    pub(crate) target: f64,
    pub(crate) memory: Memory,
    pub(crate) ours: Side,
    pub(crate) theirs: Side,
}

/// How our memory should follow the size of the work.
#[derive(PartialEq)]
pub(crate) enum Memory {
    Flat,
    /// The result is large. A heap that an earlier round has used would spare it the page faults,
    /// so each round gets a new process.
    Fresh,
    Any,
}

pub(crate) const ALL: &[Case] = &[
    path::CLEAN,
    path::UNCLEAN,
    file::LINES,
    file::TAIL,
    file::REPLACE,
    file::OVERWRITE,
    walk::WALK,
    walk::PARALLEL_WALK,
    walk::GLOB,
    walk::PARALLEL_GLOB,
    walk::GIT_IGNORE,
    tree::COPY,
    tree::DURABLE_COPY,
    tree::SOURCE_COPY,
    tree::BUSY_COPY,
    archive::GUNZIP,
    archive::TAR,
    archive::ZIP,
    edit::RARE,
    edit::COMMON,
    tree::REMOVE,
    url::FETCH,
    file::NUMBERED,
];

pub(crate) fn named(name: &str) -> Result<&'static Case> {
    let names = || ALL.iter().map(|case| case.name).collect::<Vec<_>>().join(", ");
    ALL.iter()
        .find(|case| case.name == name)
        .with_context(|| format!("{name:?} is none of: {}", names()))
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn digest_file(path: &Path) -> Result<u64> {
    let (mut file, mut block, mut sum) = (File::open(path)?, Vec::new(), 0);
    while (&mut file).take(1 << 20).read_to_end(&mut block)? > 0 {
        sum = digest((sum, &block));
        block.clear();
    }
    Ok(sum)
}

fn digest_tree(root: &Path) -> Result<u64> {
    Walk::new(root).into_iter().try_fold(0, |sum, entry| {
        let entry = entry?;
        let content = entry.file_type().is_file().then(|| digest_file(entry.path())).transpose()?;
        Ok(digest((sum, entry.relative_path(), content)))
    })
}

/// Times the making of a new tree. It is not removed here, because ext4 is slow to allocate
/// among inodes that were just freed.
fn make_tree(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    from: &Path,
    make: fn(&Path, &Path) -> Result<()>,
) -> Result<u64> {
    let to = inputs.fresh();
    watch.time(|| make(from, &to))?;
    digest_tree(&to)
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
