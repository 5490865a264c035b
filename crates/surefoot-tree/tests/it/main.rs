//! Tests of the public API, on real directories.

mod atomic_dir;
mod copy;
#[cfg(unix)]
mod copy_unix;
#[cfg(feature = "include_dir")]
mod embedded;
mod filter;
mod find;
#[cfg(feature = "gitignore")]
mod git_ignore;
#[cfg(all(unix, feature = "gitignore"))]
mod git_oracle;
mod glob;
mod glob_class;
#[cfg(unix)]
mod glob_unix;
mod link;
mod list;
mod move_path;
mod parallel;
mod path_list;
mod remedies;
mod remove;
mod replace;
mod replace_many;
mod support;
mod survey;
mod sweep;
mod walk;
#[cfg(unix)]
mod walk_limits;
#[cfg(unix)]
mod walk_unix;
