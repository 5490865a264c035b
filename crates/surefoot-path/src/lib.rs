//! Works on paths as text: normalizes, joins, splits, compares and matches them. Every function is
//! lexical. It never touches the disk or the environment, so it knows nothing about symlinks.
//!
//! ```
//! use std::path::Path;
//! use surefoot_path::{Style, clean, has_ext, rel, stem_ext};
//!
//! assert_eq!(clean(Path::new("logs//old/../today.txt")), Path::new("logs/today.txt"));
//! assert_eq!(rel("site/docs", Path::new("site/img"))?, Path::new("../img"));
//! assert_eq!(stem_ext("backups/site.tar.gz"), ("site", ".tar.gz"));
//! assert!(has_ext("Setup.EXE", "exe"));
//! assert_eq!(Style::Windows.join(["C:/Users", "me"]), r"C:\Users\me");
//! # Ok::<(), surefoot_path::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | This system's paths | the free functions, such as [`clean`], [`join`] and [`rel`] |
//! | POSIX or Windows paths, on any host | the same, as methods of [`Style`] |
//! | URLs and object keys, where a trailing slash matters | [`slash`] |
//! | Names that must stay within a root | [`RelPath`], [`RelPathSet`], [`Transformer`], [`by_dir`] |
//! | One shell pattern and many names | [`Pattern`] |
//!
//! Every function takes a `str`, a `Path` or an `OsStr` (see [`PathLike`]) and returns the same
//! type, borrowed where possible. Names that are not valid Unicode pass through unchanged. The time
//! taken is linear in the length of the path. Where Go's `path/filepath` has the same function, the
//! results are the same, except that a malformed pattern is always an error and a result never
//! breaks the rules documented here.
//!
//! # When to use it
//!
//! Use this crate for paths that need not exist, for the paths of another operating system, and for
//! names from archives, URLs or object stores. To resolve symlinks, or to learn whether two paths
//! are the same file, you must ask the disk: use [`std::fs::canonicalize`] or surefoot-file.
//!
//! # Security
//!
//! [`is_local`], [`contains`] and [`RelPath`] stop an untrusted name from escaping a directory
//! through `..` or an absolute path (path traversal). They cannot see a symlink inside that
//! directory, which can still lead anywhere.
//!
//! # Features
//!
//! - `serde`: `Serialize` and `Deserialize` for [`RelPath`].

mod clean;
mod error;
mod join;
mod list;
mod name;
mod native;
mod pattern;
mod rel_path;
mod rel_path_set;
mod relate;
pub mod slash;
mod splice;
mod split;
mod style;
mod sys;
mod text;
mod transformer;
mod volume;

pub use error::{Error, ErrorKind};
pub use native::{
    ancestors, base, clean, contains, dir, ext, ext_name, from_slash, has_ext, is_abs, is_inside,
    is_local, join, matches, name_as_int, name_ends_with, name_starts_with, rel, split, split_list,
    stem, stem_ext, stem_ext_within, to_slash, volume_name,
};
pub use pattern::Pattern;
pub use rel_path::{RelPath, by_dir};
pub use rel_path_set::RelPathSet;
pub use style::Style;
pub use text::{PathLike, Text};
pub use transformer::Transformer;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
