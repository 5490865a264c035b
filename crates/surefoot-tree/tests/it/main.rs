//! Tests of the public API, on real directories.

mod filter;
mod parallel;
mod support;
mod walk;
#[cfg(unix)]
mod walk_limits;
#[cfg(unix)]
mod walk_unix;
