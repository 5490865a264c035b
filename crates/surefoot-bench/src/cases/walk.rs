//! Walking and globbing.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use ignore::{WalkBuilder, WalkState};
use surefoot_tree::Walk;
use walkdir::WalkDir;

use super::{Case, Memory};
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
    ours: |inputs, watch| walk_in_parallel(Walk::new(inputs.wide_tree()?), watch),
    theirs: |inputs, watch| {
        let mut walk = WalkBuilder::new(inputs.wide_tree()?);
        Ok(watch.time(|| sum_of(walk.standard_filters(false), |_| true)))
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

pub(super) const PARALLEL_GLOB: Case = Case {
    name: "parallel-glob",
    work: "The same glob, in parallel",
    peer: "ignore with globset",
    target: 0.75,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        let (pattern, sum) = (inputs.wide_tree()?.join("**/*.rs"), AtomicU64::new(0));
        watch.time(|| surefoot_tree::glob(pattern)?.par_for_each(|path| add(&sum, &path?)))?;
        Ok(sum.into_inner())
    },
    theirs: |inputs, watch| {
        let root = inputs.wide_tree()?;
        watch.time(|| {
            let set = globset::GlobSet::new([globset::Glob::new("**/*.rs")?])?;
            Ok(sum_of(WalkBuilder::new(root).standard_filters(false), |path| set.is_match(path)))
        })
    },
};

pub(super) const GIT_IGNORE: Case = Case {
    name: "git-ignore",
    work: "Parallel walk of such a tree with `git_ignore`",
    peer: "ignore",
    target: 0.9,
    memory: Memory::Flat,
    ours: |inputs, watch| walk_in_parallel(Walk::new(inputs.repository()?).git_ignore(true), watch),
    theirs: |inputs, watch| {
        let mut walk = WalkBuilder::new(inputs.repository()?);
        walk.hidden(false).ignore(false).filter_entry(|entry| entry.file_name() != ".git");
        Ok(watch.time(|| sum_of(&walk, |_| true)))
    },
};

fn add(sum: &AtomicU64, path: &Path) -> Result<()> {
    sum.fetch_add(mark(path), Ordering::Relaxed);
    Ok(())
}

fn walk_in_parallel(walk: Walk, watch: &mut Stopwatch) -> Result<u64> {
    let sum = AtomicU64::new(0);
    watch.time(|| walk.par_for_each(|entry| add(&sum, entry?.path())))?;
    Ok(sum.into_inner())
}

/// Walks in parallel with the ignore crate, and adds up the paths that are `wanted`.
fn sum_of(walk: &WalkBuilder, wanted: impl Fn(&Path) -> bool + Sync) -> u64 {
    let sum = AtomicU64::new(0);
    let visit = |entry: Result<ignore::DirEntry, ignore::Error>| {
        match entry {
            Ok(entry) if !wanted(entry.path()) => {}
            // An error changes the sum, and so shows as a disagreement.
            entry => {
                sum.fetch_add(entry.map_or(1, |entry| mark(entry.path())), Ordering::Relaxed);
            }
        }
        WalkState::Continue
    };
    walk.build_parallel().run(|| Box::new(visit));
    sum.into_inner()
}
