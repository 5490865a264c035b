//! Download a URL to a file, with resuming, retries, checksums and an atomic result.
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
//! [`Fetch`] has the options, such as mirrors, checksums, proxies and conditional requests.
//! [`Client`] shares connections between downloads, and [`Failure`] tells errors apart.
//! [`replace_from_url`] and [`replace_from_file`] update a file that is read-only or running.
//!
//! # When to use it
//!
//! Use this crate where you would run `curl -o` or `wget`: to get a release, a model or a data set
//! onto the disk, so that the file is either complete or unchanged. Memory use does not grow with
//! the size of the file.
//!
//! It is not a general HTTP client. It only sends GET requests, and stores the body exactly as it
//! was sent, without decompressing it. To call an API, upload data or read a response into memory,
//! use reqwest or ureq. It also does not split one download over several connections.
//!
//! Every call blocks its thread, except `Fetch::to_async`. The blocking calls need no async
//! runtime, and do not panic inside one.
//!
//! # Features
//!
//! | Feature | What it adds |
//! |---|---|
//! | `rustls` (default) | https, with rustls and ring. It has no post-quantum key exchange. |
//! | `native-tls` | https, with the system's TLS library. It is used only if `rustls` is off. |
//! | `http2` | HTTP/2, for https servers that offer it, unless the proxy itself uses https. |
//! | `tokio` | `Fetch::to_async`. |
//!
//! Both TLS libraries trust the system's root certificates. With neither, only http works.
//!
//! # Security
//!
//! - Your headers, the URL's password and your client certificate go only to the scheme, host and
//!   port of your URL. A redirect from https to http is refused.
//! - A cookie that a server sets is kept in memory for one call, and is sent back only to the host
//!   and port that set it, whatever its `Domain` says.
//! - Errors, `Debug` output and the files described below contain no passwords, request headers,
//!   cookies or query strings.
//! - A URL, or a redirect, can lead to any address that your machine can reach, including private
//!   ones. If others choose the URL, use a [proxy](Fetch::proxy) that limits where it can go, and
//!   set a [size limit](Fetch::max_size).
//! - In a shared directory, a hidden file is used only if it is a regular file with one hard link
//!   that belongs to you. On Windows, the owner is not checked.
//!
//! # Resuming
//!
//! An interrupted download resumes within the same call, and also in a later call with the same
//! target. What it takes depends on whether you gave a [checksum](Fetch::checksum).
//!
//! - **With a checksum**, it resumes from any URL, and the checksum decides whether the result is
//!   right. If it is not, the file is downloaded once more from the start.
//! - **Without one**, it resumes only from the same URL, and only if both responses have the same
//!   strong validator. That is an `ETag` that is not weak or, failing that, a `Last-Modified` date
//!   earlier than the response's `Date`. If there is any doubt, it starts again.
//!
//! If a response has no `Content-Length` and is not chunked, it ends when its connection does. Only
//! a checksum can then tell that it was cut short.
//!
//! ## When a partial file is kept
//!
//! The partial file stays after any error, a cancel or a kill, unless its bytes failed the checksum
//! or the file is larger than your size limit. For example, it stays after a 403 or a 404, an
//! untrusted certificate or a full disk. It is overwritten when a download to the same target
//! cannot continue it, and it is gone after a success. You can delete it at any time. The only kill
//! that loses it is one between the two renames that put a finished file in place.
//!
//! It also stays if a request to resume is answered with a login page. With a checksum, that is
//! any complete body of up to 4 MiB that differs from the partial file and fails the checksum.
//! Without one, it is an HTML page that arrives in place of a file that is not HTML, unless it
//! comes from the same address with a strong validator, as a new version of the file would.
//!
//! If another URL continues the partial file and the result fails the checksum, either of them may
//! be wrong. The older bytes stay, unless that URL's file contradicts them and goes on for more than
//! 4 MiB. There is room for only one of the two, so the newer then wins.
//!
//! ## Several downloads to one target
//!
//! A download locks its partial file. Another download to the same target then
//! [waits](Fetch::wait_for_others) or, by default, uses a temporary file of its own, which no later
//! call resumes. The last one to finish wins.
//!
//! On some network and cluster filesystems, locks keep nobody out, or only processes on the same
//! machine. The downloads still never mix. If the lock does not prove that the previous writer of a
//! partial file has stopped, the file is copied before it is continued, which needs room for the
//! copy. The same happens if the partial file was moved from another filesystem, or if an fsync of
//! it failed. On such filesystems, and whenever you give a checksum, the finished file is also read
//! back before it is put in place.
//!
//! # Stored formats
//!
//! These files lie beside the target, and none of them is more readable than the target. `KEY` is
//! the first 32 hex digits of the SHA-256 of the target's file name. For [`Fetch::to_dir`], the
//! record's `checksum` field, or else its `url` field, stands in for that name.
//!
//! ## The partial file
//!
//! `.surefoot-KEY.part` holds the bytes that have arrived, and `.surefoot-KEY.resume` is its record:
//!
//! ```text
//! surefoot-partial 2
//! url=d6a4c953db0429652ca5f0092e6d5bd5b1c3025e3181821ab74cd91a5214651e
//! source=713d33e333228b18222c2da32d03d61241c329a1f974fb66b071e7fb4cbffa1a
//! size=11
//! validator="v1"
//! name=file
//! etag=
//! checksum=
//! lock=
//! 0000000000000005 b54fd460
//! ```
//!
//! | Line | Meaning |
//! |---|---|
//! | The first | The format's version. Version 1, which has no `etag`, `checksum` and `lock` lines, is read too. Any other is ignored. |
//! | `url` | The SHA-256 of the URL, without its user name, password and fragment. |
//! | `source` | The same for the URL that redirects led to, also without its query string. |
//! | `size`, `validator` | What the server said, if anything. The validator is empty if the bytes came from several versions. |
//! | `name` | The suggested file name, for [`Fetch::to_dir`] only. |
//! | `etag` | An `ETag` that was too malformed to be the validator. |
//! | `checksum` | The expected checksum as `sha256:HEX`, if there was exactly one. |
//! | `lock` | A hash that identifies the lock which the writer held. It is empty if locks did not work. |
//! | The rest | Checkpoints, in hex: a length, and the CRC-32 of the lines up to `lock` followed by that many bytes of the partial file. |
//!
//! Before resuming, the partial file is read back. The download continues from the last checkpoint
//! that is still right, so bytes that a power failure lost or zeroed never reach the target.
//!
//! ## The stored validator
//!
//! With [`Fetch::if_changed`], `.surefoot-KEY.validator` stays after the download. Deleting it only
//! causes one more download.
//!
//! ```text
//! surefoot-validator 1
//! url=d6a4c953db0429652ca5f0092e6d5bd5b1c3025e3181821ab74cd91a5214651e
//! source=713d33e333228b18222c2da32d03d61241c329a1f974fb66b071e7fb4cbffa1a
//! etag="v1"
//! modified=
//! sha256=b94d27b9934d3e08a52e52d7da7dabfac484efe37a5380ee9088f7ace2efcde9
//! 1c5d578e
//! ```
//!
//! | Line | Meaning |
//! |---|---|
//! | The first | The format's version. Any other is ignored. |
//! | `url`, `source` | As above, except that `source` includes the query string if there is no `etag`. |
//! | `etag`, `modified` | The response's `ETag` or, if it had none, its `Last-Modified` date. |
//! | `sha256` | The SHA-256 of the content. The validator is used only while the target has it. |
//! | The last | The CRC-32 of the lines above, in hex. |

mod claim;
mod client;
mod conditional;
mod cookies;
mod current;
mod destination;
mod digest;
mod entry;
mod failure;
mod fetch;
mod fetched;
#[cfg(feature = "tokio")]
mod future;
mod job;
mod location;
mod others;
mod parse;
mod partial;
mod proxy;
mod receiver;
mod request;
mod response;
mod retry;
mod shortcuts;
mod sys;
mod tls;
mod transfer;
mod transport;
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
