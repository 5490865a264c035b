//! Recognizing a file that is partly UTF-16 and partly not.
//!
//! Windows PowerShell's `>>` adds UTF-16 to any file, and `echo >>` in other shells adds 8-bit
//! text to any file. What gives either away is a line end in the other encoding.

use std::io::{self, ErrorKind};
use std::ops::Range;

use super::unmarked::is_control;
use super::{CR, Encoding, LF, Order, Place};

/// How many bytes before a line are needed to judge it.
pub(crate) const CONTEXT: usize = 8;

/// The offset in `bytes` of text in a foreign encoding within `part`, which is one line or several.
pub(crate) fn find(encoding: Encoding, bytes: &[u8], part: Range<usize>) -> Option<usize> {
    match encoding {
        Encoding::Utf16(order) => {
            find_narrow(order, &bytes[part.clone()]).map(|at| part.start + at)
        }
        Encoding::Utf32(_) => None,
        _ => find_wide(bytes, part),
    }
}

/// The error for foreign text at `place` in a file that is otherwise in `encoding`.
pub(crate) fn error(encoding: Encoding, place: Place) -> io::Error {
    let foreign = if encoding.width() == 1 { "UTF-16" } else { "ASCII or UTF-8" };
    let message = format!(
        "it has mixed encodings: it starts as {}, but the text at {place} is {foreign}, as happens \
         when `>>` in PowerShell and another program write to one file; save it in one encoding, \
         or read it as bytes",
        encoding.name()
    );
    io::Error::new(ErrorKind::InvalidData, message)
}

/// The start of the first line of `part` that is UTF-16.
fn find_wide(bytes: &[u8], part: Range<usize>) -> Option<usize> {
    // The line ends on both sides of the part count, and so does the byte after the second.
    let around = part.start.saturating_sub(1)..bytes.len().min(part.end + 1);
    memchr::memchr(0, &bytes[around.start..bytes.len().min(around.end + 1)])?;
    let is_own = |&lf: &usize| lf >= part.start || bytes.get(lf + 1) == Some(&0);
    let mut lfs = memchr::memchr_iter(LF, &bytes[around.clone()]).map(|at| around.start + at);
    let end = lfs.find(|lf| is_own(lf) && is_wide_line_end(bytes, *lf)).or_else(|| {
        let unfinished = &bytes[part.clone()];
        letters_before(Order::Little, unfinished, 6).then_some(part.end)
    })?;
    let before = &bytes[part.start..end.max(part.start)];
    Some(part.start + memchr::memrchr(LF, before).map_or(0, |lf| lf + 1))
}

/// Whether the byte at `lf` is half of a UTF-16 line end.
fn is_wide_line_end(bytes: &[u8], lf: usize) -> bool {
    let (before, nul_follows) = (&bytes[..lf], bytes.get(lf + 1) == Some(&0));
    match before.strip_suffix(b"\0") {
        Some(rest) => {
            rest.ends_with(&[CR])
                || nul_follows && letters_before(Order::Little, before, 1)
                || letters_before(Order::Big, rest, 3)
        }
        None => nul_follows && letters_before(Order::Little, before, 3),
    }
}

/// Whether `bytes` end with `count` characters of an alphabet in UTF-16.
fn letters_before(order: Order, bytes: &[u8], count: usize) -> bool {
    let is_letter = |unit| is_control(unit >> 8) && !is_control(unit);
    (bytes.len().checked_sub(2 * count))
        .is_some_and(|start| Encoding::Utf16(order).units(&bytes[start..]).all(is_letter))
}

/// The start of the first 8-bit text in `bytes`, which are otherwise UTF-16.
fn find_narrow(order: Order, bytes: &[u8]) -> Option<usize> {
    let encoding = Encoding::Utf16(order);
    memchr::memchr_iter(LF, bytes).find_map(|lf| {
        let unit = encoding.unit(&bytes[lf & !1..]);
        let (line, crlf) =
            bytes[..lf].strip_suffix(&[CR]).map_or((&bytes[..lf], false), |l| (l, true));
        // The byte of an LF is also in ordinary characters, such as 上 and the letters of Gujarati.
        let needed = match unit {
            Some(0x000A) => return None,
            Some(0x0A0D) => 0,
            _ if crlf => 3,
            None => 5,
            Some(0x0A00..0x0B00) if lf + 1 == bytes.len() => 7,
            Some(_) if lf + 1 == bytes.len() && line.last_chunk::<24>()?.contains(&b' ') => 24,
            Some(_) => return None,
        };
        let is_narrow = |&at: &usize| match line[at] {
            LF => encoding.unit(&bytes[at & !1..]) != Some(LF.into()),
            byte => matches!(byte, b' '..=b'~' | b'\t'),
        };
        let len = (0..line.len()).rev().take_while(is_narrow).count();
        (len >= needed).then(|| line.len() - len)
    })
}
