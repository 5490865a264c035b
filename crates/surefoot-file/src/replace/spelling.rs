//! Keeping the bytes of characters that a legacy encoding's encoder would write differently.
//!
//! Shift_JIS has two codes for hundreds of characters, such as ED 40 and FA 5C for 纊. EUC-JP,
//! Big5 and GBK have characters that can be decoded but not encoded.

use std::collections::{HashMap, VecDeque};
use std::io::{self, ErrorKind};

use super::stand_in::StandIns;
use crate::text::Encoding;

/// Encodes `new` with each character spelled as it is in `stored`, which decodes to `old`.
pub(super) fn respell(
    encoding: Encoding,
    stand_ins: &StandIns,
    stored: &[u8],
    old: &str,
    new: &str,
) -> io::Result<Vec<u8>> {
    let refusal = || {
        let message = format!(
            "writing it as {} would change bytes that were not replaced; edit it as bytes with \
             `update`, or convert it to UTF-8 first",
            encoding.name()
        );
        io::Error::new(ErrorKind::InvalidData, message)
    };
    let mut usual = Usual { encoding, stand_ins, known: HashMap::new() };
    let mut irregular: HashMap<char, Spellings<'_>> = HashMap::new();
    usual
        .align(old, stored, |c, _, is_usual| {
            if !is_usual {
                irregular.entry(c).or_default();
            }
        })
        .ok_or_else(refusal)?;
    usual
        .align(old, stored, |c, bytes, _| {
            irregular.entry(c).and_modify(|spellings| spellings.in_order.push_back(bytes));
        })
        .ok_or_else(refusal)?;
    for c in new.chars().filter(|c| !c.is_ascii()) {
        irregular.entry(c).and_modify(|spellings| spellings.wanted += 1);
    }
    if !irregular.values().all(Spellings::is_clear) {
        return Err(refusal());
    }

    let (mut bytes, mut done) = (Vec::with_capacity(stored.len()), 0);
    for (at, c) in new.char_indices().filter(|(_, c)| !c.is_ascii()) {
        if let Some(spelling) = irregular.get_mut(&c).map(Spellings::next) {
            stand_ins.encode(encoding, &new[done..at], &mut bytes)?;
            bytes.extend_from_slice(spelling);
            done = at + c.len_utf8();
        }
    }
    stand_ins.encode(encoding, &new[done..], &mut bytes)?;
    Ok(bytes)
}

/// How a file spells each occurrence of one character.
#[derive(Default)]
struct Spellings<'a> {
    in_order: VecDeque<&'a [u8]>,
    /// How often the character is in the new text.
    wanted: usize,
}

impl<'a> Spellings<'a> {
    /// Whether it can be told which spelling each occurrence in the new text had.
    fn is_clear(&self) -> bool {
        let is_like_first = |bytes: &&[u8]| !bytes.is_empty() && *bytes == self.in_order[0];
        [0, self.in_order.len()].contains(&self.wanted) || self.in_order.iter().all(is_like_first)
    }

    fn next(&mut self) -> &'a [u8] {
        self.in_order.rotate_left(1);
        self.in_order[self.in_order.len() - 1]
    }
}

/// The spellings that the encoder chooses.
struct Usual<'a> {
    encoding: Encoding,
    stand_ins: &'a StandIns,
    known: HashMap<char, Option<Vec<u8>>>,
}

impl Usual<'_> {
    /// Shows `visit` each non-ASCII character of `text`, its bytes, and whether those are the usual
    /// ones. Fails for an encoding whose characters cannot be decoded one by one.
    fn align<'s>(
        &mut self,
        text: &str,
        mut stored: &'s [u8],
        mut visit: impl FnMut(char, &'s [u8], bool),
    ) -> Option<()> {
        let mut chars = text.chars();
        while let Some(c) = chars.clone().next() {
            if c.is_ascii() {
                stored = stored.strip_prefix(&[c as u8])?;
                chars.next();
            } else if let Some(rest) = self.of(c).and_then(|usual| stored.strip_prefix(usual)) {
                visit(chars.next()?, &stored[..stored.len() - rest.len()], true);
                stored = rest;
            } else {
                let (len, decoded) = self.first_character(stored)?;
                // Big5 has codes for a letter and an accent together. The letter gets the bytes.
                for (c, len) in decoded.chars().zip([len, 0]) {
                    visit(chars.next().filter(|&next| next == c)?, &stored[..len], false);
                }
                stored = &stored[len..];
            }
        }
        stored.is_empty().then_some(())
    }

    fn of(&mut self, c: char) -> Option<&[u8]> {
        let encode = || {
            let mut bytes = Vec::new();
            let result =
                self.stand_ins.encode(self.encoding, c.encode_utf8(&mut [0; 4]), &mut bytes);
            result.ok().map(|()| bytes)
        };
        self.known.entry(c).or_insert_with(encode).as_deref()
    }

    fn first_character(&self, stored: &[u8]) -> Option<(usize, String)> {
        (1..=stored.len().min(4)).find_map(|len| {
            let mut decoded = String::new();
            self.encoding.decode(&stored[..len], false, &mut decoded).ok()?;
            (!decoded.is_empty()).then_some((len, decoded))
        })
    }
}
