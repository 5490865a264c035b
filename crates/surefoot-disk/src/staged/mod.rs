//! Work that is done out of sight, beside its target.

mod entry;
mod file;
mod merge;
mod outline;
pub(crate) mod successor;
mod tree;

pub use entry::{Prepared, Staged};
pub use file::StagedFile;
pub use merge::Clash;
pub use tree::{Destination, StagedTree, TreeDir};
