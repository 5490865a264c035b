//! Paths and files without data loss.
//!
//! A call that replaces or creates something is atomic: if it fails, is killed or loses power, the
//! target has its old content or its new content. A few jobs cannot be atomic, such as appending
//! and removing a tree. Their documentation says what holds instead.
//!
//! Each module is a crate that can also be used alone, and [`PathExt`] offers their common calls
//! as methods. Use this crate in a program that needs several of them. A library should depend on
//! only the crates that it needs, which builds faster.
//!
//! ```
//! # #[cfg(feature = "file")] {
//! use surefoot::PathExt;
//!
//! # let dir = tempfile::tempdir()?;
//! let config = dir.path().join("app.conf");
//! config.overwrite("port = 80\n")?;
//! config.replace_regex(r"\d+", "8080")?;
//! assert_eq!(surefoot::file::head(&config, 1)?, ["port = 8080"]);
//! # }
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Every error converts to [`std::io::Error`], so `std::io::Result` suits a function that mixes
//! these calls with the standard library's.
//!
//! # Features
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `path` | yes | Paths as text |
//! | `io` | yes | The error type, cancellation, progress and byte sizes |
//! | `excl` | yes | Numbered names and temporaries |
//! | `lock` | yes | File locks between processes |
//! | `file` | yes | Reading and changing one file |
//! | `tree` | yes | Finding and changing many files |
//! | `dirs` | yes | XDG and home directories |
//! | `process` | yes | Child processes with deadlines |
//! | `archive` | no | Unpacking tar, `.tar.gz` and zip |
//! | `xz`, `zstd`, `bzip2` | no | The `archive` module, with that compression too |
//! | `fetch` | no | Downloads, with rustls |
//! | `native-tls` | no | The `fetch` module, with the system's TLS library unless `fetch` is on too |
//! | `http2`, `tokio` | no | HTTP/2 and `Fetch::to_async`, together with `fetch` or `native-tls` |
//! | `gzip`, `encodings` | no | `gunzip`, and legacy text encodings, in `file` |
//! | `gitignore` | no | Leaving out what git ignores, in `tree` |
//! | `include_dir` | no | Extracting embedded files, in `tree` |
//! | `serde` | no | Serializing `RelPath`, in `path` |

mod path_ext;

pub use path_ext::PathExt;
#[cfg(feature = "archive")]
pub use surefoot_archive as archive;
#[cfg(feature = "dirs")]
pub use surefoot_dirs as dirs;
#[cfg(feature = "excl")]
pub use surefoot_excl as excl;
#[cfg(any(feature = "fetch", feature = "native-tls"))]
pub use surefoot_fetch as fetch;
#[cfg(feature = "file")]
pub use surefoot_file as file;
#[cfg(feature = "io")]
pub use surefoot_io::{self as io, Error, Result};
#[cfg(feature = "lock")]
pub use surefoot_lock as lock;
#[cfg(feature = "path")]
pub use surefoot_path as path;
#[cfg(feature = "process")]
pub use surefoot_process as process;
#[cfg(feature = "tree")]
pub use surefoot_tree as tree;

#[cfg(all(doctest, feature = "excl", feature = "tree"))]
#[doc = include_str!("../README.md")]
struct Readme;
