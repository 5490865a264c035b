//! What the Surefoot crates share: errors, cancellation, progress and byte sizes.
//!
//! - [`Error`] says what failed, on which path and why.
//! - [`Cancel`] stops long work, on request or at a deadline. [`copy`], [`Cancel::reader`] and
//!   [`Cancel::writer`] bring it to any stream.
//! - [`Progress`] is what long work reports.
//! - [`ByteSize`] prints and parses sizes, and [`CountingWriter`] measures them.
//!
//! ```
//! use surefoot_io::{ByteSize, Cancel};
//!
//! let limit: ByteSize = "1.5 MiB".parse()?;
//! let cancel = Cancel::new();
//! let copied = surefoot_io::copy(&b"hello"[..], std::io::sink(), &cancel)?;
//! assert!(copied < limit.bytes());
//! # Ok::<(), std::io::Error>(())
//! ```

mod cancel;
mod error;
mod progress;
mod size;
mod stream;

pub use cancel::{Cancel, Cancelled, OnCancel};
pub use error::{Error, Result};
pub use progress::Progress;
pub use size::{ByteSize, ParseSizeError};
pub use stream::{Cancellable, CountingWriter, copy};

/// For the other Surefoot crates.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::{Context, Quoted};
    pub use crate::progress::{Meter, Watch};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
