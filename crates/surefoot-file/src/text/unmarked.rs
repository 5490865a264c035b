//! Recognizing UTF-16 and UTF-32 that have no byte-order mark.
//!
//! Much UTF-16 is also valid UTF-8, full of control characters. So are a log with a run of NULs,
//! the output of `find -print0` and a table separated by `\x01`, which must stay readable.

use std::ops::Range;

use super::{CR, Encoding, LF, Order};

/// More than this makes the guess slower, not better.
const EVIDENCE: usize = 8 * 1024;

/// The wide encoding that a file appears to be in, judged by its `start`.
pub(super) fn guess(start: &[u8]) -> Option<Encoding> {
    let sample = &start[..start.len().min(EVIDENCE)];
    if !has_control(sample) {
        return None;
    }
    let orders = [Order::Big, Order::Little];
    if let Some(found) = orders.map(Encoding::Utf32).into_iter().find(|&e| is_utf32(e, sample)) {
        return Some(found);
    }
    let tallies = orders.map(|order| Tally::of(Encoding::Utf16(order), sample));
    let likely = tallies.into_iter().filter(|tally| tally.is_text(sample));
    let rank = |t: &Tally| (t.line_ends, t.alphabetic + t.east_asian, t.alphabetic);
    likely.max_by_key(rank).map(|tally| tally.encoding)
}

/// Whether nearly all of a file's `start` is everyday characters in `encoding`, as noise is not.
pub(super) fn is_convincing(encoding: Encoding, start: &[u8]) -> bool {
    if encoding.width() == 4 {
        return true;
    }
    let tally = Tally::of(encoding, &start[..start.len().min(EVIDENCE)]);
    (tally.alphabetic + tally.east_asian + tally.symbols) * 16 >= tally.chars * 15
}

/// Whether this is a control character that text has no everyday use for.
pub(super) fn is_control(unit: u32) -> bool {
    unit < 0x20 && !matches!(unit, 0x09..=0x0D | 0x1B)
}

fn has_control(bytes: &[u8]) -> bool {
    // A minimum takes one instruction for 16 bytes. Ordinary text goes no further than these two.
    let has_any = |range: Range<u8>| {
        let distances = bytes.iter().map(|byte| byte.wrapping_sub(range.start));
        distances.fold(u8::MAX, u8::min) < range.end - range.start
    };
    (has_any(0..0x09) || has_any(0x0E..0x20)) && bytes.iter().any(|&byte| is_control(byte.into()))
}

fn is_utf32(encoding: Encoding, sample: &[u8]) -> bool {
    let in_use = |unit| matches!(unit, 0..0xD800 | 0xE000..0x4_0000 | 0xE_0000..0xE_0200);
    sample.len().is_multiple_of(4)
        && encoding.units(sample).all(in_use)
        && encoding.units(sample).filter(|&unit| is_control(unit)).count() * 8 <= sample.len() / 4
}

/// What a sample holds when it is taken for UTF-16 in one byte order.
#[derive(Default)]
struct Tally {
    encoding: Encoding,
    /// NULs, which say nothing: holes and padding are made of them.
    padding: usize,
    /// All other characters.
    chars: usize,
    /// Control characters and unpaired surrogates.
    implausible: usize,
    /// Characters of Latin, Greek, Cyrillic, Arabic, Indic and other alphabets.
    alphabetic: usize,
    /// Kana, and the common Chinese and Korean characters.
    east_asian: usize,
    /// Punctuation, box drawing, full-width forms and emoji.
    symbols: usize,
    line_ends: usize,
    /// Bytes within `chars` that UTF-8 would take for control characters.
    control_bytes: usize,
    /// Bytes within other characters that UTF-8 would take for an LF.
    stray_lfs: usize,
}

impl Tally {
    fn of(encoding: Encoding, sample: &[u8]) -> Tally {
        let mut tally = Tally { encoding, ..Tally::default() };
        for decoded in char::decode_utf16(encoding.units(sample).map(|unit| unit as u16)) {
            match decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), u32::from) {
                0 => tally.padding += 1,
                0x1_0000.. => (tally.chars, tally.symbols) = (tally.chars + 1, tally.symbols + 1),
                c => tally.add(c),
            }
        }
        tally
    }

    fn add(&mut self, c: u32) {
        let bytes = [c >> 8, c & 0xFF];
        let ends_line = c == LF.into() || c == CR.into();
        self.chars += 1;
        self.implausible += usize::from(is_control(c) || char::from_u32(c).is_none());
        self.alphabetic += usize::from(c < 0x2000);
        self.east_asian +=
            usize::from(matches!(c, 0x3000..0x3100 | 0x4E00..0xA000 | 0xAC00..0xD7A4));
        self.symbols += usize::from(matches!(c, 0x2000..0x2800 | 0xFE00..0xFFF0));
        self.line_ends += usize::from(ends_line);
        self.control_bytes += bytes.into_iter().filter(|&byte| is_control(byte)).count();
        self.stray_lfs += usize::from(!ends_line && bytes.contains(&LF.into()));
    }

    fn is_text(&self, sample: &[u8]) -> bool {
        let tidy = self.padding == 0 && sample.len().is_multiple_of(2);
        // A sample may end in the middle of a surrogate pair.
        let forgiven = usize::from(sample.len() == EVIDENCE) + self.chars / 100;
        self.is_alphabetic(tidy)
            || tidy
                && self.implausible <= forgiven
                && (self.has_wide_lines(sample) || self.is_dense(sample))
    }

    /// In an alphabet, every second byte is small. A few such bytes count only in a tidy sample.
    fn is_alphabetic(&self, tidy: bool) -> bool {
        self.alphabetic * 2 > self.chars
            && self.implausible * 8 <= self.chars
            && self.control_bytes * 8 >= self.chars
            && (self.control_bytes >= 4 || tidy && self.stray_lfs == 0)
    }

    /// In many Asian scripts, the line ends may be all that gives UTF-16 away.
    fn has_wide_lines(&self, sample: &[u8]) -> bool {
        let ends_with_one = self.encoding.units(sample).next_back() == Some(LF.into());
        // Every letter of Gujarati and Gurmukhi has the byte of an LF in it.
        let all_letters = self.alphabetic * 8 >= self.chars * 7 && self.line_ends > 0;
        all_letters || self.line_ends + usize::from(ends_with_one) > self.stray_lfs
    }

    /// Long lines of Chinese, Japanese or Korean mix control bytes with invalid ones, as no code
    /// page does.
    fn is_dense(&self, sample: &[u8]) -> bool {
        let invalid: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        invalid >= (self.chars / 4).max(4).max(self.stray_lfs * 8)
            && self.control_bytes * 16 >= self.chars
    }
}
