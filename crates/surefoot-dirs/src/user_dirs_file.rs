//! Reading `user-dirs.dirs`, whose lines are shell assignments: `XDG_MUSIC_DIR="$HOME/Muzyka"`.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::{disk, sys};

/// Thousands of times the size of a real one.
const MAX_SIZE: u64 = 1 << 20;

/// The last value that `file` gives to `variable`: an absolute path, or one that starts with `~`.
pub(crate) fn look_up(file: &Path, variable: &str) -> io::Result<Option<OsString>> {
    let content = match disk::metadata(file)? {
        Some(metadata) if metadata.len() > MAX_SIZE => {
            return Err(io::Error::new(ErrorKind::FileTooLarge, "it is larger than 1 MiB"));
        }
        Some(metadata) if metadata.len() > 0 => fs::read(file)?,
        // A FIFO or a device has no length either, and reading one might never end.
        _ => return Ok(None),
    };
    if content.contains(&0) {
        return Err(io::Error::new(
            ErrorKind::InvalidData,
            "it is UTF-16 or binary; save it as UTF-8",
        ));
    }
    let content = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content);
    let line_end = if content.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = content.split(|&byte| byte == line_end).zip(1..);
    let assignments = lines.filter_map(|(line, number)| Some((assigned(line, variable)?, number)));
    let Some((word, number)): Option<(&[u8], usize)> = assignments.last() else {
        return Ok(None);
    };
    let value = evaluate(word).and_then(sys::from_bytes).ok_or_else(|| {
        let why = format!(r#"line {number} must be {variable}="$HOME/name" or {variable}="/path""#);
        io::Error::new(ErrorKind::InvalidData, why)
    })?;
    Ok(Some(value).filter(|value| !value.is_empty()))
}

/// What follows the `=`, if the line assigns to `variable`.
fn assigned<'a>(line: &'a [u8], variable: &str) -> Option<&'a [u8]> {
    let line = line.trim_ascii();
    let line = line.strip_prefix(b"export").unwrap_or(line).trim_ascii_start();
    let rest = line.strip_prefix(variable.as_bytes())?.trim_ascii_start();
    Some(rest.strip_prefix(b"=")?.trim_ascii_start())
}

/// Takes out quotes, escapes and a comment. `None` means that the word is malformed, or that it
/// expands something other than a leading `$HOME`.
fn evaluate(mut word: &[u8]) -> Option<Vec<u8>> {
    let mut value = Vec::new();
    let mut quote = None;
    while let [byte, rest @ ..] = word {
        word = rest;
        match (quote, *byte) {
            (Some(open), byte) if byte == open => quote = None,
            (Some(b'\''), byte) => value.push(byte),
            (None, b'"' | b'\'') => quote = Some(*byte),
            (None, b' ' | b'\t' | b';') => {
                matches!(rest.trim_ascii_start(), [] | [b'#', ..]).then_some(())?;
                break;
            }
            (_, b'\\') => match rest.split_first()? {
                (next, rest) if quote.is_none() || br#"$`"\"#.contains(next) => {
                    value.push(*next);
                    word = rest;
                }
                _ => value.push(b'\\'),
            },
            (_, b'$') if value.is_empty() => {
                word = rest.strip_prefix(b"HOME").or_else(|| rest.strip_prefix(b"{HOME}"))?;
                value.push(b'~');
            }
            (_, b'$') if !matches!(rest, [] | [b'"' | b'/' | b' ', ..]) => return None,
            (_, b'`') => return None,
            (_, byte) => value.push(byte),
        }
    }
    // The format has no relative paths. This also catches another variable, such as `$HOMES`.
    let is_rooted = matches!(value.as_slice(), [] | [b'~'] | [b'~', b'/', ..] | [b'/', ..]);
    (quote.is_none() && is_rooted).then_some(value)
}
