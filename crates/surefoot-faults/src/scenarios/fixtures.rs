//! The files and trees that scenarios are made of.

use std::io::Read;

use flate2::{Compression, read::GzEncoder};

use super::TARGET;
use crate::rig::state::{Body, Node, State};

/// More than a block, so that a full disk can stop a write halfway.
pub(crate) fn new_text() -> String {
    "brand new\n".repeat(600)
}

pub(super) fn old_text() -> String {
    "old\n".repeat(600)
}

/// An archive that is no smaller than its text.
pub(crate) fn gzipped(text: &str) -> Vec<u8> {
    let mut archive = Vec::new();
    let packed = GzEncoder::new(text.as_bytes(), Compression::none()).read_to_end(&mut archive);
    packed.expect("memory does not fail");
    archive
}

pub(super) fn empty() -> State {
    State::default()
}

pub(super) fn file(content: impl Into<Vec<u8>>, mode: u32) -> Node {
    Node::new(Body::File(content.into()), mode)
}

/// A file as a writer has just made it.
pub(super) fn written(content: impl Into<Vec<u8>>, mode: u32) -> Node {
    Node { dated: false, ..file(content, mode) }
}

pub(super) fn tagged(node: Node) -> Node {
    Node { tagged: true, ..node }
}

pub(super) fn dir(mode: u32) -> Node {
    Node::new(Body::Dir, mode)
}

pub(super) fn link(target: &str) -> Node {
    Node::new(Body::Link(target.into()), 0o777)
}

/// Data, a hole, data and another hole.
pub(super) fn sparse() -> Node {
    let half = [b"data".as_slice(), &[0; (64 << 10) - 4]].concat();
    Node { sparse: true, ..file(half.repeat(2), 0o640) }
}

/// A target with a mode and an extended attribute to keep.
pub(super) fn existing() -> State {
    empty().with(TARGET, tagged(file(old_text(), 0o640)))
}

/// What becomes of [`existing`].
pub(super) fn rewritten() -> State {
    empty().with(TARGET, tagged(written(new_text(), 0o640)))
}

/// Only a new file.
pub(super) fn created(path: &str) -> State {
    empty().with(path, written(new_text(), 0o644))
}

/// A directory with one file.
pub(super) fn tiny_tree(text: &str) -> State {
    empty().with("", dir(0o750)).with("file", file(text, 0o640))
}

/// Every kind of entry, yet few enough files and directories to be synced one by one.
pub(super) fn small_tree() -> State {
    let twin = Node { shared: true, ..file("twin", 0o600) };
    tiny_tree(&new_text())
        .with("fifo", Node::new(Body::Fifo, 0o620))
        .with("link", link("file"))
        .with("sparse", sparse())
        .with("twin", twin.clone())
        .with("read-only", dir(0o555))
        .with("read-only/twin", twin)
}

/// More than eight files and directories, which are synced all at once.
pub(super) fn large_tree() -> State {
    let tree = small_tree().with("sub", dir(0o700)).with("sub/empty", dir(0o755));
    ["sub/1", "sub/2", "sub/3", "sub/4", "sub/5"]
        .iter()
        .fold(tree, |tree, name| tree.with(name, file(*name, 0o444)))
}
