//! Walking and copying trees.

use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use ignore::{WalkBuilder, WalkState};
use surefoot_tree::{CopyDir, Walk};
use walkdir::WalkDir;

use super::{Case, Memory, digest, digest_file, run};
use crate::inputs::Inputs;
use crate::measure::Stopwatch;

/// A digest of one path that is cheap enough to take while being timed.
fn mark(path: &Path) -> u64 {
    let bytes = path.as_os_str().as_encoded_bytes();
    bytes.last_chunk().map_or(0, |end| u64::from_le_bytes(*end)) ^ bytes.len() as u64
}

fn in_order(sum: u64, path: &Path) -> u64 {
    sum.wrapping_mul(31).wrapping_add(mark(path))
}

pub(super) const WALK: Case = Case {
    name: "walk",
    work: "Sorted walk of 108,000 entries",
    peer: "walkdir, sorted",
    target: 1.05,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        let walk = Walk::new(inputs.wide_tree()?);
        watch.time(|| walk.into_iter().try_fold(0, |sum, entry| Ok(in_order(sum, entry?.path()))))
    },
    theirs: |inputs, watch| {
        let walk = WalkDir::new(inputs.wide_tree()?).sort_by_file_name();
        watch.time(|| walk.into_iter().try_fold(0, |sum, entry| Ok(in_order(sum, entry?.path()))))
    },
};

pub(super) const PARALLEL_WALK: Case = Case {
    name: "parallel-walk",
    work: "Parallel walk of the same",
    peer: "ignore, filters off",
    target: 0.7,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        let (walk, sum) = (Walk::new(inputs.wide_tree()?), AtomicU64::new(0));
        watch.time(|| {
            walk.par_for_each(|entry| {
                sum.fetch_add(mark(entry?.path()), Ordering::Relaxed);
                anyhow::Ok(())
            })
        })?;
        Ok(sum.into_inner())
    },
    theirs: |inputs, watch| {
        let walk = WalkBuilder::new(inputs.wide_tree()?).standard_filters(false).build_parallel();
        let sum = AtomicU64::new(0);
        // An error changes the sum, and so shows as a disagreement.
        let visit = |entry: Result<ignore::DirEntry, ignore::Error>| {
            sum.fetch_add(entry.map_or(1, |entry| mark(entry.path())), Ordering::Relaxed);
            WalkState::Continue
        };
        watch.time(|| walk.run(|| Box::new(visit)));
        Ok(sum.into_inner())
    },
};

pub(super) const GLOB: Case = Case {
    name: "glob",
    work: "Glob `**/*.rs` in the same",
    peer: "glob",
    target: 0.75,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        let pattern = inputs.wide_tree()?.join("**/*.rs");
        let add = |sum: u64, path: &Path| sum.wrapping_add(mark(path));
        watch.time(|| surefoot_tree::glob(pattern)?.try_fold(0, |sum, path| Ok(add(sum, &path?))))
    },
    theirs: |inputs, watch| {
        let pattern = inputs.wide_tree()?.join("**/*.rs");
        let pattern = pattern.to_str().context("the glob crate needs a UTF-8 directory")?;
        let add = |sum: u64, path: &Path| sum.wrapping_add(mark(path));
        watch.time(|| glob::glob(pattern)?.try_fold(0, |sum, path| Ok(add(sum, &path?))))
    },
};

pub(super) const COPY: Case = Case {
    name: "copy",
    work: "Copy 5,000 files, 55 MB, not durable",
    peer: "dircpy's `run_par`",
    target: 1.0,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        copy(inputs, watch, |from, to| Ok(CopyDir::new(from).durable(false).to(to)?))
    },
    theirs: |inputs, watch| {
        copy(inputs, watch, |from, to| Ok(dircpy::CopyBuilder::new(from, to).run_par()?))
    },
};

pub(super) const DURABLE_COPY: Case = Case {
    name: "durable-copy",
    work: "The same, durable",
    peer: "`cp -a`, then `sync -f`",
    target: 0.7,
    memory: Memory::Flat,
    ours: |inputs, watch| copy(inputs, watch, |from, to| Ok(surefoot_tree::copy_dir(from, to)?)),
    theirs: |inputs, watch| {
        copy(inputs, watch, |from, to| {
            run(Command::new("cp").arg("-a").args([from, to]))?;
            run(Command::new("sync").arg("-f").arg(to))
        })
    },
};

/// The copies stay until the end, because ext4 is slow to allocate among inodes just freed.
fn copy(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    copy: fn(&Path, &Path) -> Result<()>,
) -> Result<u64> {
    let (from, to) = (inputs.full_tree()?, inputs.fresh());
    watch.time(|| copy(&from, &to))?;
    Walk::new(&to).into_iter().try_fold(0, |sum, entry| {
        let entry = entry?;
        let content = entry.file_type().is_file().then(|| digest_file(entry.path())).transpose()?;
        Ok(digest((sum, entry.relative_path(), content)))
    })
}
