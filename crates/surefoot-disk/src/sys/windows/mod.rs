//! Windows: a directory is an absolute path, and modes are ignored.

pub(super) mod attributes;
pub(super) mod dir;
pub(super) mod file;
pub(super) mod filesystem;
pub(super) mod id;
pub(super) mod link;
pub(super) mod lock;
pub(super) mod name;
pub(super) mod node;
pub(super) mod presence;
