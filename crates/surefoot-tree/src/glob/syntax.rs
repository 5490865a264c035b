//! From a pattern's text to a list of instructions.
//!
//! Braces become branches and are never multiplied out, so the list is as long as the text. Every
//! branch leads forwards, which lets one pass in order follow them all.

use std::io::{self, ErrorKind};
use std::path::is_separator;

use surefoot_path::Pattern;

use crate::sys;

/// A backslash escapes wherever it is not the separator.
const ESCAPES: bool = std::path::MAIN_SEPARATOR != '\\';

#[derive(Debug)]
pub(super) enum Op {
    Literal(Unit),
    AnyUnit,
    Class(Box<Pattern>),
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

/// A character, or a byte that is part of none.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Unit {
    Char(char),
    Byte(u8),
}

impl Unit {
    /// Takes one from the front of `bytes`.
    pub(super) fn take(bytes: &mut &[u8]) -> Option<Unit> {
        let &first = bytes.first()?;
        let decoded = match first.is_ascii() {
            true => Some(char::from(first)),
            false => bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next(),
        };
        *bytes = &bytes[decoded.map_or(1, char::len_utf8)..];
        Some(decoded.map_or(Unit::Byte(first), Unit::Char))
    }

    /// What a class sees.
    pub(super) fn as_str(self, buffer: &mut [u8; 4]) -> &str {
        match self {
            Unit::Char(c) => c.encode_utf8(buffer),
            Unit::Byte(_) => "\u{FFFD}",
        }
    }

    pub(super) fn append_to(self, bytes: &mut Vec<u8>) {
        match self {
            Unit::Char(_) => bytes.extend(self.as_str(&mut [0; 4]).bytes()),
            Unit::Byte(byte) => bytes.push(byte),
        }
    }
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
                let group = groups.pop().ok_or_else(|| malformed(r#"a "}" has no "{""#))?;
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
                ops.push(escaped.ok_or_else(|| malformed("its last backslash escapes nothing"))?);
            }
            _ => ops.push(literal(unit)),
        }
    }
    if !groups.is_empty() {
        return Err(malformed(r#"a "{" is never closed"#));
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

/// Takes what follows a `[`. But for `!`, a class is as in any other pattern.
fn class(text: &mut &[u8]) -> io::Result<Op> {
    let whole = *text;
    loop {
        match text.split_off_first().ok_or_else(|| malformed(r#"a "[" is never closed"#))? {
            b']' => break,
            b'\\' if ESCAPES => *text = text.get(1..).unwrap_or_default(),
            _ => {}
        }
    }
    let written = &whole[..whole.len() - text.len()];
    let class = match written.strip_prefix(b"!") {
        Some(members) => [b"[^", members].concat(),
        None => [b"[", written].concat(),
    };
    Pattern::new(&*sys::os_str(&class)).map(|class| Op::Class(Box::new(class))).map_err(|_| {
        malformed(format!(r#"the class "[{}" is malformed"#, String::from_utf8_lossy(written)))
    })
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
