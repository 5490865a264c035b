//! Creates new files and directories without ever overwriting an existing one.
//!
//! - [`Excl`] creates a file or a directory under the name that you ask for or, if that is taken,
//!   under the next free numbered name. [`open_excl_file`] and [`mk_excl_dir`] do the same with the
//!   name given in parts.
//! - [`TempFile`], [`TempDir`] and [`write_temp`] create private temporary files and directories,
//!   which are removed when they are dropped.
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
//! # When to use it
//!
//! Use this crate for reports, downloads, screenshots and other output that must not replace what
//! is already there, even when several processes write at once. To replace a file atomically, use
//! surefoot-file instead. For unnamed or in-memory temporary files, use the tempfile crate.
//!
//! # Staged files
//!
//! To replace or create a file atomically, Surefoot writes a hidden *staged* file beside the
//! target, flushes it with fsync, renames it and flushes the directory. A writer that fails removes
//! its staged file, but one that is killed cannot. [`is_staged`] recognizes what it left behind.

mod advice;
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
