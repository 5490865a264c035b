//! Recognising the work in progress of Surefoot's writers.

use std::path::Path;

/// Whether the last component of `path` is the name of a staged file or directory.
///
/// Such an entry is the work in progress of a running writer, or was left by a killed one. The
/// name alone does not say which. To remove only what is no longer in use, call `sweep` in
/// surefoot-tree.
///
/// ```
/// assert!(surefoot_excl::is_staged("out/.sf-0123456789ab.tmp"));
/// assert!(!surefoot_excl::is_staged("out/.sf-notes.tmp"));
/// ```
pub fn is_staged(path: impl AsRef<Path>) -> bool {
    path.as_ref().file_name().is_some_and(surefoot_disk::is_staged)
}
