//! The writers that switch a directory or a symlink, linked copies, and the sweep.

use std::fs;
use std::time::Duration;

use anyhow::Result;
use surefoot_file::{WriteOptions, symlink};
use surefoot_tree::{AtomicDir, CopyDir, Link, Sweep};

use super::fixtures::*;
use super::{NO_RENAME_FLAGS, Scenario, TARGET, done};
use crate::rig::state::{Body, Node, State};

const FEW: &[&str] = &["file", "sub/1"];
const MANY: &[&str] = &["file", "a", "b", "c", "d", "sub/1", "sub/2", "sub/3"];

pub(super) fn directories() -> Vec<Scenario> {
    let filled = |mode: u32, names: &[&str]| {
        let dirs = empty().with("", dir(mode)).with("sub", dir(0o755));
        let tree = names.iter().fold(dirs, |tree, name| tree.with(name, written(*name, 0o644)));
        empty().with_tree(TARGET, &tree)
    };
    let (old, new) = (&empty().with_tree(TARGET, &tiny_tree("theirs")), &filled(0o750, FEW));
    vec![
        Scenario::new("AtomicDir, new", &empty(), &filled(0o755, FEW), || fill(FEW, true)),
        Scenario::new("AtomicDir, over a tree", old, new, || fill(FEW, true))
            .undurably(|| fill(FEW, false)),
        Scenario::new("AtomicDir, over a tree, with no swap", old, new, || fill(FEW, true))
            .lacking(NO_RENAME_FLAGS),
        Scenario::new("AtomicDir, large", old, &filled(0o750, MANY), || fill(MANY, true))
            .calling("syncfs"),
    ]
}

/// The filler checks its closes, as the docs ask, and leaves all syncing to the commit.
fn fill(names: &[&str], durable: bool) -> Result<()> {
    let dir = AtomicDir::create(TARGET)?.durable(durable);
    fs::create_dir(dir.staged_path().join("sub"))?;
    for name in names {
        WriteOptions::new().durable(false).append(dir.staged_path().join(name), name)?;
    }
    done(dir.commit())
}

pub(super) fn links() -> Vec<Scenario> {
    // In the target's own directory, which on btrfs is the same subvolume.
    const SOURCE: &str = "dst/source";
    let switched = &empty().with(TARGET, Node { dated: false, ..link("v2") });
    let tree = &tiny_tree("new").with("link", link("file")).with("sub", dir(0o555));
    let tree = &tree.clone().with("sub/other", file(new_text(), 0o444));
    let source = &empty().with_tree(SOURCE, tree);
    let copied = &source.clone().with_tree(TARGET, tree);
    let linked = &copied.clone().map(|node| node.shared = matches!(node.body, Body::File(_)));
    vec![
        Scenario::new("symlink, new", &empty(), switched, || done(symlink("v2", TARGET))),
        Scenario::new("symlink, switched", &empty().with(TARGET, link("v1")), switched, || {
            done(symlink("v2", TARGET))
        })
        .undurably(|| done(WriteOptions::new().durable(false).symlink("v2", TARGET))),
        Scenario::new("CopyDir::link, hard", source, linked, || {
            done(CopyDir::new(SOURCE).link(Link::Hard).to(TARGET))
        })
        .undurably(|| done(CopyDir::new(SOURCE).link(Link::Hard).durable(false).to(TARGET))),
        Scenario::new("CopyDir::link, clones", source, copied, || {
            done(CopyDir::new(SOURCE).link(Link::Clone).to(TARGET))
        }),
    ]
}

pub(super) fn sweeps() -> Vec<Scenario> {
    let kept: &State =
        &existing().with("dst/sub", dir(0o755)).with("dst/sub/kept", file("kept", 0o644));
    let stage = tiny_tree("staged").with("", dir(0o700)).with("read-only", dir(0o500));
    let littered = (kept.clone().with("dst/sub/.sf-0123456789ab.tmp", file("half", 0o600)))
        .with_tree("dst/.sf-ba9876543210.tmp", &stage);
    vec![Scenario::new("sweep", &littered, kept, || {
        done(Sweep::new("dst").stage_age(Duration::ZERO).run())
    })]
}
