//! Named sections of text in one string.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::io::{self, ErrorKind};
use std::str::FromStr;

use crate::{Error, Output, Result};

/// The key of the header that ends the text.
const BREAK: &str = "break";

/// An ordered list of named sections of text, which prints as one string and parses back exactly.
/// It is unrelated to MIME multipart.
///
/// ```
/// use surefoot_process::Multipart;
///
/// let mut parts = Multipart::new();
/// parts.insert("stdout", "two\nlines\n")?;
/// parts.insert("exitval", "0")?;
///
/// let text = parts.to_string();
/// assert_eq!(text, "==part0== stdout\ntwo\nlines\n\n==part0== exitval\n0\n==part0== break");
/// assert_eq!(text.parse::<Multipart>()?, parts);
/// # Ok::<(), surefoot_process::Error>(())
/// ```
///
/// # Format
///
/// The format is that of `Multipart` in Go's futil, and it will stay as it is.
///
/// A header is a line that starts with the delimiter and a space, and the rest of it is a key.
/// Each section is written as its header, a line feed, its value and one more line feed. Last
/// comes a header with the key `break`, and no line feed. Nothing is escaped: unless you name a
/// delimiter, it is the first of `==part0==`, `==part1==` and so on that starts no line of a value.
///
/// A reader ignores a byte-order mark, space around a key and whatever follows `break`. Where a
/// header ends in CRLF, so does the line before the next one. The values of a repeated key are
/// joined. Without a `break`, the last value runs to the end of the text, so a text that was cut
/// short is not noticed.
#[derive(Clone, Default)]
pub struct Multipart {
    delimiter: Delimiter,
    sections: Vec<(String, String)>,
    /// Where each key is in `sections`.
    index: HashMap<String, usize>,
}

#[derive(Clone, Default)]
enum Delimiter {
    #[default]
    Any,
    /// Taken from a text, and used again for as long as it suits the values.
    Found(String),
    Fixed(String),
}

impl Multipart {
    /// Creates an empty list. When it is printed, it chooses a delimiter that starts no line of
    /// its values.
    pub fn new() -> Multipart {
        Multipart::default()
    }

    /// Creates an empty list with a fixed delimiter, for a reader that expects that one.
    ///
    /// # Errors
    ///
    /// Fails unless the delimiter is one word of visible characters.
    pub fn delimited_by(delimiter: &str) -> Result<Multipart> {
        check_delimiter(delimiter).map_err(|why| refusal("delimit sections", why))?;
        Ok(Multipart { delimiter: Delimiter::Fixed(delimiter.to_owned()), ..Multipart::new() })
    }

    /// Parses a text whose delimiter you know, and ignores anything before its first header.
    ///
    /// [`str::parse`] instead takes the delimiter from the first line that is not blank.
    ///
    /// # Errors
    ///
    /// Fails with [`InvalidData`](ErrorKind::InvalidData) if the text has no header, or has a key
    /// that [`insert`](Multipart::insert) would refuse.
    ///
    /// ```
    /// use surefoot_process::Multipart;
    ///
    /// let parts = Multipart::parse_delimited("Welcome!\nEND host\nfir\nEND break\n", "END")?;
    /// assert_eq!(parts.get("host"), Some("fir"));
    /// # Ok::<(), surefoot_process::Error>(())
    /// ```
    pub fn parse_delimited(text: &str, delimiter: &str) -> Result<Multipart> {
        let mut parts = Multipart::delimited_by(delimiter)?;
        parts.read(without_bom(text), delimiter).map_err(malformed)?;
        Ok(parts)
    }

    /// Adds a section at the end, or replaces the value of the section that has this key.
    ///
    /// # Errors
    ///
    /// Fails if the key could not be parsed back: if it is empty, is `break`, has a control
    /// character, or starts or ends with whitespace. Any value is accepted, except that with a
    /// fixed delimiter no line of it may look like a header.
    pub fn insert(&mut self, key: &str, value: impl Into<String>) -> Result<()> {
        let value = value.into();
        let refuse = |why| refusal("add a section", why);
        check_key(key).map_err(refuse)?;
        if let Delimiter::Fixed(delimiter) = &self.delimiter
            && has_header(&value, delimiter)
        {
            return Err(refuse(format!(
                "a line of {key:?} starts with the delimiter {delimiter:?}"
            )));
        }
        *self.value_mut(key) = value;
        Ok(())
    }

    /// Returns the value of the section that has this key.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.index.get(key).map(|&at| self.sections[at].1.as_str())
    }

    /// Removes a section and returns its value.
    pub fn remove(&mut self, key: &str) -> Option<String> {
        let removed = self.index.remove(key)?;
        self.index.values_mut().filter(|at| **at > removed).for_each(|at| *at -= 1);
        Some(self.sections.remove(removed).1)
    }

    /// The keys and values, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.sections.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// Returns the delimiter that printing would use now.
    ///
    /// Even a fixed delimiter is replaced in one rare case: when a parsed text repeated a key, and
    /// joining the values produced a line that starts with the delimiter.
    pub fn delimiter(&self) -> Cow<'_, str> {
        let mut values = self.iter().map(|(_, value)| value);
        match &self.delimiter {
            Delimiter::Fixed(own) | Delimiter::Found(own)
                if !values.any(|value| has_header(value, own)) =>
            {
                own.into()
            }
            _ => self.unused_delimiter().into(),
        }
    }

    fn unused_delimiter(&self) -> String {
        let lines = self.iter().flat_map(|(_, value)| value.split('\n'));
        let taken: HashSet<usize> = lines
            .filter_map(|line| line.strip_prefix("==part")?.split_once("==")?.0.parse().ok())
            .collect();
        let number = (0..taken.len()).find(|number| !taken.contains(number)).unwrap_or(taken.len());
        format!("==part{number}==")
    }

    fn value_mut(&mut self, key: &str) -> &mut String {
        let at = *self.index.entry(key.to_owned()).or_insert_with(|| {
            self.sections.push((key.to_owned(), String::new()));
            self.sections.len() - 1
        });
        &mut self.sections[at].1
    }

    /// Adds the sections of `text`, and says whether a `break` ended them.
    fn read(&mut self, text: &str, delimiter: &str) -> Result<bool, String> {
        // The last header's key and line end, and where its value starts.
        let mut open: Option<(&str, &str, usize)> = None;
        let mut end = 0;
        for (line, number) in text.split_inclusive('\n').zip(1_usize..) {
            let start = end;
            end += line.len();
            let Some(key) = header_key(line, delimiter) else { continue };
            if let Some((key, line_end, from)) = open {
                let value = &text[from..start];
                let value = value.strip_suffix(line_end).or_else(|| value.strip_suffix('\n'));
                self.value_mut(key).push_str(value.unwrap_or_default());
            }
            if key == BREAK {
                return Ok(true);
            }
            check_key(key).map_err(|why| format!("on line {number}, {why}"))?;
            open = Some((key, if line.ends_with("\r\n") { "\r\n" } else { "\n" }, end));
        }
        let (key, _, from) =
            open.ok_or_else(|| format!("no line starts with {delimiter:?} and a key"))?;
        self.value_mut(key).push_str(&text[from..]);
        Ok(false)
    }
}

impl FromStr for Multipart {
    type Err = Error;

    fn from_str(text: &str) -> Result<Multipart> {
        let text = without_bom(text);
        let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        let no_header = || {
            malformed(
                "it does not start with a header; to skip other text, name the delimiter".into(),
            )
        };
        let (delimiter, _) = first.split_once(' ').ok_or_else(no_header)?;
        check_delimiter(delimiter).map_err(|_| no_header())?;
        let mut parts =
            Multipart { delimiter: Delimiter::Found(delimiter.into()), ..Multipart::new() };
        let closed = parts.read(text, delimiter).map_err(malformed)?;
        // Any sentence looks like a header. Another word's `break` shows that this was not one.
        let is_break =
            |line: &str| line.split_once(' ').is_some_and(|(_, key)| key.trim() == BREAK);
        if !closed && text.lines().any(is_break) {
            return Err(no_header());
        }
        Ok(parts)
    }
}

impl fmt::Display for Multipart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let delimiter = self.delimiter();
        for (key, value) in self.iter() {
            writeln!(f, "{delimiter} {key}\n{value}")?;
        }
        write!(f, "{delimiter} {BREAK}")
    }
}

impl fmt::Debug for Multipart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// Compares the sections and their order, and not the delimiters.
impl PartialEq for Multipart {
    fn eq(&self, other: &Multipart) -> bool {
        self.sections == other.sections
    }
}

impl Eq for Multipart {}

/// Makes the sections `stdout`, `stderr` and `exitval`, and refuses output that is not UTF-8.
///
/// `exitval` is the exit code, or -1 if a signal ended the child or the run was cut short.
impl TryFrom<&Output> for Multipart {
    type Error = Error;

    fn try_from(output: &Output) -> Result<Multipart> {
        let mut parts = Multipart::new();
        for (key, bytes) in [("stdout", output.stdout()), ("stderr", output.stderr())] {
            let text = str::from_utf8(bytes).map_err(|cause| {
                let why = format!("its {key} is not UTF-8 at byte {}", cause.valid_up_to());
                let cause = io::Error::new(ErrorKind::InvalidData, why);
                Error::at("make sections of the output of", output.command.program(), cause)
            })?;
            parts.insert(key, text)?;
        }
        let code = output.status().code().filter(|_| output.cut.is_none());
        parts.insert("exitval", code.unwrap_or(-1).to_string())?;
        Ok(parts)
    }
}

/// The same as from a reference.
impl TryFrom<Output> for Multipart {
    type Error = Error;

    fn try_from(output: Output) -> Result<Multipart> {
        Multipart::try_from(&output)
    }
}

fn header_key<'a>(line: &'a str, delimiter: &str) -> Option<&'a str> {
    Some(line.strip_prefix(delimiter)?.strip_prefix(' ')?.trim())
}

fn has_header(value: &str, delimiter: &str) -> bool {
    value.split('\n').any(|line| header_key(line, delimiter).is_some())
}

fn without_bom(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

fn check_key(key: &str) -> Result<(), String> {
    let why = match key {
        "" => "is empty",
        BREAK => "would end the text",
        _ if key.contains(char::is_control) => "has a control character",
        _ if key.trim() != key => "starts or ends with space",
        _ => return Ok(()),
    };
    Err(format!("the key {:?} {why}", key.chars().take(60).collect::<String>()))
}

fn check_delimiter(delimiter: &str) -> Result<(), String> {
    let is_invisible = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
    match delimiter.is_empty() || delimiter.contains(is_invisible) {
        true => Err(format!("{delimiter:?} is not one word of visible characters")),
        false => Ok(()),
    }
}

fn refusal(action: &'static str, why: String) -> Error {
    Error::new(action, io::Error::new(ErrorKind::InvalidInput, why))
}

fn malformed(why: String) -> Error {
    Error::new("parse the sections", io::Error::new(ErrorKind::InvalidData, why))
}
