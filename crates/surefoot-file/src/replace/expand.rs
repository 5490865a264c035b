//! Replacing the matches of a regular expression, with references to its groups.

use std::io::{self, ErrorKind, Write};

use regex::bytes::Regex;

use super::document::{Document, View};
use super::output::Output;
use crate::pattern::Pattern;
use crate::text::Encoding;

#[derive(Clone, Debug)]
pub(super) struct Expander {
    pattern: Pattern,
    replacement: String,
    pieces: Vec<Piece>,
}

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Group(usize),
}

impl Expander {
    pub(super) fn new(pattern: &str, replacement: &str) -> io::Result<Expander> {
        let pattern = Pattern::new(pattern)?;
        let pieces = parse(replacement, &pattern.regex)
            .map_err(|message| io::Error::new(ErrorKind::InvalidInput, message))?;
        Ok(Expander { pattern, replacement: replacement.to_owned(), pieces })
    }

    pub(super) fn apply(
        &self,
        old: &[u8],
        named: Option<Encoding>,
        new: &mut dyn Write,
        max_size: u64,
    ) -> io::Result<usize> {
        let touches_line_ends = self.pattern.matches_line_end || self.replacement.contains('\n');
        let view = View {
            raw_bytes: self.pattern.matches_bytes,
            raw_line_ends: self.pattern.names_cr || !touches_line_ends,
            reserved: &[self.pattern.regex.as_str(), &self.replacement],
        };
        let document = Document::open(old, named, view)?;
        document.replace(new, max_size, |text, output| self.run(text, output))
    }

    fn run(&self, text: &[u8], output: &mut Output<'_>) -> io::Result<()> {
        let regex = &self.pattern.regex;
        // Finding groups costs several times as much as finding matches.
        let needs_groups = self.pieces.iter().any(|piece| matches!(piece, Piece::Group(1..)));
        let mut groups = regex.capture_locations();
        let (mut at, mut last_end) = (0, None);
        while at <= text.len() {
            let found = if needs_groups {
                regex.captures_read_at(&mut groups, text, at)
            } else {
                regex.find_at(text, at)
            };
            let Some(found) = found else { break };
            at = found.end() + usize::from(found.is_empty());
            if found.is_empty() && (last_end == Some(found.end()) || self.splits(text, found.end()))
            {
                continue;
            }
            last_end = Some(found.end());
            output.skip(found.range())?;
            for piece in &self.pieces {
                match piece {
                    Piece::Text(literal) => output.insert(literal.as_bytes())?,
                    Piece::Group(0) => output.copy(found.range())?,
                    Piece::Group(index) => {
                        output.copy(groups.get(*index).map_or(0..0, |(start, end)| start..end))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether inserting at `at` would break up a character or a CRLF.
    fn splits(&self, text: &[u8], at: usize) -> bool {
        match text.get(at) {
            Some(0x80..0xC0) => !self.pattern.matches_bytes,
            Some(b'\n') => text[..at].ends_with(b"\r"),
            _ => false,
        }
    }
}

fn parse(replacement: &str, regex: &Regex) -> Result<Vec<Piece>, String> {
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), replacement);
    while let Some((before, after)) = rest.split_once('$') {
        text.push_str(before);
        let name;
        (name, rest) = match after.strip_prefix('{') {
            Some(braced) => braced
                .split_once('}')
                .ok_or("the replacement has a `${` with no `}`; write `$$` for a dollar sign")?,
            None => match after.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_')
            {
                tail if tail.len() < after.len() => after.split_at(after.len() - tail.len()),
                _ => {
                    text.push('$');
                    rest = after.strip_prefix('$').unwrap_or(after);
                    continue;
                }
            },
        };
        pieces.extend([Piece::Text(std::mem::take(&mut text)), Piece::Group(group(name, regex)?)]);
    }
    pieces.push(Piece::Text(text + rest));
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    Ok(pieces)
}

/// The index of the group that has this number or name.
fn group(name: &str, regex: &Regex) -> Result<usize, String> {
    let letters = name.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &name[..name.len() - letters.len()];
    let index = match letters {
        "" => digits.parse().ok().filter(|&index| index < regex.captures_len()),
        _ => regex.capture_names().position(|group| group == Some(name)),
    };
    index.ok_or_else(|| {
        let remedy = if digits.is_empty() || letters.is_empty() {
            "write `$$` for a dollar sign".to_owned()
        } else {
            format!("write `${{{digits}}}{letters}` for group {digits} followed by text")
        };
        format!("the replacement refers to the group `{name}`, which the pattern lacks; {remedy}")
    })
}
