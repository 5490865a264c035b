//! Unpacks a tar or zip archive into a directory that appears whole or not at all.
//!
//! Use this crate to install or import what you have downloaded. It does not create archives, read
//! encrypted zips, restore owners or read entries into memory. For those jobs, use the tar and zip
//! crates.
//!
//! ```no_run
//! use surefoot_archive::{Unpack, unpack};
//!
//! unpack("docs.zip", "docs")?;
//! Unpack::new("tool-1.2.tar.gz").strip_components(1).replace(true).to("tool")?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! The entries go into a hidden directory beside the target. It gets the target's name only after
//! the whole archive has been read, every checksum has matched and the files have been synced to
//! disk. After an error the target is as it was, and [`Failure`] says what was wrong.
//!
//! # Formats
//!
//! The format is found from the content, so the archive's name does not matter. No feature needs
//! a C compiler. If an archive needs a feature that is off, the error names it.
//!
//! | Feature | Default | Reads |
//! |---|---|---|
//! | | always | tar in the ustar, GNU and pax formats, with long names and sparse files |
//! | `gzip` | yes | `.tar.gz`, `.tgz` and `.crate` |
//! | `zip` | yes | zip and zip64, stored or compressed with Deflate or Deflate64 |
//! | `xz` | no | `.tar.xz`, and xz and LZMA inside a zip |
//! | `zstd` | no | `.tar.zst`, and Zstandard inside a zip |
//! | `bzip2` | no | `.tar.bz2`, and bzip2 inside a zip |
//!
//! # What is kept
//!
//! - Permissions are kept, less the umask, setuid and setgid. Windows ignores them.
//! - Modification times, symlinks, hard links, FIFOs and the holes of sparse files are kept. On a
//!   filesystem without hard links, each name gets a copy. On Windows, holes are filled, a FIFO is
//!   an error, and so is a symlink unless the user is allowed to make one.
//! - Files belong to the caller. Owners, ACLs and extended attributes in the archive are ignored.
//! - If a name is repeated, the last entry wins, as it does with `tar`.
//! - On Unix a name may be any bytes. In a zip from Windows, backslashes separate directories, and
//!   a name that is not UTF-8 is read as code page 437.
//!
//! # Security
//!
//! Nothing is written outside the directory or through a symlink. An absolute name, a name with
//! `..`, a symlink that leads out and a device are errors. [Limits](Unpack::max_size) bound the
//! disk space and the memory that an archive can use. They are generous, so lower them for an
//! archive that you do not trust.
//!
//! Checksums detect accidents, not forgery, and a tar that is not compressed has none for the
//! content of its files. Verify a download against a hash that you trust before you unpack it.

mod decode;
mod entry;
mod failure;
mod format;
mod gauge;
mod limits;
mod pass;
mod select;
mod source;
mod sys;
mod tar;
mod unpack;
mod write;
#[cfg(feature = "zip")]
mod zip;

pub use failure::Failure;
pub use pass::Unpacked;
pub use surefoot_io::{Cancel, Error, Progress, Result};
pub use surefoot_path::RelPath;
pub use unpack::{Unpack, unpack};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
