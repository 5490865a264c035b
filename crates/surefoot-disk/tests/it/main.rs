//! What the siblings' own tests cannot reach through their APIs.

mod staged_tree;
mod target;
