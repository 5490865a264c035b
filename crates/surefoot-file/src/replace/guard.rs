//! Refusing an edit that would damage a file whose encoding was not named.

use std::collections::HashMap;
use std::io::{self, ErrorKind};

use crate::text::Scheme;

/// The offsets in a text where a match must not start or end.
#[derive(Default)]
pub(super) struct Guard {
    /// Whether each offset may be inside a character. Empty if none may be.
    inside: Vec<bool>,
}

impl Guard {
    /// For a text that is shown as these very `bytes`.
    pub(super) fn new(bytes: &[u8]) -> Guard {
        Guard::against(Scheme::suspects(bytes), bytes)
    }

    /// Like [`new`](Guard::new), for `bytes` that need not be validated again.
    pub(super) fn for_utf8(bytes: &[u8]) -> Guard {
        Guard::against(Scheme::suspects_in_ascii(bytes).unwrap_or_default(), bytes)
    }

    fn against(schemes: Vec<Scheme>, bytes: &[u8]) -> Guard {
        let mut inside = Vec::new();
        for scheme in schemes {
            inside.resize(bytes.len(), false);
            for character in scheme.characters(bytes) {
                inside[character.start + 1..character.end].fill(true);
            }
        }
        Guard { inside }
    }

    /// For the same text after decoding. `lens` has the stored and the decoded length of each
    /// piece.
    pub(super) fn decoded(self, lens: impl Iterator<Item = (usize, usize)>) -> Guard {
        if self.inside.is_empty() {
            return self;
        }
        let (mut inside, mut at) = (Vec::new(), 0);
        for (stored, decoded) in lens {
            inside.resize(inside.len() + decoded, self.inside[at]);
            at += stored;
        }
        Guard { inside }
    }

    /// Fails if the text must not be cut at `at`.
    #[inline]
    pub(super) fn check(&self, at: usize) -> io::Result<()> {
        if self.inside.get(at) == Some(&true) { Err(would_damage()) } else { Ok(()) }
    }
}

/// Fails if a closure that made `new` out of `old` seems to have altered part of a character.
///
/// Characters may be added, or removed, or moved. When some are lost and others appear, the first
/// are taken to have been turned into the second.
pub(super) fn check_rewrite(old: &[u8], new: &[u8]) -> io::Result<()> {
    for scheme in Scheme::suspects(old) {
        let mut gained: HashMap<&[u8], isize> = HashMap::new();
        for (bytes, change) in [(old, -1), (new, 1)] {
            for mut character in scheme.characters(bytes) {
                // Escaping a backslash leaves it in place, and only shows in what follows it.
                let last = bytes[character.end - 1];
                character.end += usize::from(
                    last.is_ascii_punctuation() && bytes.get(character.end) == Some(&last),
                );
                *gained.entry(&bytes[character]).or_default() += change;
            }
        }
        if gained.values().any(|&count| count < 0) && gained.values().any(|&count| count > 0) {
            return Err(would_damage());
        }
    }
    Ok(())
}

#[cold]
fn would_damage() -> io::Error {
    let feature = if cfg!(feature = "encodings") { "" } else { " and the `encodings` feature" };
    let message = format!(
        "it seems to be in a double-byte encoding such as Shift_JIS, GBK or Big5, and the edit \
         would change part of a character; name its encoding with `Replacer::encoding` or \
         `WriteOptions::encoding`{feature}, or name \"utf-8\" to edit its bytes as they are"
    );
    io::Error::new(ErrorKind::InvalidData, message)
}
