//! Replacing the matches of a regular expression, with references to its groups.

use std::io::{self, ErrorKind};
use std::ops::Range;

use memchr::memchr_iter;
use regex::bytes::Regex;

use super::document::{LineEndView, View};
use super::output::Output;
use crate::pattern::{Matches, Pattern};
use crate::text::{CR, LF};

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

    pub(super) fn view(&self) -> View<'_> {
        let line_ends = match (self.pattern.names_cr, self.replacement.contains('\n')) {
            (true, true) => LineEndView::Shown,
            (false, writes_lf) if writes_lf || self.pattern.matches_line_end => LineEndView::AsLf,
            _ => LineEndView::Ignored,
        };
        let reserved = [self.pattern.regex.as_str(), &self.replacement];
        View { raw_bytes: self.pattern.matches_bytes, line_ends, reserved }
    }

    pub(super) fn is_match(&self, text: &[u8]) -> bool {
        self.pattern.matches(text, false).next().is_some()
    }

    pub(super) fn run(&self, text: &[u8], output: &mut Output<'_>) -> io::Result<()> {
        let converts = self.view().line_ends == LineEndView::Shown
            && (self.pattern.needs_cr || self.drops_every_cr(text));
        let mut matches = self.matches(text);
        while let Some(found) = matches.next() {
            output.skip(found.clone())?;
            let as_written = converts && self.dropped_crs(text, &found, &matches).next().is_some();
            for piece in &self.pieces {
                match piece {
                    Piece::Text(literal) if as_written => {
                        output.insert_as_is(literal.as_bytes())?;
                    }
                    Piece::Text(literal) => output.insert(literal.as_bytes())?,
                    Piece::Group(0) => output.repeat(found.clone())?,
                    Piece::Group(index) => {
                        matches.group(*index).map_or(Ok(()), |group| output.repeat(group))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn matches<'a>(&'a self, text: &'a [u8]) -> Matches<'a> {
        let needs_groups = self.pieces.iter().any(|piece| matches!(piece, Piece::Group(1..)));
        self.pattern.matches(text, needs_groups)
    }

    /// Whether no line end of `text` keeps its CR. That tells `\r?\n`, which is meant to convert
    /// line ends, from `key=.*\r?\n`, which only allows for either kind.
    fn drops_every_cr(&self, text: &[u8]) -> bool {
        let has_lf = memchr::memchr(LF, text).is_some();
        let ends_line = |&cr: &usize| !has_lf || text.get(cr + 1) == Some(&LF);
        let mut left = memchr_iter(CR, text).filter(ends_line).count();
        let mut matches = self.matches(text);
        while left > 0
            && let Some(found) = matches.next()
        {
            left -= self.dropped_crs(text, &found, &matches).filter(ends_line).count();
        }
        left == 0
    }

    /// The offsets of the CRs in the latest match that no group carries into the replacement.
    fn dropped_crs(
        &self,
        text: &[u8],
        found: &Range<usize>,
        matches: &Matches<'_>,
    ) -> impl Iterator<Item = usize> {
        let carries = move |piece: &Piece, cr: &usize| match piece {
            Piece::Text(_) => false,
            Piece::Group(0) => true,
            Piece::Group(index) => matches.group(*index).is_some_and(|group| group.contains(cr)),
        };
        let crs = memchr_iter(CR, &text[found.clone()]).map(|at| found.start + at);
        crs.filter(move |cr| !self.pieces.iter().any(|piece| carries(piece, cr)))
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
