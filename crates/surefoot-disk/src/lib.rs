//! The one way in which the Surefoot crates put bytes on disk, and the system calls under it.
//!
//! This crate is for its siblings. To write a file, use `surefoot-file`. To copy, move or remove a
//! directory, use `surefoot-tree`. Use this crate only to build another writer of that kind.
//!
//! Every writer takes the same steps:
//!
//! 1. **Resolve** the path once, to a [`Place`]: an open directory and a name in it. [`Target`]
//!    does this for a file that may exist already, and follows symlinks.
//! 2. **Stage** the work beside it under a hidden name, as a [`StagedFile`] or a [`StagedTree`].
//!    Dropping either removes it.
//! 3. **Prepare** it: set its [`Attributes`], fsync it, and check that it closes without an error.
//!    With a [`Flush`], many files share one sync.
//! 4. **Publish** the [`Prepared`] entry: rename it, and fsync the directory.
//!
//! ```
//! use std::io::Write;
//! use surefoot_disk::{Target, WriteRules};
//!
//! # let dir = tempfile::tempdir()?;
//! let path = dir.path().join("app.conf");
//! let mut target = Target::resolve(&path, WriteRules::default())?;
//! let staged = target.stage()?;
//! staged.file().write_all(b"port = 80\n")?;
//! target.commit(staged)?;
//! assert_eq!(std::fs::read(&path)?, b"port = 80\n");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Four rules are kept here, so that each writer need not think of them:
//!
//! - **Success is earned.** A file's `close` is checked before its rename. Shortcuts are taken only
//!   on a [`Filesystem`] that is known to honour them.
//! - **Nobody gains access.** If a group or an ACL cannot be kept, the permissions are narrowed.
//! - **Trying again is safe.** A call that failed or was killed can be repeated without loss.
//! - **A staged name never holds the only copy** of something that the user wants to keep.

mod backup;
mod choices;
mod commit;
mod content;
mod copy;
mod creation;
mod descent;
mod durability;
mod flock;
mod flush;
mod hidden;
mod litter;
mod names;
mod place;
mod remains;
mod remove;
mod replace;
mod staged;
mod staged_dir;
mod stamp;
mod symlink;
mod sys;
mod target;
mod turn;
mod visit;
mod writeback;

pub use backup::{discard, set_aside};
pub use choices::{Access, IfTaken, Keep, Kind, Links, ReadOnly, Status, Wait};
pub use content::{copy_content, copy_stream, open_regular, open_source, refuse_same_file};
pub use copy::{
    Candidate, Fallback, Leaf, Manifest, Tally, Transfer, TreeCopy, contains, differ_in_case,
    refuse_alias, refuse_inside,
};
pub use creation::CreationTurn;
pub use descent::Descent;
pub use durability::Durability;
pub use flock::{Attempt, Flock, Sharing};
pub use flush::Flush;
pub use hidden::is_staged;
pub use litter::{sweep_idle_files, sweep_staged};
pub use names::{Names, check_name, split_at_last};
pub use place::{Parents, Place, create_dirs};
pub use remove::{check_removable, remove_tree, remove_watched};
pub use replace::{Displaced, replace, respell};
pub use staged::{Clash, Destination, Prepared, Staged, StagedFile, StagedTree, TreeDir};
pub use staged_dir::StagedDir;
pub use stamp::utc_stamp;
pub use symlink::symlink;
pub use sys::{
    Attributes, Dir, FileId, Filesystem, close, link_count, make_private, narrow_acl, private_mode,
    set_modified,
};
pub use target::{Route, Target, WriteRules};
pub use turn::Locking;
pub use writeback::Writeback;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
