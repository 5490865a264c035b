//! Read and change one file without losing data.
//!
//! [`overwrite`], [`update`], [`replace`] and [`copy_file`] write to a temporary file, fsync it,
//! and move it into place with an atomic rename. If such a write fails, or the process is killed,
//! or the power goes out, the file has either its old content or its new content. [`append`],
//! [`append_line`], [`truncate`] and the [`in_place`](WriteOptions::in_place) option change the
//! file itself, and their docs say what holds for them.
//!
//! Each job is one function call. [`WriteOptions`] and [`ReadOptions`] have the same functions as
//! methods, with options.
//!
//! ```
//! # let dir = tempfile::tempdir()?;
//! let config = dir.path().join("app.conf");
//! surefoot_file::overwrite(&config, "port = 80\n")?;
//! surefoot_file::update(&config, |old| Ok(old.to_ascii_uppercase()))?;
//! assert_eq!(std::fs::read_to_string(&config)?, "PORT = 80\n");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! The text readers ([`head`], [`tail`], [`Lines`]) and the replacers ([`replace`], [`Replacer`])
//! accept LF, CRLF and CR line ends, a byte-order mark (BOM) and UTF-16. See [`ReadOptions`].
//!
//! # When to use it
//!
//! Use this crate for files whose loss would matter, such as configuration, state and documents,
//! and for text that other people's programs have saved. For scratch files, [`std::fs`] is simpler
//! and faster. For directories, use `surefoot-tree`. It is not a database: there is no transaction
//! across several files. Every call blocks, so async code should run it on a blocking thread.
//!
//! # Security
//!
//! Paths are used as they are given, and symlinks in them are followed. Do not build a path from
//! an untrusted name without checking it, and do not write into a directory where others can plant
//! symlinks.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `regex` (default) | `find_regex`, `replace_regex` and `Replacer::regex` |
//! | `encodings` | Legacy encodings, such as windows-1252 and Shift_JIS |
//! | `gzip` | `gunzip` and `Gunzip` |

mod advice;
mod ask;
mod attributes;
mod backup;
mod cache;
mod copy;
#[cfg(feature = "gzip")]
mod gunzip;
mod limit;
#[cfg(feature = "regex")]
mod pattern;
mod read;
#[cfg(feature = "gzip")]
mod relay;
mod replace;
mod resolve;
mod stamp;
mod symlink;
mod sys;
mod text;
mod write;

pub use ask::{is_empty, is_executable, is_hard_link, is_readable, is_writable, same_file};
pub use attributes::{copy_permissions, make_executable, set_modified, set_times};
pub use backup::{Backup, back_up, backups, preserve};
pub use cache::ReadCache;
pub use copy::{CopyFile, copy_file};
#[cfg(feature = "gzip")]
pub use gunzip::{Gunzip, gunzip};
#[cfg(feature = "regex")]
pub use read::find_regex;
pub use read::{
    Lines, ReadOptions, copy_to_writer, field, find_byte, head, lines_after, read_range, read_text,
    read_until, tail,
};
#[cfg(feature = "regex")]
pub use replace::replace_regex;
pub use replace::{Replacer, is_binary, is_binary_content, replace, replace_with};
pub use resolve::{absolute, dir_base, resolve};
pub use stamp::utc_stamp;
pub use surefoot_io::{Cancel, Error, Progress, Result};
pub use symlink::symlink;
pub use write::{
    AtomicFile, WriteOptions, append, append_line, overwrite, touch, truncate, update,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
