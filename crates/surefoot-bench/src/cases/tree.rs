//! Copying and removing trees.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use surefoot_tree::{CopyDir, copy_dir};

use super::{Case, Memory, digest, make_tree, run};
use crate::inputs::Inputs;
use crate::measure::Stopwatch;

fn copy_quickly(from: &Path, to: &Path) -> Result<()> {
    Ok(CopyDir::new(from).durable(false).to(to)?)
}

fn cp_and_sync(from: &Path, to: &Path) -> Result<()> {
    run(Command::new("cp").arg("-a").args([from, to]))?;
    run(Command::new("sync").arg("-f").arg(to))
}

pub(super) const COPY: Case = Case {
    name: "copy",
    work: "Copy 5,000 files, 55 MB, not durable",
    peer: "dircpy's `run_par`",
    target: 1.0,
    memory: Memory::Flat,
    ours: |inputs, watch| make_tree(inputs, watch, &inputs.full_tree()?, copy_quickly),
    theirs: |inputs, watch| {
        make_tree(inputs, watch, &inputs.full_tree()?, |from, to| {
            Ok(dircpy::CopyBuilder::new(from, to).run_par()?)
        })
    },
};

pub(super) const DURABLE_COPY: Case = Case {
    name: "durable-copy",
    work: "The same, durable",
    peer: "`cp -a`, then `sync -f`",
    target: 0.7,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        make_tree(inputs, watch, &inputs.full_tree()?, |from, to| Ok(copy_dir(from, to)?))
    },
    theirs: |inputs, watch| make_tree(inputs, watch, &inputs.full_tree()?, cp_and_sync),
};

pub(super) const SOURCE_COPY: Case = Case {
    name: "source-copy",
    work: "Copy the source tree, not durable",
    peer: "fuc_engine",
    target: 1.05,
    memory: Memory::Flat,
    ours: |inputs, watch| make_tree(inputs, watch, &inputs.source_tree()?, copy_quickly),
    theirs: |inputs, watch| {
        make_tree(inputs, watch, &inputs.source_tree()?, |from, to| {
            Ok(fuc_engine::copy_file(from, to)?)
        })
    },
};

pub(super) const REMOVE: Case = Case {
    name: "remove",
    work: "Remove the source tree",
    peer: "fuc_engine",
    target: 1.0,
    memory: Memory::Flat,
    ours: |inputs, watch| remove(inputs, watch, |tree| Ok(surefoot_tree::remove_all(tree)?)),
    theirs: |inputs, watch| remove(inputs, watch, |tree| Ok(fuc_engine::remove_file(tree)?)),
};

fn remove(inputs: &Inputs, watch: &mut Stopwatch, remove: fn(&Path) -> Result<()>) -> Result<u64> {
    let tree = inputs.fresh();
    run(Command::new("cp").arg("-r").args([&inputs.source_tree()?, &tree]))?;
    watch.time(|| remove(&tree))?;
    Ok(digest(tree.try_exists()?))
}

pub(super) const BUSY_COPY: Case = Case {
    name: "busy-copy",
    work: "Copy 20 small files durably, beside 1 GiB unsynced",
    peer: "`cp -a`, then `sync -f`",
    target: 0.2,
    memory: Memory::Any,
    ours: |inputs, watch| beside_a_writer(inputs, watch, |from, to| Ok(copy_dir(from, to)?)),
    theirs: |inputs, watch| beside_a_writer(inputs, watch, cp_and_sync),
};

fn beside_a_writer(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    copy: fn(&Path, &Path) -> Result<()>,
) -> Result<u64> {
    let (from, to, pending) = (inputs.small_tree()?, inputs.fresh(), inputs.fresh());
    rustix::fs::sync();
    let (mut file, block) = (File::create(&pending)?, vec![1; 1 << 20]);
    (0..1024).try_for_each(|_| file.write_all(&block))?;
    watch.time_at_once(|| copy(&from, &to))?;
    std::fs::remove_file(pending)?;
    super::digest_tree(&to)
}
