//! Recognizing Shift_JIS, GBK, Big5 and their kin in a file whose encoding was not named.
//!
//! In these encodings the second byte of a character can be an ASCII letter, a backslash or a
//! bracket, so an edit that takes the file for UTF-8 can cut a character in half. This module does
//! not decide which encoding a file is in. It only says where characters may be.

use std::ops::Range;

use memchr::memmem;

use super::LF;
use super::binary::is_utf8;

const ESC: u8 = 0x1B;
const SHIFT_OUT: u8 = 0x0E;
const SHIFT_IN: u8 = 0x0F;

/// A way in which several bytes make up a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    ShiftJis,
    /// GBK and GB18030. Big5, EUC-JP, EUC-KR and Windows code page 949 fit within their rules.
    Gbk,
    /// ISO-2022-JP and ISO-2022-KR, where an escape sequence gives ASCII bytes another meaning.
    Iso2022,
}

impl Scheme {
    /// The schemes that `bytes` may well be in. There are none for UTF-8 or Western European text.
    pub(crate) fn suspects(bytes: &[u8]) -> Vec<Scheme> {
        Scheme::suspects_in_ascii(bytes).unwrap_or_else(|| {
            let is_utf8 = simdutf8::basic::from_utf8(bytes).is_ok();
            let fits = |scheme: &Scheme| !is_utf8 && scheme.fits(bytes);
            [Scheme::ShiftJis, Scheme::Gbk].into_iter().filter(fits).collect()
        })
    }

    /// Like [`suspects`](Scheme::suspects), or `None` if `bytes` are not all ASCII.
    pub(crate) fn suspects_in_ascii(bytes: &[u8]) -> Option<Vec<Scheme>> {
        // One block at a time, so that a large file is fetched from memory only once.
        let is_plain = |block: &[u8]| block.is_ascii() && memchr::memchr(ESC, block).is_none();
        if bytes.chunks(32 << 10).all(is_plain) {
            return Some(Vec::new());
        }
        let shifts = |at: usize| matches!(bytes.get(at + 2), Some(b'@' | b'B' | b'(' | b')'));
        let found = || memmem::find_iter(bytes, b"\x1B$").any(shifts).then_some(Scheme::Iso2022);
        bytes.is_ascii().then(|| found().into_iter().collect())
    }

    /// Where the characters of several bytes are. A range of one byte is a broken character.
    ///
    /// In ISO-2022, all the text between two shifts counts as one character.
    pub(crate) fn characters(self, bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let start = at + (at..bytes.len()).position(|at| self.starts(&bytes[at..]))?;
            at = start + self.len(&bytes[start..]);
            Some(start..at)
        })
    }

    fn starts(self, rest: &[u8]) -> bool {
        match self {
            // The bytes between these are half-width katakana.
            Scheme::ShiftJis => matches!(rest, [0x80..=0xA0 | 0xE0..=0xFF, ..]),
            Scheme::Gbk => matches!(rest, [0x81..=0xFF, ..]),
            Scheme::Iso2022 => {
                matches!(rest, [ESC, b'$', ..] | [ESC, b'(', b'I', ..] | [SHIFT_OUT, ..])
            }
        }
    }

    fn len(self, rest: &[u8]) -> usize {
        match (self, rest) {
            (Scheme::ShiftJis, [0x81..=0x9F | 0xE0..=0xFC, 0x40..=0x7E | 0x80..=0xFC, ..])
            | (Scheme::Gbk, [0x81..=0xFE, 0x40..=0x7E | 0x80..=0xFE, ..]) => 2,
            (Scheme::Gbk, [0x81..=0xFE, b'0'..=b'9', 0x81..=0xFE, b'0'..=b'9', ..])
            | (Scheme::Iso2022, [ESC, b'$', b')', _, ..]) => 4,
            (Scheme::Iso2022, _) => {
                let end = (1..rest.len()).find_map(|at| match rest[at..] {
                    [LF, ..] => Some(at),
                    [SHIFT_IN, ..] => Some(at + 1),
                    [ESC, b'(', b'B' | b'J', ..] => Some(at + 3),
                    _ => None,
                });
                end.unwrap_or(rest.len())
            }
            _ => 1,
        }
    }

    /// Whether `bytes` follow this scheme's rules, and make less sense as Western European text.
    fn fits(self, bytes: &[u8]) -> bool {
        let (mut broken, mut western, mut foreign) = (0, 0, 0);
        // Foreign characters that directly follow another, and where the latest one ends.
        let (mut in_a_row, mut foreign_end) = (0, None);
        // The end of the latest run of non-ASCII bytes, and whether that run is UTF-8.
        let (mut run_end, mut run_is_utf8) = (0, false);
        for character in self.characters(bytes) {
            if character.start >= run_end {
                let (before, after) = bytes.split_at(character.start);
                let start = before.iter().rposition(u8::is_ascii).map_or(0, |ascii| ascii + 1);
                run_end = before.len() + after.iter().position(u8::is_ascii).unwrap_or(after.len());
                run_is_utf8 = is_utf8(&bytes[start..bytes.len().min(run_end + 1)]);
            }
            if run_is_utf8 {
                continue;
            } else if character.len() == 1 {
                // A file may have been cut anywhere.
                broken += usize::from(character.end < bytes.len());
            } else if character.clone().all(|at| is_western(bytes, at)) {
                let before = bytes[..character.start].last_chunk::<2>();
                let sides = before.into_iter().chain(bytes[character.end..].first_chunk());
                western += sides.filter(|side| side.iter().all(u8::is_ascii_alphabetic)).count();
            } else {
                foreign += 1;
                in_a_row +=
                    usize::from(foreign_end.replace(character.end) == Some(character.start));
            }
        }
        // A few broken characters are ordinary damage. Russian or Greek has one in every other
        // word.
        foreign > 2 * broken && broken <= 1 + foreign / 16 && foreign + 8 * in_a_row > western
    }
}

/// Whether the byte at `at` makes sense where it is, if the file is in Latin-1 or windows-1252.
fn is_western(bytes: &[u8], at: usize) -> bool {
    let near = |offset: isize| {
        *at.checked_add_signed(offset).and_then(|at| bytes.get(at)).unwrap_or(&b' ')
    };
    let (before, byte, after) = (near(-1), near(0), near(1));
    let is_letter = |byte| is_lower(byte) || is_upper(byte);
    // A no-break space can follow a word of one letter.
    if byte.is_ascii() || is_lower(before) && byte == 0xA0 || is_lower(byte) && after == 0xA0 {
        return true;
    }
    if is_letter(byte) {
        let side =
            |step: isize| (1..=3).map(move |n| near(n * step)).take_while(move |&b| is_letter(b));
        let ascii_letters = side(-1).chain(side(1)).filter(u8::is_ascii).count();
        // Š, Œ and Ž are rare, and their bytes start some of the most common Japanese characters.
        let needed = if byte < 0xC0 { 2 } else { 1 };
        let odd_case = |a, b| is_lower(a) && is_upper(b) && a != 0xDF;
        let in_a_run = |offset: isize| (offset..offset + 4).all(|n| !near(n).is_ascii());
        return ascii_letters >= needed
            && !odd_case(before, byte)
            && !odd_case(byte, after)
            && !(-3..=0).any(in_a_run);
    }
    // Apostrophes and dashes, and the letters that Central European code pages have here.
    let within_word =
        is_letter(before) && is_lower(after) && matches!(byte, 0x92 | 0x96 | 0x97 | 0xA0..);
    // „ ‘ “ ¡ « ¿
    let opens = matches!(byte, 0x84 | 0x91 | 0x93 | 0xA1 | 0xAB | 0xBF)
        && is_letter(after)
        && near(2).is_ascii_alphabetic();
    // … ’ ” »
    let closes =
        matches!(byte, 0x85 | 0x92 | 0x94 | 0xBB) && is_letter(before) && !before.is_ascii();
    // ° µ º
    let unit = matches!(byte, 0xB0 | 0xB5 | 0xBA)
        && (before.is_ascii_digit() || before == b' ' && near(-2).is_ascii_digit())
        && after.is_ascii_alphabetic();
    within_word || opens || closes || unit
}

fn is_lower(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | 0x9A | 0x9C | 0x9E | 0xDF..=0xF6 | 0xF8..=0xFF)
}

fn is_upper(byte: u8) -> bool {
    matches!(byte, b'A'..=b'Z' | 0x8A | 0x8C | 0x8E | 0xC0..=0xD6 | 0xD8..=0xDE)
}
