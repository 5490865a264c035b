//! Character classes such as `[a-z_-]` and `[[:digit:]]`, read as bash reads them.

use std::ops::RangeInclusive;

use super::unit::Unit;

/// A backslash escapes wherever it is not the separator.
pub(super) const ESCAPES: bool = std::path::MAIN_SEPARATOR != '\\';

type Test = fn(char) -> bool;

/// Outside ASCII, these follow the UTF-8 locales of glibc.
const NAMED: [(&str, Test); 14] = [
    ("alnum", is_alnum),
    ("alpha", |c| is_alnum(c) && !c.is_ascii_digit()),
    ("ascii", |c| c.is_ascii()),
    ("blank", |c| is_space(c) && (c == '\t' || !is_control(c))),
    ("cntrl", is_control),
    ("digit", |c| c.is_ascii_digit()),
    ("graph", is_graph),
    ("lower", char::is_lowercase),
    ("print", |c| !is_control(c)),
    ("punct", |c| is_graph(c) && !is_alnum(c)),
    ("space", is_space),
    ("upper", char::is_uppercase),
    ("word", |c| is_alnum(c) || c == '_'),
    ("xdigit", |c| c.is_ascii_hexdigit()),
];

/// What POSIX calls the characters that are awkward to write in a class, as in `[.hyphen.]`.
const SYMBOLS: [(&str, char); 13] = [
    ("backslash", '\\'),
    ("circumflex", '^'),
    ("colon", ':'),
    ("comma", ','),
    ("exclamation-mark", '!'),
    ("hyphen", '-'),
    ("left-square-bracket", '['),
    ("newline", '\n'),
    ("period", '.'),
    ("right-square-bracket", ']'),
    ("space", ' '),
    ("tab", '\t'),
    ("underscore", '_'),
];

#[derive(Debug)]
pub(super) struct Class {
    negated: bool,
    ranges: Vec<RangeInclusive<Unit>>,
    named: Vec<Test>,
}

impl Class {
    /// Takes what follows a `[` from the front of `text`, or says what is wrong with it.
    pub(super) fn take(text: &mut &[u8]) -> Result<Class, String> {
        let negated = matches!(text, [b'!' | b'^', ..]);
        *text = &text[usize::from(negated)..];
        let mut class = Class { negated, ranges: Vec::new(), named: Vec::new() };
        // The first member is taken before looking for the end, so it can be a `]`.
        loop {
            class.take_member(text)?;
            if let [b']', rest @ ..] = *text {
                *text = rest;
                return Ok(class);
            }
        }
    }

    fn take_member(&mut self, text: &mut &[u8]) -> Result<(), String> {
        if let Some(name) = take_word(text, b':') {
            self.named.push(named(name)?);
        } else if let Some(unit) = take_enclosed(text, b'=') {
            self.ranges.push(unit..=unit);
        } else {
            let low = take_character(text)?;
            let is_range = matches!(text, [b'-', next, ..] if *next != b']');
            *text = &text[usize::from(is_range)..];
            self.ranges.push(low..=if is_range { take_character(text)? } else { low });
        }
        Ok(())
    }

    /// The only character that matches, if the class is written as one character.
    pub(super) fn sole(&self) -> Option<char> {
        let ([range], [], false) = (&*self.ranges, &*self.named, self.negated) else { return None };
        match *range.start() {
            Unit::Char(c) if range.start() == range.end() => Some(c),
            _ => None,
        }
    }

    pub(super) fn matches(&self, unit: Unit) -> bool {
        let listed = |unit: Unit| self.ranges.iter().any(|range| range.contains(&unit));
        let found = match unit {
            Unit::Char(c) => listed(unit) || self.named.iter().any(|test| test(c)),
            Unit::Byte(_) => listed(unit) || listed(Unit::Char(char::REPLACEMENT_CHARACTER)),
        };
        found != self.negated
    }
}

/// Takes something that can be one end of a range.
fn take_character(text: &mut &[u8]) -> Result<Unit, String> {
    if let Some(unit) = take_enclosed(text, b'.') {
        return Ok(unit);
    } else if let Some(name) = take_word(text, b'.') {
        let known = SYMBOLS.iter().find(|(known, _)| *known == name);
        return known.map(|&(_, c)| Unit::Char(c)).ok_or_else(|| {
            format!(r#""[.{name}.]" is not a known character; write the character itself"#)
        });
    }
    if ESCAPES && let [b'\\', rest @ ..] = *text {
        *text = rest;
    }
    Unit::take(text).ok_or_else(|| {
        r#"a "[" is never closed; add a "]", or write "[[]" to match a "[" itself"#.to_owned()
    })
}

/// Takes the likes of `[.a.]`, where `mark` is the dot.
fn take_enclosed(text: &mut &[u8], mark: u8) -> Option<Unit> {
    let mut rest = text.strip_prefix(&[b'[', mark])?;
    let unit = Unit::take(&mut rest)?;
    *text = rest.strip_prefix(&[mark, b']'])?;
    Some(unit)
}

/// Takes the likes of `[:alpha:]`, where `mark` is the colon.
fn take_word<'a>(text: &mut &'a [u8], mark: u8) -> Option<&'a str> {
    let rest = text.strip_prefix(&[b'[', mark])?;
    let len = rest.iter().take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'-').count();
    let word = str::from_utf8(&rest[..len]).ok().filter(|word| !word.is_empty())?;
    *text = rest[len..].strip_prefix(&[mark, b']'])?;
    Some(word)
}

fn named(name: &str) -> Result<Test, String> {
    NAMED.iter().find(|(known, _)| *known == name).map(|&(_, test)| test).ok_or_else(|| {
        let known = NAMED.map(|(known, _)| known).join(", ");
        format!(r#""[:{name}:]" is not a known class; the names are {known}"#)
    })
}

fn is_alnum(c: char) -> bool {
    // Superscripts, fractions and circled numbers are numeric, but they are not digits.
    let is_symbol = matches!(c, '\u{80}'..='\u{FF}' | '\u{2000}'..='\u{33FF}');
    c.is_alphabetic() || c.is_numeric() && !is_symbol
}

fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

fn is_graph(c: char) -> bool {
    !is_control(c) && !is_space(c)
}

/// A space that forbids a line break does not count.
fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{85}' | '\u{A0}' | '\u{2007}' | '\u{202F}')
}
