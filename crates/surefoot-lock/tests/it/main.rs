//! Locks between real processes, through the public API.

mod exclusion;
#[cfg(unix)]
mod unix;
mod waiting;
