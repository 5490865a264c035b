//! Windows: a directory is a handle with its path, and ACLs take the place of modes.

mod acl;
pub(super) mod attributes;
pub(super) mod clone;
mod create;
pub(super) mod dir;
pub(super) mod file;
pub(super) mod filesystem;
pub(super) mod id;
pub(super) mod link;
pub(super) mod lock;
pub(super) mod name;
pub(super) mod node;
mod nt;
pub(super) mod presence;
mod rename;
pub(super) mod system_copy;
pub(super) mod unpacked;
