//! Making something new without clobbering anything.
//!
//! - [`Excl`] makes a file or directory under the name that you ask for, or under the next free
//!   numbered one. [`open_excl_file`] and [`mk_excl_dir`] take the name in parts.
//! - [`TempFile`], [`TempDir`] and [`write_temp`] make private temporaries that clean up.
//!
//! ```
//! use surefoot_excl::{Excl, TempDir};
//!
//! let dir = TempDir::new("photos-*")?;
//! let photo = Excl::new(dir.path().join("cat.jpg"));
//! assert!(photo.write("one")?.ends_with("cat.jpg"));
//! assert!(photo.write("two")?.ends_with("cat-1.jpg"));
//! # Ok::<(), surefoot_excl::Error>(())
//! ```
//!
//! # Staged files
//!
//! Every Surefoot writer stages its work beside the target, syncs it, renames it and syncs the
//! directory. The staged name is `.sf-`, twelve hexadecimal digits and `.tmp`. A writer that
//! fails removes it; one that is killed cannot, and [`is_staged`] finds what it left.

mod excl;
mod numbering;
mod staged;
mod sys;
mod temp;

pub use excl::{Excl, mk_excl_dir, open_excl_file};
pub use numbering::Numbering;
pub use staged::is_staged;
pub use surefoot_io::{Error, Result};
pub use temp::{TempDir, TempFile, write_temp, write_temp_in};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
