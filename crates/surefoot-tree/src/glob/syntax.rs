//! From a pattern's text to a list of instructions.
//!
//! Braces become branches and are never multiplied out, so the list is as long as the text. Every
//! branch leads forwards, which lets one pass in order follow them all.

use std::io::{self, ErrorKind};
use std::path::is_separator;

use super::class::{Class, ESCAPES};
use super::unit::Unit;

/// The characters that stand for themselves only as a class of one. A backslash is escaped instead.
const SPECIAL: &[u8] = b"*?[{,}";

const UNCLOSED_BRACE: &str =
    r#"a "{" is never closed; add a "}", or write "[{]" to match a "{" itself"#;
const UNOPENED_BRACE: &str = r#"a "}" has no "{"; write "[}]" to match a "}" itself"#;
const LAST_BACKSLASH: &str =
    r#"its last backslash escapes nothing; write "\\" to match one, or "/" between directories"#;

#[derive(Debug)]
pub(super) enum Op {
    Literal(Unit),
    AnyUnit,
    Class(Box<Class>),
    Star,
    /// A `**` that is a whole component. It is `last` if the pattern may end with it.
    Globstar {
        last: bool,
    },
    Separator,
    /// Go on, and also from there.
    Fork(usize),
    Jump(usize),
    End,
}

/// A `{` that is not yet closed.
struct Group {
    /// The instruction before the current alternative.
    fork: usize,
    /// The instructions that end the earlier alternatives.
    exits: Vec<usize>,
}

pub(super) fn parse(mut text: &[u8]) -> io::Result<Vec<Op>> {
    let mut ops = Vec::new();
    let mut groups: Vec<Group> = Vec::new();
    while let Some(unit) = Unit::take(&mut text) {
        let here = ops.len();
        // What leads on to the next instruction until its real target is known.
        let pending = |at: usize| Op::Jump(at + 1);
        match (unit, groups.last_mut()) {
            (Unit::Char('{'), _) => {
                groups.push(Group { fork: here, exits: Vec::new() });
                ops.push(pending(here));
            }
            (Unit::Char(','), Some(group)) => {
                ops[group.fork] = Op::Fork(here + 1);
                group.exits.push(here);
                group.fork = here + 1;
                ops.extend([pending(here), pending(here + 1)]);
            }
            (Unit::Char('}'), _) => {
                let group = groups.pop().ok_or_else(|| malformed(UNOPENED_BRACE))?;
                group.exits.into_iter().for_each(|exit| ops[exit] = Op::Jump(here));
            }
            (Unit::Char('*'), _) => {
                let more = text.iter().take_while(|&&byte| byte == b'*').count();
                text = &text[more..];
                ops.push(if more == 1 { Op::Globstar { last: false } } else { Op::Star });
            }
            (Unit::Char('?'), _) => ops.push(Op::AnyUnit),
            (Unit::Char('['), _) => ops.push(class(&mut text)?),
            (Unit::Char('\\'), _) if ESCAPES => {
                let escaped = Unit::take(&mut text).map(literal);
                ops.push(escaped.ok_or_else(|| malformed(LAST_BACKSLASH))?);
            }
            _ => ops.push(literal(unit)),
        }
    }
    if !groups.is_empty() {
        return Err(malformed(UNCLOSED_BRACE));
    }
    ops.push(Op::End);
    settle_globstars(&mut ops);
    Ok(ops)
}

fn literal(unit: Unit) -> Op {
    match unit {
        Unit::Char(c) if is_separator(c) => Op::Separator,
        _ => Op::Literal(unit),
    }
}

/// Takes what follows a `[`.
fn class(text: &mut &[u8]) -> io::Result<Op> {
    let class = Class::take(text).map_err(malformed)?;
    Ok(match class.sole() {
        // An escaped name is then looked up directly, even in a directory that cannot be read.
        Some(c) if c.is_ascii() && SPECIAL.contains(&(c as u8)) => Op::Literal(Unit::Char(c)),
        _ => Op::Class(Box::new(class)),
    })
}

/// Adds a pattern that matches exactly `text`.
pub(super) fn escape(text: &[u8], pattern: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'\\' if ESCAPES => pattern.extend(br"\\"),
            _ if SPECIAL.contains(&byte) => pattern.extend([b'[', byte, b']']),
            _ => pattern.push(byte),
        }
    }
}

/// Turns each `**` that may share its component with something else into a plain star.
fn settle_globstars(ops: &mut [Op]) {
    // For each instruction, whether part of a name may come just before it.
    let mut after_text = vec![false; ops.len() + 1];
    for (at, op) in ops.iter().enumerate() {
        let inherited = after_text[at];
        match *op {
            Op::Jump(to) => after_text[to] |= inherited,
            Op::Fork(to) => [at + 1, to].into_iter().for_each(|to| after_text[to] |= inherited),
            Op::Separator | Op::End => {}
            _ => after_text[at + 1] = true,
        }
    }
    // And whether it may lead straight to part of a name, or to the end.
    let (mut to_text, mut to_end) = (vec![false; ops.len()], vec![false; ops.len()]);
    for (at, op) in ops.iter_mut().enumerate().rev() {
        (to_text[at], to_end[at]) = match *op {
            Op::Jump(to) => (to_text[to], to_end[to]),
            Op::Fork(to) => (to_text[to] || to_text[at + 1], to_end[to] || to_end[at + 1]),
            Op::Separator => (false, false),
            Op::End => (false, true),
            _ => (true, false),
        };
        if let Op::Globstar { .. } = op {
            let shared = after_text[at] || to_text[at + 1];
            *op = if shared { Op::Star } else { Op::Globstar { last: to_end[at + 1] } };
        }
    }
}

fn malformed(why: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, why.into())
}
