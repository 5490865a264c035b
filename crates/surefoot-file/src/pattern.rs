//! A regular expression, compiled for text with any line ends.

use std::fmt::Display;
use std::io::{self, ErrorKind};

use regex::bytes::{Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) regex: Regex,
    /// It spells out a CR, so its author has taken charge of line ends.
    pub(crate) names_cr: bool,
    /// A match can hold a CR or an LF.
    pub(crate) matches_line_end: bool,
    /// It can match bytes that are not UTF-8, as `(?-u:\xE9)` does.
    pub(crate) matches_bytes: bool,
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
        })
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
