//! Reading and changing one file.
//!
//! A write that fails, is killed or loses power leaves the old content or the new, never a
//! mixture. Each job is one function, and [`WriteOptions`] has the same functions with options.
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
//! The readers ([`head`], [`tail`], [`Lines`]) and the replacers ([`replace`], [`Replacer`]) take
//! text as people save it, with any line ends and byte-order mark: see [`ReadOptions`].
//!
//! | Feature | Adds |
//! |---|---|
//! | `regex` (default) | `find_regex`, `replace_regex` and `Replacer::regex` |
//! | `encodings` | Legacy encodings, such as windows-1252 and Shift_JIS |
//! | `gzip` | `gunzip` and `Gunzip` |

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
mod replace;
mod resolve;
mod stamp;
mod symlink;
mod sys;
mod text;
mod write;

pub use ask::{is_empty, is_hard_link, is_readable, is_writable, same_file};
pub use attributes::{copy_permissions, set_modified, set_times};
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
pub use write::{AtomicFile, WriteOptions, append, overwrite, touch, truncate, update};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
