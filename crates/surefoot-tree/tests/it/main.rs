//! Tests of the public API, on real directories.

mod filter;
mod find;
mod glob;
#[cfg(unix)]
mod glob_unix;
mod list;
mod parallel;
mod path_list;
mod support;
mod survey;
mod walk;
#[cfg(unix)]
mod walk_limits;
#[cfg(unix)]
mod walk_unix;
