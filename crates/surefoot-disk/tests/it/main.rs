//! What the siblings' own tests cannot reach through their APIs.

mod dir;
mod staged_tree;
mod target;
