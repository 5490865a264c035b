//! Git's wildcards, within one name.
//!
//! They differ from those of `glob`: they match bytes and not characters, braces mean nothing, a
//! backslash escapes on Windows too, and a malformed pattern matches nothing.

use std::iter;

/// What `core.ignoreCase` says. Git ignores the case of ASCII letters only.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(super) enum Case {
    #[default]
    Sensitive,
    Ignored,
}

impl Case {
    pub(super) fn equal(self, a: &[u8], b: &[u8]) -> bool {
        if self == Case::Ignored { a.eq_ignore_ascii_case(b) } else { a == b }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    const ALL: ByteSet = ByteSet([u64::MAX; 4]);

    fn insert(&mut self, byte: u8, case: Case) {
        let spellings = match case {
            Case::Sensitive => [byte; 2],
            Case::Ignored => [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()],
        };
        spellings.iter().for_each(|byte| self.0[usize::from(byte / 64)] |= 1 << (byte % 64));
    }

    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(super) fn bytes(self) -> impl Iterator<Item = u8> {
        iter::zip([0, 64, 128, 192], self.0).flat_map(|(base, mut word): (u8, u64)| {
            iter::from_fn(move || {
                let bit = (word != 0).then(|| word.trailing_zeros() as u8)?;
                word &= word - 1;
                Some(base + bit)
            })
        })
    }
}

#[derive(Debug)]
enum Token {
    Star,
    OneOf(ByteSet),
}

/// The part of a rule between two slashes.
#[derive(Debug)]
pub(super) struct Wildcard(Vec<Token>);

impl Wildcard {
    pub(super) fn any_name() -> Wildcard {
        Wildcard(vec![Token::Star])
    }

    /// Cuts a pattern at its slashes. `None` if it is malformed.
    pub(super) fn split(mut text: &[u8], case: Case) -> Option<Vec<Wildcard>> {
        let mut parts = vec![Wildcard(Vec::new())];
        while let Some(&byte) = text.split_off_first() {
            let token = match byte {
                b'*' => Token::Star,
                b'?' => Token::OneOf(ByteSet::ALL),
                b'[' => Token::OneOf(class(&mut text, case)?),
                _ => match unescaped(byte, &mut text)? {
                    b'/' => {
                        parts.push(Wildcard(Vec::new()));
                        continue;
                    }
                    literal => {
                        let mut set = ByteSet::default();
                        set.insert(literal, case);
                        Token::OneOf(set)
                    }
                },
            };
            parts.last_mut()?.0.push(token);
        }
        Some(parts)
    }

    /// Whether this is two or more stars and nothing else.
    pub(super) fn is_globstar(&self) -> bool {
        self.0.len() > 1 && self.0.iter().all(|token| matches!(token, Token::Star))
    }

    /// The bytes that a matching name can start with, and those that it can end with.
    pub(super) fn ends(&self) -> [ByteSet; 2] {
        [self.0.first(), self.0.last()].map(|token| match token {
            Some(Token::OneOf(set)) => *set,
            Some(Token::Star) => ByteSet::ALL,
            None => ByteSet::default(),
        })
    }

    pub(super) fn matches(&self, mut name: &[u8]) -> bool {
        // What follows the last star has only one possible place, and rules out most names.
        let mut tokens = &*self.0;
        while let [earlier @ .., Token::OneOf(set)] = tokens {
            match name.split_off_last() {
                Some(&byte) if set.contains(byte) => tokens = earlier,
                _ => return false,
            }
        }
        // Only the latest star ever has to take more, so the time is at most quadratic.
        let mut retry = None;
        loop {
            match (tokens, name) {
                ([], _) => return name.is_empty(),
                ([Token::Star], _) => return true,
                ([Token::Star, later @ ..], _) => (tokens, retry) = (later, Some((later, name))),
                ([Token::OneOf(set), later @ ..], [byte, rest @ ..]) if set.contains(*byte) => {
                    (tokens, name) = (later, rest);
                }
                _ => {
                    let Some((later, [_, rest @ ..])) = retry else { return false };
                    (tokens, name, retry) = (later, rest, Some((later, rest)));
                }
            }
        }
    }
}

/// `byte`, or the byte after it if it is a backslash.
fn unescaped(byte: u8, text: &mut &[u8]) -> Option<u8> {
    if byte == b'\\' { text.split_off_first().copied() } else { Some(byte) }
}

/// Takes what follows a `[`.
fn class(text: &mut &[u8], case: Case) -> Option<ByteSet> {
    let negated = matches!(text, [b'!' | b'^', ..]);
    *text = &text[usize::from(negated)..];
    let mut set = ByteSet::default();
    loop {
        if let Some(name) = class_name(text) {
            let test = named_class(name)?;
            (0..128).filter(test).for_each(|byte| set.insert(byte, case));
        } else {
            // The start of a range is a member even if the range runs backwards.
            let low = unescaped(*text.split_off_first()?, text)?;
            set.insert(low, case);
            if let [b'-', high, rest @ ..] = *text
                && *high != b']'
            {
                *text = rest;
                (low..=unescaped(*high, text)?).for_each(|byte| set.insert(byte, case));
            }
        }
        if let [b']', rest @ ..] = *text {
            *text = rest;
            return Some(if negated { ByteSet(set.0.map(|word| !word)) } else { set });
        }
    }
}

/// Takes the likes of `[:alpha:]`.
fn class_name<'a>(text: &mut &'a [u8]) -> Option<&'a [u8]> {
    let rest = text.strip_prefix(b"[:")?;
    let end = rest.iter().position(|&byte| byte == b']')?;
    let name = rest[..end].strip_suffix(b":")?;
    *text = &rest[end + 1..];
    Some(name)
}

fn named_class(name: &[u8]) -> Option<fn(&u8) -> bool> {
    Some(match name {
        b"alnum" => u8::is_ascii_alphanumeric,
        b"alpha" => u8::is_ascii_alphabetic,
        b"blank" => |byte| matches!(byte, b' ' | b'\t'),
        b"cntrl" => u8::is_ascii_control,
        b"digit" => u8::is_ascii_digit,
        b"graph" => u8::is_ascii_graphic,
        b"lower" => u8::is_ascii_lowercase,
        b"print" => |byte| matches!(byte, b' '..=b'~'),
        b"punct" => u8::is_ascii_punctuation,
        b"space" => |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'),
        b"upper" => u8::is_ascii_uppercase,
        b"xdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    })
}
