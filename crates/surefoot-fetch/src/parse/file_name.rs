//! The file name that a server or a URL suggests, made safe.

use percent_encoding::percent_decode;
use surefoot_path::Style;

const MAX_BYTES: usize = 255;

/// The safe name in a `Content-Disposition` (RFC 6266), preferring `filename*`.
pub(crate) fn from_disposition(mut value: &[u8]) -> Option<String> {
    let (mut plain, mut extended) = (None, None);
    while !value.is_empty() {
        let (name, argument) = take_parameter(&mut value);
        if name.eq_ignore_ascii_case(b"filename") {
            plain = plain.or_else(|| safe(&decode(&argument)));
        } else if name.eq_ignore_ascii_case(b"filename*") {
            extended = extended.or_else(|| safe(&decode_extended(&argument)?));
        }
    }
    extended.or(plain)
}

/// The safe name at the end of a URL's path, which is still percent-encoded.
pub(crate) fn from_url_path(path: &str) -> Option<String> {
    safe(&decode(&percent_decode(path.as_bytes()).collect::<Vec<u8>>()))
}

/// Reduces `name` to one visible component that every system takes for an ordinary file.
pub(crate) fn safe(name: &str) -> Option<String> {
    let is_padding = |c: char| c == '.' || c.is_whitespace();
    let last = name.rsplit(['/', '\\']).next()?;
    let name = shorten(&last.trim_matches(is_padding).replace(is_unsafe, "_"));
    let name = name.trim_end_matches(is_padding);
    let stem = name.split('.').next().filter(|stem| !stem.is_empty())?;
    // Windows sees a device in `nul.txt` too.
    if Style::Windows.is_local(stem.trim_end()) {
        Some(name.to_owned())
    } else {
        safe(&format!("_{name}"))
    }
}

/// Controls, what Windows forbids, and the marks that make `gpj.exe` read as `exe.jpg`.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '<' | '>' | ':' | '"' | '|' | '?' | '*')
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2066}'..='\u{2069}')
}

/// Cuts the end of the stem, so that the extension survives.
fn shorten(name: &str) -> String {
    let (stem, ext) = match Style::Posix.stem_ext(name) {
        (stem, ext) if ext.len() < MAX_BYTES / 2 => (stem, ext),
        _ => (name, ""),
    };
    let room = stem.len().min(MAX_BYTES - ext.len());
    let end = (0..=room).rfind(|&end| stem.is_char_boundary(end)).unwrap_or(0);
    [&stem[..end], ext].concat()
}

/// Takes `name`, `name=token` or `name="text"` and the `;` after it from the front of `rest`.
fn take_parameter<'a>(rest: &mut &'a [u8]) -> (&'a [u8], Vec<u8>) {
    let name = take_until(rest, b"=;");
    let mut argument = Vec::new();
    if let Some(after) = rest.strip_prefix(b"=") {
        *rest = after.trim_ascii_start();
        argument = take_quoted(rest).unwrap_or_else(|| take_until(rest, b";").to_vec());
    }
    take_until(rest, b";");
    rest.split_off_first();
    (name, argument)
}

fn take_until<'a>(rest: &mut &'a [u8], stops: &[u8]) -> &'a [u8] {
    let end = rest.iter().position(|byte| stops.contains(byte)).unwrap_or(rest.len());
    let taken;
    (taken, *rest) = rest.split_at(end);
    taken.trim_ascii()
}

fn take_quoted(rest: &mut &[u8]) -> Option<Vec<u8>> {
    *rest = rest.strip_prefix(b"\"")?;
    let mut text = Vec::new();
    while let Some(&byte) = rest.split_off_first() {
        match (byte, rest.first()) {
            (b'"', _) => break,
            // Any other backslash comes from a Windows path that nobody escaped.
            (b'\\', Some(b'"' | b'\\')) => text.extend(rest.split_off_first()),
            _ => text.push(byte),
        }
    }
    Some(text)
}

/// Reads `charset'language'percent-encoded` (RFC 8187).
fn decode_extended(argument: &[u8]) -> Option<String> {
    let mut parts = argument.splitn(3, |&byte| byte == b'\'');
    let (charset, encoded) = (parts.next()?, parts.nth(1)?);
    let bytes: Vec<u8> = percent_decode(encoded).collect();
    if charset.eq_ignore_ascii_case(b"utf-8") {
        String::from_utf8(bytes).ok()
    } else {
        charset.eq_ignore_ascii_case(b"iso-8859-1").then(|| latin1(&bytes))
    }
}

/// Bytes of no stated encoding are UTF-8 if they can be, as in browsers.
fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| latin1(bytes), str::to_owned)
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}
