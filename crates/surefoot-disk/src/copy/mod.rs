//! Copying a tree into a staged one.

mod crew;
mod hard_links;
mod leaf;
mod manifest;
mod overlap;
mod source;
mod transfer;

pub use crew::TreeCopy;
pub use leaf::Leaf;
pub use manifest::Manifest;
pub use overlap::{contains, differ_in_case, refuse_alias, refuse_inside};
pub use source::Candidate;
pub use transfer::{Fallback, Tally, Transfer};
