//! Replacing a word throughout a tree.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use surefoot_tree::{Filter, ReplaceTree, Replacer};

use super::{Case, Memory, digest, digest_tree, run};
use crate::inputs::Inputs;
use crate::measure::Stopwatch;

const RARE_WORD: &str = "SO_REUSEPORT";
const COMMON_WORD: &str = "License";
const NEW_WORD: &str = "Surefoot_renamed";
/// The two sides differ in what they take for a binary file, so both get the same list.
const EXTENSIONS: [&str; 4] = ["h", "hpp", "tcc", "py"];

pub(super) const RARE: Case = Case {
    name: "replace-rare",
    work: "Replace a rare word in the source tree, durably",
    peer: "fastmod, then `sync -f`",
    target: 0.9,
    memory: Memory::Flat,
    ours: |inputs, watch| edit_and_undo(inputs, watch, surefoot),
    theirs: |inputs, watch| edit_and_undo(inputs, watch, fastmod),
};

pub(super) const COMMON: Case = Case {
    name: "replace-common",
    work: "Replace a common word in it, durably",
    target: 1.2,
    ours: |inputs, watch| edit_a_copy(inputs, watch, surefoot),
    theirs: |inputs, watch| edit_a_copy(inputs, watch, fastmod),
    ..RARE
};

fn surefoot(tree: &Path, word: &str, new: &str) -> Result<()> {
    let job = ReplaceTree::new(tree).filter(Filter::extensions(EXTENSIONS));
    Ok(job.apply(&Replacer::literal(word, new)?)?.into_result().map(drop)?)
}

fn fastmod(tree: &Path, word: &str, new: &str) -> Result<()> {
    let mut fastmod = Command::new("fastmod");
    fastmod.args(["--accept-all", "--fixed-strings", "--hidden", "--extensions"]);
    run(fastmod.args([&EXTENSIONS.join(","), word, new]).arg(tree))?;
    run(Command::new("sync").arg("-f").arg(tree))
}

type Edit = fn(&Path, &str, &str) -> Result<()>;

/// With so few edits, undoing them is much quicker than copying the tree.
fn edit_and_undo(inputs: &Inputs, watch: &mut Stopwatch, edit: Edit) -> Result<u64> {
    let tree = inputs.source_tree()?;
    watch.time(|| edit(&tree, RARE_WORD, NEW_WORD))?;
    let undo = ReplaceTree::new(&tree).apply(&Replacer::literal(NEW_WORD, RARE_WORD)?)?;
    Ok(digest(undo.into_result()?))
}

fn edit_a_copy(inputs: &Inputs, watch: &mut Stopwatch, edit: Edit) -> Result<u64> {
    let tree = inputs.fresh();
    run(Command::new("cp").arg("-r").args([&inputs.source_tree()?, &tree]))?;
    watch.time(|| edit(&tree, COMMON_WORD, NEW_WORD))?;
    digest_tree(&tree)
}
