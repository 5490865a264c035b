//! Unix: a directory is a file descriptor, and every call is relative to it.

mod access;
pub(super) mod attributes;
pub(super) mod clone;
pub(super) mod dir;
mod extended;
pub(super) mod file;
pub(super) mod filesystem;
pub(super) mod id;
pub(super) mod link;
pub(super) mod lock;
pub(super) mod name;
pub(super) mod node;
pub(super) mod presence;
mod rename;
mod rights;
pub(super) mod unpacked;
