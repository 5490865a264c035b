//! Downloads that resume, verify, and change the target only when whole.
//!
//! ```
//! # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
//! # fn main() -> std::io::Result<()> {
//! # let (url, dir) = (serve(), tempfile::tempdir()?);
//! # let path = dir.path().join("hello.txt");
//! surefoot_fetch::fetch(url, &path)?;
//! assert_eq!(std::fs::read(path)?, b"hello");
//! # Ok(()) }
//! ```
//!
//! [`Fetch`] has the options, [`Client`] shares connections, and [`Failure`] tells errors apart.
//! [`replace_from_url`] and [`replace_from_file`] update a file that is read-only or running.
//!
//! Every call blocks its thread. None needs an async runtime or panics inside one, though it
//! belongs in `spawn_blocking` there. Requests are HTTP/1.1 GETs, and the body is stored as it was
//! sent, never decompressed.
//!
//! # Resuming
//!
//! A download resumes within a call, and in a later call with the same URL and target, if the
//! server gave a strong validator or the caller gave a [checksum](Fetch::sha256). A strong
//! validator is an `ETag` that is not weak or, with no `ETag`, a `Last-Modified` earlier than the
//! response's `Date`. An answer that does not fit the bytes on disk starts the download again.
//!
//! A body that has neither a length nor chunks ends when its connection does, so only a checksum
//! can tell that it was cut.
//!
//! # The partial file
//!
//! The body gathers beside the target in `.surefoot-KEY.part`, and `.surefoot-KEY.resume` records
//! what that holds. `KEY` is the first 32 hex digits of the SHA-256 of the target's file name or,
//! for [`Fetch::to_dir`], of the record's `url` field. Neither file is more readable than the
//! target. Both stay after a kill, a cancel or a [transient](Failure::is_transient) failure, and
//! can then be deleted. Any other outcome removes them.
//!
//! ```text
//! surefoot-partial 1
//! url=d6a4c953db0429652ca5f0092e6d5bd5b1c3025e3181821ab74cd91a5214651e
//! source=713d33e333228b18222c2da32d03d61241c329a1f974fb66b071e7fb4cbffa1a
//! size=11
//! validator="v1"
//! name=file
//! 0000000000000005 c0f1cfd3
//! ```
//!
//! | Line | Meaning |
//! |---|---|
//! | first | The format's version. A record of any other is discarded. |
//! | `url` | The SHA-256 of the URL, without its credentials and its fragment. |
//! | `source` | The same for the URL that redirects led to, also without its query. |
//! | `size`, `validator` | What the server said. Empty if it did not. |
//! | `name` | The name that was suggested, for [`Fetch::to_dir`] only. |
//! | the rest | Checkpoints, in hex: a length, and the CRC-32 of the six lines above followed by that many bytes of the partial file. |
//!
//! A resume reads the partial file back and goes on from the last checkpoint that holds, so bytes
//! that a power cut lost or zeroed never reach the target.
//!
//! A fetch locks its partial file, and uses only regular files with one name that this user owns
//! (on Windows, ownership is not checked). If another fetch has the lock, something else has the
//! name, or the filesystem has no locks, it downloads to a staged file of its own, which no later
//! call resumes. Of two fetches to one target, neither waits and the last to finish wins.
//!
//! # Features
//!
//! `rustls` (the default) or `native-tls` provides https, and both trust the system's root
//! certificates. With both on, `rustls` is used, so turn the default off to get `native-tls`. With
//! neither, only http works. `rustls` runs on ring, which has no post-quantum key exchange.

mod claim;
mod client;
mod destination;
mod failure;
mod fetch;
mod fetched;
mod location;
mod parse;
mod partial;
mod request;
mod response;
mod retry;
mod shortcuts;
mod sys;
mod tls;
mod transfer;
mod wait;

pub use client::Client;
pub use failure::Failure;
pub use fetch::Fetch;
pub use fetched::Fetched;
pub use shortcuts::{fetch, replace_from_file, replace_from_url};
pub use surefoot_io::{Cancel, Error, Progress, Result};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
