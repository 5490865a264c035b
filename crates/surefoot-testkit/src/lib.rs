//! Fixtures shared by the workspace's tests. They panic on failure, as a test should.

mod child;
mod scratch;
#[cfg(unix)]
pub mod unix;
#[cfg(windows)]
pub mod windows;

pub use child::{Child, in_own_process};
pub use scratch::{Scratch, names};
