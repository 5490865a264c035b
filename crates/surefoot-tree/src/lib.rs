//! Finding and changing many files.
//!
//! Use this crate for recursive work on directories. For one file, `surefoot-file` is enough, and
//! to unpack an archive there is `surefoot-archive`. It does not watch a tree for changes, and it
//! does not synchronize two trees as rsync does.
//!
//! - [`Walk`] goes through a directory tree recursively, in sorted order or in parallel. A
//!   [`Filter`] chooses which entries it returns and which directories it enters.
//! - [`glob`](glob()) finds the paths that match a shell pattern.
//! - [`list_dir`], [`list_names`] and [`int_dirs`] read one directory, and a [`PathList`] filters
//!   and sorts paths.
//! - [`latest_change`] finds the newest entry of a tree, and [`has_data`] tells whether it is empty.
//! - [`find_up`] and [`find_in`] look for one name in several directories.
//! - [`replace_in_tree`] and [`ReplaceTree`] search and replace text in many files.
//! - [`copy_dir`], [`move_path`] and [`remove_all`] copy, move and remove a directory with all
//!   that it holds. [`CopyDir`], [`MovePath`] and [`RemoveAll`] are their forms with options.
//! - [`AtomicDir`] replaces a directory in one step with one that you fill yourself.
//! - [`sweep`](sweep()) removes what killed writers left behind.
//! - With the `gitignore` feature, walks, copies and replacements can leave out what git ignores.
//! - With the `include_dir` feature, `extract` and `embedded_paths` work on embedded files.
//!
//! ```
//! use surefoot_tree::{Filter, Walk};
//!
//! # let dir = tempfile::tempdir()?;
//! # let project = dir.path();
//! # std::fs::write(project.join("main.rs"), "fn main() {}")?;
//! let mut bytes = 0;
//! let walk = Walk::new(project).follow_root_link(true);
//! for entry in walk.filter(Filter::files()).enter(!Filter::names([".git"])) {
//!     bytes += entry?.metadata()?.len();
//! }
//! assert_eq!(bytes, 12);
//! # Ok::<(), std::io::Error>(())
//! ```

mod absence;
mod atomic_dir;
mod copy;
#[cfg(feature = "include_dir")]
mod embedded;
mod entry;
mod filter;
mod find;
#[cfg_attr(not(feature = "gitignore"), path = "git_ignore/off.rs")]
mod git_ignore;
mod glob;
mod link;
mod list;
mod listing;
mod listing_stack;
mod merge;
mod move_path;
mod path_list;
mod pool;
mod remedy;
mod remove;
mod replace;
mod root_error;
mod survey;
mod sweep;
mod sys;
mod threads;
mod walk;

pub use atomic_dir::AtomicDir;
pub use copy::{CopyDir, copy, copy_dir};
#[cfg(feature = "include_dir")]
pub use embedded::{Extract, embedded_paths, extract};
pub use entry::{Entry, FileType};
pub use filter::Filter;
pub use find::{find_in, find_up, find_up_from};
pub use glob::{Glob, escape_glob, glob, glob_in};
pub use link::{CopyReport, Link};
pub use list::{IntDirs, int_dirs, list_dir, list_names};
pub use merge::Merge;
pub use move_path::{MovePath, move_path};
pub use path_list::PathList;
pub use remove::{RemoveAll, remove_all};
pub use replace::{ReplaceReport, ReplaceTree, replace_in_tree};
pub use surefoot_file::Replacer;
pub use surefoot_io::{Cancel, Error, Progress, Result};
pub use survey::{has_data, latest_change};
pub use sweep::{Sweep, sweep};
pub use walk::{Entries, Walk};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
