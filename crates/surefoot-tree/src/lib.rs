//! Finding and changing many files.
//!
//! - [`Walk`] visits a tree in order or in parallel, and a [`Filter`] chooses what it lists and
//!   what it enters.
//!
//! ```
//! use surefoot_tree::{Filter, Walk};
//!
//! # let dir = tempfile::tempdir()?;
//! # let project = dir.path();
//! # std::fs::write(project.join("main.rs"), "fn main() {}")?;
//! let mut bytes = 0;
//! for entry in Walk::new(project).filter(Filter::files()).enter(!Filter::names([".git"])) {
//!     bytes += entry?.metadata()?.len();
//! }
//! assert_eq!(bytes, 12);
//! # Ok::<(), std::io::Error>(())
//! ```

mod descent;
mod entry;
mod filter;
mod listing;
mod sys;
mod walk;

pub use entry::{Entry, FileType};
pub use filter::Filter;
pub use surefoot_io::{Error, Result};
pub use walk::{Entries, Walk};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
