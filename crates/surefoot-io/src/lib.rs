//! The types that the Surefoot crates share: errors, cancellation, progress reports and byte sizes.
//!
//! - [`Error`] says what failed, on which path and why.
//! - [`Cancel`] stops a long operation, on request or at a deadline. [`copy`], [`Cancel::reader`]
//!   and [`Cancel::writer`] apply it to any stream.
//! - [`Progress`] is what a long operation reports to its callback.
//! - [`ByteSize`] prints and parses human-readable sizes, and [`CountingWriter`] counts bytes.
//!
//! The other crates re-export the types that they use, so depend on this one only if you want
//! these tools in your own code. It is for blocking I/O: it has no async support, and it cannot
//! interrupt a system call that is already blocked.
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
    pub use crate::error::{Context, Quoted, relabel};
    pub use crate::progress::{Meter, Watch};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
