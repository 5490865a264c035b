//! Tests of surefoot-excl through its public API.

mod numbered;
mod temp;
#[cfg(unix)]
mod unix;
