//! The hidden names that writers use for their work.
//!
//! A name is `.sf-`, twelve hexadecimal digits and a suffix. The first eight digits are a
//! *ticket*. The last four may be a checksum of it, which says how the writer shows that it is
//! alive. Version 0.1.0 made all twelve at random and gave no such sign.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};

const PREFIX: &str = ".sf-";
const DIGITS: usize = 12;
const STAGED: &str = ".tmp";
const REMAINS: &str = ".moved";

const ANNOUNCED: u8 = b'a';
const LOCKED: u8 = b'l';

/// How the writer of a hidden entry shows that it is alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// It has announced this ticket in the directory.
    Announced(u32),
    /// It holds the file's own lock.
    Locked,
    /// As `Announced`, and the entry is a note about the remains of a move.
    Note(u32),
    None,
}

/// Whether `name` is one that a writer uses for its work in progress.
pub fn is_staged(name: &OsStr) -> bool {
    sign_of(name).is_some()
}

/// `None` if `name` is not a staged name.
pub(crate) fn sign_of(name: &OsStr) -> Option<Sign> {
    let (digits, suffix) = name.to_str()?.strip_prefix(PREFIX)?.split_at_checked(DIGITS)?;
    let number = u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))? << 16;
    let ticket = (number >> 32) as u32;
    match suffix {
        REMAINS => Some(Sign::Note(ticket)),
        STAGED if number == signed(ticket, ANNOUNCED) => Some(Sign::Announced(ticket)),
        STAGED if number == signed(ticket, LOCKED) => Some(Sign::Locked),
        STAGED => Some(Sign::None),
        _ => None,
    }
}

/// A new name for a staged entry. `announce` gets a ticket, and returns the one that it claimed.
pub(crate) fn random(announce: impl FnOnce(u32) -> Option<u32>) -> OsString {
    // The process id tells apart forked children, which share the hasher's keys.
    let random = RandomState::new().hash_one(std::process::id());
    spell(announce(random as u32).map_or(random, |ticket| signed(ticket, ANNOUNCED)), STAGED)
}

/// The name of a file that its writer keeps locked.
fn locked(hash: u64) -> OsString {
    // On Windows it deletes itself, and must have the name that 0.1.0 gives it.
    spell(if cfg!(windows) { hash } else { signed((hash ^ hash >> 32) as u32, LOCKED) }, STAGED)
}

/// The ticket and its checksum, in the high 48 bits.
fn signed(ticket: u32, sign: u8) -> u64 {
    let checksum = fnv([sign].into_iter().chain(ticket.to_be_bytes()));
    u64::from(ticket) << 32 | u64::from((checksum ^ checksum >> 32) as u16) << 16
}

/// The name at which the editors of the file `name` meet.
pub(crate) fn for_editors(name: &OsStr) -> OsString {
    locked(digest(name))
}

/// The name at which those who would create the file `name` meet.
pub(crate) fn for_creators(name: &OsStr) -> OsString {
    // One bit is flipped, since flipping them all would cancel out when the hash is folded.
    locked(digest(name) ^ 1 << 63)
}

/// The name of the note that says that the entry `name` is left over from a move.
pub(crate) fn for_remains(name: &OsStr) -> OsString {
    spell(digest(name), REMAINS)
}

fn digest(name: &OsStr) -> u64 {
    fnv(name.to_string_lossy().to_uppercase().bytes())
}

/// FNV-1a, since every version of this crate must arrive at the same names.
fn fnv(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn spell(hash: u64, suffix: &str) -> OsString {
    format!("{PREFIX}{:0DIGITS$x}{suffix}", hash >> (64 - 4 * DIGITS)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_creator_is_not_taken_for_an_editor() {
        for name in (0..1000).map(|number: u32| OsString::from(number.to_string())) {
            assert_ne!(for_creators(&name), for_editors(&name));
        }
    }
}
