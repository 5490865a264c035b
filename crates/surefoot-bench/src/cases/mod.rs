//! The work that is compared, with a function for each side.

mod file;
mod path;
mod tree;
mod url;

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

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
    Any,
}

pub(crate) const ALL: &[Case] = &[
    path::CLEAN,
    path::UNCLEAN,
    file::LINES,
    file::TAIL,
    file::REPLACE,
    file::OVERWRITE,
    tree::WALK,
    tree::PARALLEL_WALK,
    tree::GLOB,
    tree::COPY,
    tree::DURABLE_COPY,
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

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
