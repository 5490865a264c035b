//! A file lock between processes.
//!
//! Use it when several processes share a cache, a download directory or an installation, and must
//! take turns. You do not need it to edit one file: surefoot-file's `update` takes its own lock.
//! Between the threads of one process, a [`Mutex`](std::sync::Mutex) is simpler and faster.
//!
//! ```
//! use surefoot_lock::{Lock, LockOptions};
//!
//! # let dir = tempfile::tempdir()?;
//! let path = dir.path().join("install.lock");
//! let lock = Lock::exclusive(&path)?;
//! assert!(LockOptions::new().try_shared(&path)?.is_none());
//! drop(lock);
//! assert!(LockOptions::new().try_shared(&path)?.is_some());
//! # Ok::<(), std::io::Error>(())
//! ```

mod lock;
mod lock_file;
mod options;

pub use lock::Lock;
pub use options::LockOptions;
pub use surefoot_io::{Cancel, Error, Result};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
