//! The hidden names that writers use for their work.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};

const PREFIX: &str = ".sf-";
const DIGITS: usize = 12;
const STAGED: &str = ".tmp";
const REMAINS: &str = ".moved";

/// Whether `name` is one that a writer uses for its work in progress.
pub fn is_staged(name: &OsStr) -> bool {
    let rest = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.split_at_checked(DIGITS));
    rest.is_some_and(|(digits, suffix)| {
        digits.bytes().all(|byte| byte.is_ascii_hexdigit()) && [STAGED, REMAINS].contains(&suffix)
    })
}

/// A new name for a staged entry.
pub(crate) fn random() -> OsString {
    // The process id tells apart forked children, which share the hasher's keys.
    spell(RandomState::new().hash_one(std::process::id()), STAGED)
}

/// The name at which the editors of the file `name` meet.
pub(crate) fn for_editors(name: &OsStr) -> OsString {
    spell(digest(name), STAGED)
}

/// The name of the note that says that the entry `name` is left over from a move.
pub(crate) fn for_remains(name: &OsStr) -> OsString {
    spell(digest(name), REMAINS)
}

/// FNV-1a, since every version of this crate must arrive at the same name.
fn digest(name: &OsStr) -> u64 {
    name.to_string_lossy().to_uppercase().bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn spell(hash: u64, suffix: &str) -> OsString {
    format!("{PREFIX}{:0DIGITS$x}{suffix}", hash >> (64 - 4 * DIGITS)).into()
}
