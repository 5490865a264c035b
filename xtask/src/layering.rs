//! What each published crate may depend on.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::command::CommandExt;
use crate::workspace::{Member, Workspace};

/// A crate may depend only on those above it.
const LAYERS: [&str; 12] = [
    "surefoot-path",
    "surefoot-io",
    "surefoot-disk",
    "surefoot-excl",
    "surefoot-lock",
    "surefoot-file",
    "surefoot-tree",
    "surefoot-archive",
    "surefoot-dirs",
    "surefoot-fetch",
    "surefoot-process",
    "surefoot",
];

/// Whether the crate `name` may bring in `other` with its default features, however indirectly.
fn may_bring_in(name: &str, other: &str) -> bool {
    match (name, other) {
        ("surefoot-path", _) => other == "memchr",
        ("surefoot-io", _) => false,
        (
            "surefoot-disk" | "surefoot-excl" | "surefoot-lock" | "surefoot-archive"
            | "surefoot-fetch",
            "regex" | "regex-automata",
        ) => false,
        (_, "reqwest") => name == "surefoot-fetch",
        (_, "tar" | "rawzip") => name == "surefoot-archive",
        _ => true,
    }
}

pub(crate) fn problems(workspace: &Workspace, member: &Member) -> Result<Vec<String>> {
    let Some(layer) = LAYERS.iter().position(|name| *name == member.name) else {
        return Ok(vec![format!("give it a place among the layers in {}", file!())]);
    };
    let mut problems: Vec<String> = workspace
        .dependencies(member)
        .filter(|needed| !LAYERS[..layer].contains(&needed.name.as_str()))
        .map(|needed| format!("depends on {}, which is not in an earlier layer", needed.name))
        .collect();

    // One crate at a time, since Cargo would merge the features of several.
    let mut tree = workspace.cargo(&["tree", "--package", &member.name, "--color=never"]);
    let tree = tree.args(["--edges=no-dev", "--target=all", "--prefix=none"]).read()?;
    let brought: BTreeSet<&str> =
        tree.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    let banned = brought.iter().filter(|other| !may_bring_in(&member.name, other));
    problems.extend(banned.map(|other| format!("must not bring in {other} by default")));
    Ok(problems)
}
