//! Shell patterns.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::Style;
use crate::error::{Cause, Error};
use crate::text::{self, PathLike};

/// A shell wildcard pattern, compiled once to match many names.
///
/// | Syntax | Matches |
/// |---|---|
/// | `*` | any run of characters without a separator, a leading dot included |
/// | `?` | one character other than a separator |
/// | `[abc]`, `[a-z]` | one of those characters |
/// | `[^abc]`, `[^a-z]` | one character that is not among them, even a separator |
/// | `\c` | the character `c`, in POSIX style only |
///
/// Any other character matches itself, and case matters. `**`, braces and `[!a]` have no special
/// meaning: this is the syntax of Go's `filepath.Match`. A pattern must match the whole name. In a
/// character class, a literal `-` or `]` needs a backslash. In Windows style a backslash is the
/// separator, and `/` is not one. In a name that is not UTF-8, each invalid byte counts as one
/// character, which a class sees as U+FFFD.
///
/// Matching does not backtrack: the text after a `*` is matched at the first place where it fits.
/// So the time is at most the length of the pattern times the length of the name, even for an
/// untrusted pattern, and nothing is allocated.
///
/// ```
/// use surefoot_path::Pattern;
///
/// let logs = Pattern::new("app-[0-9]*.log")?;
/// assert!(logs.matches("app-2024.log"));
/// assert!(!logs.matches("app-old.log"));
/// # Ok::<(), surefoot_path::Error>(())
/// ```
#[doc(alias("glob", "fnmatch", "wildcard"))]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    source: OsString,
    style: Style,
    /// What comes before the first star.
    head: Vec<Token>,
    /// What comes after each run of stars.
    chunks: Vec<Vec<Token>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Token {
    Literal(Vec<u8>),
    AnyChar,
    Class { negated: bool, ranges: Vec<RangeInclusive<char>> },
}

impl Style {
    /// Compiles a [`Pattern`] in this style.
    ///
    /// # Errors
    ///
    /// Fails if the pattern is malformed.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Windows.pattern(r"src\*.rs")?.matches(r"src\lib.rs"));
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn pattern(self, pattern: impl PathLike) -> Result<Pattern, Error> {
        let source = text::os_str(&pattern);
        Pattern::parse(self, source).map_err(|why| Error::new(source, Cause::BadPattern { why }))
    }

    /// Whether the whole of `name` matches the shell pattern. [`Pattern`] gives the syntax, and is
    /// quicker for many names.
    ///
    /// # Errors
    ///
    /// Fails if the pattern is malformed, whatever the name is.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.matches("*.txt", "notes.txt")?);
    /// assert!(!Style::Posix.matches("*.txt", "old/notes.txt")?);
    /// let error = Style::Posix.matches("[a-", "a").unwrap_err();
    /// assert_eq!(error.kind(), surefoot_path::ErrorKind::BadPattern);
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn matches(self, pattern: impl PathLike, name: impl PathLike) -> Result<bool, Error> {
        Ok(self.pattern(pattern)?.matches(name))
    }
}

impl Pattern {
    /// Compiles a pattern in the [native style](Style::NATIVE). [`Style::pattern`] lets
    /// you choose the style.
    ///
    /// # Errors
    ///
    /// Fails if the pattern is malformed.
    pub fn new(pattern: impl PathLike) -> Result<Self, Error> {
        Style::NATIVE.pattern(pattern)
    }

    /// Whether the whole of `name` matches.
    pub fn matches(&self, name: impl PathLike) -> bool {
        self.match_bytes(text::bytes(&name)).is_some()
    }

    /// The pattern as it was written.
    pub fn as_os_str(&self) -> &OsStr {
        &self.source
    }

    fn parse(style: Style, source: &OsStr) -> Result<Self, &'static str> {
        let mut pattern =
            Self { source: source.into(), style, head: Vec::new(), chunks: Vec::new() };
        let mut parser = Parser { rest: source.as_encoded_bytes(), escapes: style == Style::Posix };
        pattern.head = parser.chunk()?;
        while parser.eat(b'*') {
            while parser.eat(b'*') {}
            pattern.chunks.push(parser.chunk()?);
        }
        Ok(pattern)
    }

    fn match_bytes(&self, name: &[u8]) -> Option<()> {
        let mut rest = self.strip(&self.head, name)?;
        let Some((last, middle)) = self.chunks.split_last() else {
            return rest.is_empty().then_some(());
        };
        for chunk in middle {
            rest = match &chunk[..] {
                [Token::Literal(literal)] => {
                    let start = memchr::memmem::find(rest, literal)?;
                    self.fits_star(&rest[..start]).then_some(&rest[start + literal.len()..])?
                }
                _ => self.after_star(rest).find_map(|rest| self.strip(chunk, rest))?,
            };
        }
        let matched = match &last[..] {
            [] => self.fits_star(rest),
            [Token::Literal(literal)] => self.fits_star(rest.strip_suffix(&literal[..])?),
            _ => self
                .after_star(rest)
                .any(|rest| self.strip(last, rest).is_some_and(<[u8]>::is_empty)),
        };
        matched.then_some(())
    }

    fn fits_star(&self, text: &[u8]) -> bool {
        memchr::memchr(self.style.separator(), text).is_none()
    }

    /// What a star can leave of `name`, longest first.
    fn after_star<'a>(&self, name: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        let separator = self.style.separator();
        std::iter::successors(Some(name), move |rest| {
            let (_, len) = text::first_char(rest)?;
            (rest[0] != separator).then_some(&rest[len..])
        })
    }

    /// What is left of `name` after the tokens, if it starts with them.
    fn strip<'a>(&self, tokens: &[Token], name: &'a [u8]) -> Option<&'a [u8]> {
        tokens.iter().try_fold(name, |rest, token| match token {
            Token::Literal(literal) => rest.strip_prefix(&literal[..]),
            Token::AnyChar => {
                let (_, len) = text::first_char(rest)?;
                (rest[0] != self.style.separator()).then_some(&rest[len..])
            }
            Token::Class { negated, ranges } => {
                let (c, len) = text::first_char(rest)?;
                let c = c.unwrap_or(char::REPLACEMENT_CHARACTER);
                (ranges.iter().any(|range| range.contains(&c)) != *negated).then_some(&rest[len..])
            }
        })
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Self, Error> {
        Self::new(pattern)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.display().fmt(f)
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pattern").field(&self.source).field(&self.style).finish()
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    escapes: bool,
}

impl Parser<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).inspect(|rest| self.rest = rest).is_some()
    }

    /// Everything up to the next star.
    fn chunk(&mut self) -> Result<Vec<Token>, &'static str> {
        let mut tokens = Vec::new();
        while self.rest.first().is_some_and(|&byte| byte != b'*') {
            if self.eat(b'?') {
                tokens.push(Token::AnyChar);
            } else if self.eat(b'[') {
                tokens.push(self.class()?);
            } else {
                self.skip_escape();
                let &byte = self
                    .rest
                    .split_off_first()
                    .ok_or("it ends in a backslash that escapes nothing")?;
                match tokens.last_mut() {
                    Some(Token::Literal(literal)) => literal.push(byte),
                    _ => tokens.push(Token::Literal(vec![byte])),
                }
            }
        }
        Ok(tokens)
    }

    /// What follows a `[`.
    fn class(&mut self) -> Result<Token, &'static str> {
        let negated = self.eat(b'^');
        let mut ranges = Vec::new();
        while !self.eat(b']') {
            let low = self.class_member()?;
            ranges.push(low..=if self.eat(b'-') { self.class_member()? } else { low });
        }
        if ranges.is_empty() {
            Err("a character class is empty")
        } else {
            Ok(Token::Class { negated, ranges })
        }
    }

    fn class_member(&mut self) -> Result<char, &'static str> {
        if matches!(self.rest, [b'-' | b']', ..]) {
            return Err("a \"-\" in a character class lacks a character on one side; \
                in POSIX style, write a literal one as \\-");
        }
        self.skip_escape();
        let (c, len) = text::first_char(self.rest).ok_or("a \"[\" is never closed")?;
        self.rest = &self.rest[len..];
        c.or(Err("a character class is not valid Unicode"))
    }

    fn skip_escape(&mut self) {
        if self.escapes {
            self.eat(b'\\');
        }
    }
}
