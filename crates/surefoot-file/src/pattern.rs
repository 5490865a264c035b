//! A regular expression, compiled for text with any line ends.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::ops::Range;

use regex::bytes::{CaptureLocations, Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::text::{CR, LF, Newlines};

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) regex: Regex,
    /// It spells out a CR, so it is shown line ends as they are.
    pub(crate) names_cr: bool,
    /// Every match holds a CR.
    pub(crate) needs_cr: bool,
    /// A match can hold a CR or an LF.
    pub(crate) matches_line_end: bool,
    /// It can match bytes that are not UTF-8, as `(?-u:\xE9)` does.
    pub(crate) matches_bytes: bool,
    /// It matches an empty text, although that has no lines.
    matches_nothing: bool,
    /// It matches after a text's last line end, although no line starts or ends there.
    matches_after_lines: bool,
}

impl Pattern {
    pub(crate) fn new(pattern: &str) -> io::Result<Pattern> {
        let invalid = |cause: &dyn Display| {
            io::Error::new(
                ErrorKind::InvalidInput,
                format!("bad regex pattern `{pattern}`: {cause}"),
            )
        };
        let invalid_at = |kind: &dyn Display, span: &ast::Span| {
            invalid(&format_args!("{kind} at byte {}", span.start.offset))
        };
        let ast = ast::parse::Parser::new()
            .parse(pattern)
            .map_err(|error| invalid_at(error.kind(), error.span()))?;
        let hir = (TranslatorBuilder::new().utf8(false).crlf(true).build())
            .translate(pattern, &ast)
            .map_err(|error| invalid_at(error.kind(), error.span()))?;
        Ok(Pattern {
            regex: RegexBuilder::new(pattern)
                .crlf(true)
                .build()
                .map_err(|error| invalid(&error))?,
            names_cr: ast::visit(&ast, StopAtCr).is_err(),
            matches_line_end: can_match(&hir, b'\n') || can_match(&hir, b'\r'),
            matches_bytes: !hir.properties().is_utf8(),
            needs_cr: needs_cr(&hir),
            matches_nothing: matches_outside_lines(&hir, true),
            matches_after_lines: matches_outside_lines(&hir, false),
        })
    }

    /// The first match in `text`, with its line ends as they are there.
    pub(crate) fn find_in(&self, text: &str) -> io::Result<Option<String>> {
        let hides_cr = self.matches_line_end && !self.names_cr;
        let converted = hides_cr.then(|| Newlines::convert(text.as_bytes())).flatten();
        let (text, newlines) = match &converted {
            Some((text, newlines)) => (&**text, newlines),
            None => (text.as_bytes(), &Newlines::default()),
        };
        let Some(found) = self.matches(text, false).next() else { return Ok(None) };
        let mut bytes = Vec::new();
        newlines.restore(text, found, &mut bytes)?;
        Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// The matches in `text`. Finding their groups too costs several times as much.
    pub(crate) fn matches<'a>(&'a self, text: &'a [u8], with_groups: bool) -> Matches<'a> {
        let groups = with_groups.then(|| self.regex.capture_locations());
        Matches { pattern: self, text, groups, at: 0, last_end: None }
    }

    /// Whether an empty match at `at` counts. It must not break up a character or a CRLF.
    fn accepts_empty(&self, text: &[u8], at: usize) -> bool {
        match (text[..at].last(), text.get(at)) {
            (_, Some(0x80..0xC0)) => self.matches_bytes,
            (Some(&CR), Some(&LF)) => false,
            (Some(&(CR | LF)), None) => self.matches_after_lines,
            (None, None) => self.matches_nothing,
            _ => true,
        }
    }
}

pub(crate) struct Matches<'a> {
    pattern: &'a Pattern,
    text: &'a [u8],
    groups: Option<CaptureLocations>,
    at: usize,
    last_end: Option<usize>,
}

impl Matches<'_> {
    /// Where a group of the latest match is, if it took part and groups were asked for.
    #[inline]
    pub(crate) fn group(&self, index: usize) -> Option<Range<usize>> {
        self.groups.as_ref()?.get(index).map(|(start, end)| start..end)
    }
}

impl Iterator for Matches<'_> {
    type Item = Range<usize>;

    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        let Matches { pattern, text, .. } = *self;
        while self.at <= text.len() {
            let found = match &mut self.groups {
                Some(groups) => pattern.regex.captures_read_at(groups, text, self.at)?,
                None => pattern.regex.find_at(text, self.at)?,
            };
            let end = found.end();
            self.at = end + usize::from(found.is_empty());
            if !found.is_empty() || self.last_end != Some(end) && pattern.accepts_empty(text, end) {
                self.last_end = Some(end);
                return Some(found.range());
            }
        }
        None
    }
}

/// Whether `hir` matches at the end of a text that is empty or ends with a line end, given that
/// the `^` and `$` of lines do not.
fn matches_outside_lines(hir: &Hir, text_is_empty: bool) -> bool {
    let holds = |sub| matches_outside_lines(sub, text_is_empty);
    match hir.kind() {
        HirKind::Empty => true,
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Look(Look::Start) => text_is_empty,
        HirKind::Look(look) => matches!(
            look,
            Look::End
                | Look::WordAsciiNegate
                | Look::WordUnicodeNegate
                | Look::WordStartHalfAscii
                | Look::WordStartHalfUnicode
                | Look::WordEndHalfAscii
                | Look::WordEndHalfUnicode
        ),
        HirKind::Repetition(repetition) => repetition.min == 0 || holds(&repetition.sub),
        HirKind::Capture(capture) => holds(&capture.sub),
        HirKind::Concat(subs) => subs.iter().all(holds),
        HirKind::Alternation(subs) => subs.iter().any(holds),
    }
}

/// Whether every match of `hir` holds a CR.
fn needs_cr(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&CR),
        HirKind::Repetition(repetition) if repetition.min == 0 => false,
        HirKind::Alternation(subs) => subs.iter().all(needs_cr),
        other => other.subs().iter().any(needs_cr),
    }
}

/// Whether any part of `hir` matches the ASCII character `byte`.
fn can_match(hir: &Hir, byte: u8) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&byte),
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&byte))
        }
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&byte.into()))
        }
        other => other.subs().iter().any(|sub| can_match(sub, byte)),
    }
}

struct StopAtCr;

impl ast::Visitor for StopAtCr {
    type Output = ();
    type Err = ();

    fn finish(self) -> Result<(), ()> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), ()> {
        match ast {
            Ast::Literal(literal) if literal.c == '\r' => Err(()),
            _ => Ok(()),
        }
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), ()> {
        match item {
            ClassSetItem::Literal(literal) if literal.c == '\r' => Err(()),
            _ => Ok(()),
        }
    }
}
