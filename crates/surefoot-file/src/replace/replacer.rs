//! A replacement that is checked once and applied to many files.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use memchr::memmem::Finder;

use super::document::{Document, View};
#[cfg(feature = "regex")]
use super::expand::Expander;
use crate::text::Encoding;
use crate::{Error, Result};

/// A replacement that is checked once, and can then be applied to any number of files, from any
/// number of threads.
///
/// # What is kept
///
/// - **The byte-order mark and the encoding.** The search sees decoded text without the mark.
///   UTF-16 with no mark, and UTF-32, are refused until the [`encoding`](Self::encoding) is named.
/// - **The line ends.** In a search, `\n` matches a whole line end: LF, CRLF, or CR in a file that
///   has no LF. In a replacement, it becomes the line end of the match's own line. A search that spells
///   out `\r` sees the line ends as they are, and so can convert them. So does any search in a
///   [binary](crate::is_binary) file.
/// - **Bytes that cannot be decoded.** Each counts as one character, which `.` and `[^x]` match
///   and a group carries along. New text is written as UTF-8 among them, so to find or write `é`
///   in a Latin-1 file, name its encoding.
///
/// ```
/// use surefoot_file::{Replacer, WriteOptions};
///
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("notes.txt");
/// std::fs::write(&path, "colour and colour\n")?;
/// let replacer = Replacer::literal("colour", "color")?;
/// let options = WriteOptions::new().durable(false);
/// assert_eq!(options.would_replace(&path, &replacer)?, 2);
/// assert_eq!(options.replace(&path, &replacer)?, 2);
/// assert_eq!(std::fs::read_to_string(&path)?, "color and color\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Replacer {
    rule: Rule,
    encoding: Option<Encoding>,
}

#[derive(Clone)]
enum Rule {
    Literal {
        search: Arc<Finder<'static>>,
        replacement: String,
    },
    #[cfg(feature = "regex")]
    Regex(Expander),
    Function(Arc<dyn Fn(&str) -> String + Send + Sync>),
}

impl Replacer {
    /// Replaces each `search`, which must not be empty, with `replacement`, both taken literally.
    pub fn literal(search: &str, replacement: &str) -> Result<Replacer> {
        Replacer::try_literal(search, replacement).map_err(unnamed)
    }

    /// Replaces each match of `pattern`, which has the syntax of the `regex` crate.
    ///
    /// After `(?m)`, `^` and `$` match at the ends of every line. `.` matches no part of a line
    /// end. A pattern that can match bytes outside UTF-8, such as `(?-u:\xE9)`, searches a UTF-8
    /// file's bytes as they are.
    ///
    /// In `replacement`, `$1` and `$name` stand for a group, `$0` for the whole match and `$$` for
    /// a dollar sign. A name takes in every letter, digit and underscore that follows, so write
    /// `${1}x`, and not `$1x`. A bad or empty pattern, and a reference to a group that it lacks,
    /// are errors of kind `InvalidInput`.
    ///
    /// ```
    /// use surefoot_file::Replacer;
    ///
    /// assert!(Replacer::regex(r"(?<width>\d+)px", "${width}pt").is_ok());
    /// assert!(Replacer::regex(r"(\d+)px", "$1pt").is_err());
    /// ```
    #[cfg(feature = "regex")]
    pub fn regex(pattern: &str, replacement: &str) -> Result<Replacer> {
        Replacer::try_regex(pattern, replacement).map_err(unnamed)
    }

    /// Replaces the whole text with what `change` makes of it, which counts as one replacement if
    /// it differs.
    ///
    /// `change` sees LF in a file whose line ends are all CRLF or all CR, and a private-use
    /// character for each byte that cannot be decoded. Both are turned back afterwards.
    pub fn from_fn(change: impl Fn(&str) -> String + Send + Sync + 'static) -> Replacer {
        Replacer { rule: Rule::Function(Arc::new(change)), encoding: None }
    }

    /// Names the encoding of files that have no byte-order mark. The default is UTF-8.
    ///
    /// The names are those of [`ReadOptions::encoding`](crate::ReadOptions::encoding), and an
    /// unknown one is refused here. New text that the encoding cannot hold fails the replacement.
    pub fn encoding(self, name: &str) -> Result<Replacer> {
        Ok(Replacer { encoding: Encoding::named(Some(name)).map_err(unnamed)?, ..self })
    }

    /// Works on the content of a file in memory: returns the new content, which may take up to
    /// `max_size` bytes, and the number of replacements.
    ///
    /// ```
    /// let replacer = surefoot_file::Replacer::literal("a", "b\nc")?;
    /// let (new, count) = replacer.apply(b"a\r\n\xFF\r\n", 1 << 20)?;
    /// assert_eq!((&*new, count), (&b"b\r\nc\r\n\xFF\r\n"[..], 1));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn apply<'a>(&self, old: &'a [u8], max_size: u64) -> Result<(Cow<'a, [u8]>, usize)> {
        let mut new = Vec::new();
        let count = self.try_apply(old, &mut new, max_size).map_err(unnamed)?;
        Ok((if count == 0 { old.into() } else { new.into() }, count))
    }

    pub(super) fn try_literal(search: &str, replacement: &str) -> io::Result<Replacer> {
        let search = Arc::new(Finder::new(not_empty(search)?).into_owned());
        let rule = Rule::Literal { search, replacement: replacement.to_owned() };
        Ok(Replacer { rule, encoding: None })
    }

    #[cfg(feature = "regex")]
    pub(super) fn try_regex(pattern: &str, replacement: &str) -> io::Result<Replacer> {
        let rule = Rule::Regex(Expander::new(not_empty(pattern)?, replacement)?);
        Ok(Replacer { rule, encoding: None })
    }

    /// Returns the number of replacements. Unless that is zero, `new` has been given the result.
    pub(super) fn try_apply(
        &self,
        old: &[u8],
        new: &mut dyn Write,
        max_size: u64,
    ) -> io::Result<usize> {
        match &self.rule {
            Rule::Literal { search, replacement } => {
                let needle = String::from_utf8_lossy(search.needle());
                let touches_line_ends = needle.contains('\n') || replacement.contains('\n');
                // UTF-8 can be found within other bytes without decoding them.
                let view = View {
                    raw_bytes: true,
                    raw_line_ends: needle.contains('\r') || !touches_line_ends,
                    reserved: &[&needle, replacement],
                };
                Document::open(old, self.encoding, view)?.replace(new, max_size, |text, output| {
                    search.find_iter(text).try_for_each(|start| {
                        output.skip(start..start + needle.len())?;
                        output.insert(replacement.as_bytes())
                    })
                })
            }
            #[cfg(feature = "regex")]
            Rule::Regex(expander) => expander.apply(old, self.encoding, new, max_size),
            Rule::Function(change) => {
                let document = Document::open(old, self.encoding, View::default())?;
                document.rewrite(new, max_size, &**change)
            }
        }
    }
}

fn not_empty(search: &str) -> io::Result<&str> {
    match search {
        "" => Err(io::Error::new(ErrorKind::InvalidInput, "the text to search for is empty")),
        _ => Ok(search),
    }
}

fn unnamed(cause: io::Error) -> Error {
    Error::new("replace", cause)
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rule::Literal { search, replacement } => {
                let search = String::from_utf8_lossy(search.needle());
                f.debug_tuple("Literal").field(&search).field(replacement).finish()
            }
            #[cfg(feature = "regex")]
            Rule::Regex(expander) => expander.fmt(f),
            Rule::Function(_) => f.write_str("Function"),
        }
    }
}
