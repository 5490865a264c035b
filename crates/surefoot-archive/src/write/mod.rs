//! Putting entries into a staged tree.

mod crew;
mod file;
mod links;
mod tree;

pub(crate) use crew::{Crew, with_crew};
pub(crate) use file::{NewFile, OpenFile};
pub(crate) use tree::Tree;
