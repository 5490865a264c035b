//! The syntax of git's configuration files.

use super::file::without_bom;

#[derive(Debug)]
pub(super) struct Setting {
    /// As in `core.excludesfile`. Only a quoted subsection keeps its upper case.
    pub(super) key: Vec<u8>,
    /// `None` for a key without `=`, which means true.
    pub(super) value: Option<Vec<u8>>,
}

/// The settings in a file, or the number of the first line that is malformed.
pub(super) fn parse(text: &[u8]) -> Result<Vec<Setting>, usize> {
    let text = without_bom(text);
    let mut rest = text;
    settings(&mut rest).ok_or_else(|| {
        text[..(text.len() - rest.len()).saturating_sub(1)].split(|&byte| byte == b'\n').count()
    })
}

fn settings(text: &mut &[u8]) -> Option<Vec<Setting>> {
    let (mut section, mut settings) = (Vec::new(), Vec::new());
    loop {
        take_while(text, u8::is_ascii_whitespace);
        let name = take_while(text, |&byte| byte.is_ascii_alphanumeric() || byte == b'-');
        take_while(text, |byte| matches!(byte, b' ' | b'\t' | b'\r'));
        let key = || [&section, &b"."[..], &name.to_ascii_lowercase()].concat();
        match (name, text.split_off_first()) {
            ([], None) => return Some(settings),
            ([], Some(b'#' | b';')) => skip_comment(text),
            ([], Some(b'[')) => section = header(text)?,
            ([_, ..], None | Some(b'\n')) => settings.push(Setting { key: key(), value: None }),
            ([_, ..], Some(b'=')) => {
                settings.push(Setting { key: key(), value: Some(value(text)?) });
            }
            _ => return None,
        }
    }
}

/// Takes what follows a `[`.
fn header(text: &mut &[u8]) -> Option<Vec<u8>> {
    let name = take_while(text, |&byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte));
    let mut section = name.to_ascii_lowercase();
    take_while(text, |byte| matches!(byte, b' ' | b'\t'));
    if let [b'"', rest @ ..] = *text {
        *text = rest;
        section.push(b'.');
        loop {
            match *text.split_off_first()? {
                b'"' => break,
                b'\n' => return None,
                b'\\' => section.push(*text.split_off_first()?),
                byte => section.push(byte),
            }
        }
    }
    (*text.split_off_first()? == b']').then_some(section)
}

/// Takes what follows a `=`. White space at either end counts only within quotes.
fn value(text: &mut &[u8]) -> Option<Vec<u8>> {
    let (mut value, mut kept, mut quoted) = (Vec::new(), 0, false);
    while let Some(&byte) = text.split_off_first().filter(|&&byte| byte != b'\n') {
        match byte {
            b'#' | b';' if !quoted => {
                skip_comment(text);
                continue;
            }
            _ if byte.is_ascii_whitespace() && !quoted => {
                value.extend((!value.is_empty()).then_some(byte));
                continue;
            }
            b'"' => quoted = !quoted,
            b'\\' => {
                *text = text.strip_prefix(b"\r").unwrap_or(text);
                match text.split_off_first() {
                    None | Some(b'\n') => {}
                    Some(b'b') => value.push(8),
                    Some(b'n') => value.push(b'\n'),
                    Some(b't') => value.push(b'\t'),
                    Some(&escaped @ (b'\\' | b'"')) => value.push(escaped),
                    Some(_) => return None,
                }
            }
            _ => value.push(byte),
        }
        kept = value.len();
    }
    value.truncate(kept);
    (!quoted).then_some(value)
}

fn skip_comment(text: &mut &[u8]) {
    take_while(text, |&byte| byte != b'\n');
}

fn take_while<'a>(text: &mut &'a [u8], test: impl Fn(&u8) -> bool) -> &'a [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| test(byte)).count());
    *text = rest;
    taken
}
