//! Tests of surefoot-file through its public API.

mod ask;
mod backup;
mod copy;
mod update;
mod write;
#[cfg(unix)]
mod write_unix;
