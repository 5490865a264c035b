//! A replacement that is checked once and applied to many files.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use memchr::memmem::Finder;

use super::document::{Document, LineEndView, View};
#[cfg(feature = "regex")]
use super::expand::Expander;
use crate::text::Encoding;
use crate::{Error, Result};

/// A search and its replacement, checked once and then applied to any number of files, from any
/// number of threads.
///
/// # Encodings
///
/// A file keeps its encoding and its byte-order mark (BOM). The search sees decoded text without
/// the BOM. A file with no BOM is taken to be UTF-8 unless you name its
/// [`encoding`](Self::encoding).
///
/// Bytes that cannot be decoded are kept. Each counts as one character, so `.` and `[^x]` match it
/// and a group can hold it. This means that ASCII edits work in a Latin-1 file. New text is written
/// as UTF-8, though, so to find or write `é` in such a file you must name its encoding.
///
/// # Line ends
///
/// In a search, `\n` matches a whole line end: LF, CRLF, or CR in a file that has no LF. In a
/// replacement, `\n` is written as the line end of the line that the match is in.
///
/// A search that contains `\r` sees line ends as they are, and can convert them. The `\n` of the
/// replacement is written as a bare LF when the match removes a CR, and the search either requires
/// that CR (as `\r\n` does) or removes every CR that ends a line (as `\r?\n` does). Patterns such
/// as `key=[^\r\n]*` and `key=.*\r?\n` leave a CRLF file with CRLF.
///
/// In a file that has a NUL character, line ends get no special treatment.
///
/// # Errors
///
/// An edit that would damage the text is an error of kind `InvalidData`, and changes nothing. That
/// is the case when:
///
/// - the file is UTF-32, or UTF-16 without a BOM, and you have not named the encoding;
/// - the file seems to be in Shift_JIS, GBK, Big5 or a similar encoding that you have not named,
///   and the edit would change part of a character. In these encodings the second byte of a
///   character can be a backslash or a letter. This check is a guess: a lone character that
///   reads as part of a Western word is taken for Latin-1, so name the encoding if you know it;
/// - part of the file is UTF-16 and part is not, or the file is compressed;
/// - the named encoding cannot represent the new text.
///
/// To edit the bytes of such a file as they are, name the encoding `"utf-8"`.
///
/// # Examples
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
        search: String,
        finder: Arc<Finder<'static>>,
        replacement: String,
    },
    #[cfg(feature = "regex")]
    Regex(Expander),
    Function(Arc<dyn Fn(&str) -> String + Send + Sync>),
}

impl Replacer {
    /// Creates a replacer for plain text: no character in either string has a special meaning.
    ///
    /// # Errors
    ///
    /// An empty `search` is an error of kind `InvalidInput`.
    pub fn literal(search: &str, replacement: &str) -> Result<Replacer> {
        Replacer::try_literal(search, replacement).map_err(unnamed)
    }

    /// Creates a replacer for a regular expression in the syntax of the `regex` crate.
    ///
    /// `.` matches no part of a line end. After `(?m)`, `^` and `$` match at the start and end of
    /// every line. As in `sed`, there is no empty line after the last line end, and none in an
    /// empty file; use `\z`, or `$` without `(?m)`, to add text there. A pattern that can match
    /// bytes that are not UTF-8, such as `(?-u:\xE9)`, searches the raw bytes of a UTF-8 file.
    ///
    /// In `replacement`, `$1` and `$name` stand for a group, `$0` for the whole match and `$$` for
    /// a dollar sign. A group's name includes every letter, digit and underscore that follows the
    /// `$`, so write `${1}x` rather than `$1x`.
    ///
    /// # Errors
    ///
    /// An invalid or empty pattern is an error of kind `InvalidInput`. So is a reference to a group
    /// that the pattern does not have.
    ///
    /// # Examples
    ///
    /// ```
    /// use surefoot_file::Replacer;
    ///
    /// let replacer = Replacer::regex(r"(?<width>\d+)px", "${width}pt")?;
    /// assert_eq!(*replacer.apply(b"12px", 100)?.0, *b"12pt");
    ///
    /// let error = Replacer::regex(r"(\d+)px", "$1pt").unwrap_err();
    /// assert!(error.to_string().contains("write `${1}pt`"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[cfg(feature = "regex")]
    pub fn regex(pattern: &str, replacement: &str) -> Result<Replacer> {
        Replacer::try_regex(pattern, replacement).map_err(unnamed)
    }

    /// Creates a replacer that passes a file's whole text to `change` and keeps the result. That
    /// counts as one replacement if the result differs.
    ///
    /// If a file's line ends are all CRLF or all CR, `change` sees LF instead. For each byte that
    /// cannot be decoded, it sees a private-use character. Both are converted back afterwards.
    pub fn from_fn(change: impl Fn(&str) -> String + Send + Sync + 'static) -> Replacer {
        Replacer { rule: Rule::Function(Arc::new(change)), encoding: None }
    }

    /// Sets the encoding of files that have no byte-order mark. The default is UTF-8.
    ///
    /// It takes the same names as [`ReadOptions::encoding`](crate::ReadOptions::encoding). Text
    /// that is not replaced keeps its exact bytes, even where the encoding has two codes for a
    /// character.
    ///
    /// # Errors
    ///
    /// An unknown name is an error of kind `InvalidInput`.
    #[doc(alias("charset", "codepage"))]
    pub fn encoding(self, name: &str) -> Result<Replacer> {
        Ok(Replacer { encoding: Encoding::named(Some(name)).map_err(unnamed)?, ..self })
    }

    /// Applies the replacer to the content of a file in memory. Returns the new content and the
    /// number of replacements.
    ///
    /// # Errors
    ///
    /// New content of more than `max_size` bytes is an error of kind `FileTooLarge`. [`Replacer`]
    /// lists the other errors.
    ///
    /// # Examples
    ///
    /// ```
    /// let replacer = surefoot_file::Replacer::literal("a", "b\nc")?;
    /// let (new, count) = replacer.apply(b"a\r\n\xFF\r\n", 1 << 20)?;
    /// assert_eq!((&*new, count), (&b"b\r\nc\r\n\xFF\r\n"[..], 1));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn apply<'a>(&self, old: &'a [u8], max_size: u64) -> Result<(Cow<'a, [u8]>, usize)> {
        in_memory(old, |new| self.try_apply(old, None, new, max_size))
    }

    /// Does what [`apply`](Self::apply) does for [`from_fn`](Self::from_fn), with a closure that
    /// may borrow its surroundings.
    ///
    /// ```
    /// let (new, count) = surefoot_file::Replacer::apply_fn(b"a\r\n", 100, |text| text.repeat(2))?;
    /// assert_eq!((&*new, count), (&b"a\r\na\r\n"[..], 1));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn apply_fn(
        old: &[u8],
        max_size: u64,
        change: impl FnOnce(&str) -> String,
    ) -> Result<(Cow<'_, [u8]>, usize)> {
        in_memory(old, |new| {
            Document::open(old, None, View::default())?.rewrite(new, max_size, change)
        })
    }

    /// Returns `false` if [`apply`](Self::apply) is sure to succeed and find nothing in `content`.
    ///
    /// It stops at the first match, so it is a quick way to rule out files. For a replacer that
    /// was made with [`from_fn`](Self::from_fn) it returns `true`, and does not call the closure.
    ///
    /// ```
    /// let replacer = surefoot_file::Replacer::literal("colour", "color")?;
    /// assert!(replacer.may_match(b"colour: red"));
    /// assert!(!replacer.may_match(b"width: 0"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias = "is_match")]
    pub fn may_match(&self, content: &[u8]) -> bool {
        let has = |is_match: &dyn Fn(&[u8]) -> bool| {
            let document = Document::open(content, self.encoding, self.rule.view());
            document.ok().is_none_or(|document| is_match(document.searched()))
        };
        match &self.rule {
            Rule::Literal { finder, .. } => has(&|text| finder.find(text).is_some()),
            #[cfg(feature = "regex")]
            Rule::Regex(expander) => has(&|text| expander.is_match(text)),
            Rule::Function(_) => true,
        }
    }

    pub(super) fn try_literal(search: &str, replacement: &str) -> io::Result<Replacer> {
        let finder = Arc::new(Finder::new(not_empty(search)?).into_owned());
        let rule = Rule::Literal { search: search.into(), finder, replacement: replacement.into() };
        Ok(Replacer { rule, encoding: None })
    }

    #[cfg(feature = "regex")]
    pub(super) fn try_regex(pattern: &str, replacement: &str) -> io::Result<Replacer> {
        let rule = Rule::Regex(Expander::new(not_empty(pattern)?, replacement)?);
        Ok(Replacer { rule, encoding: None })
    }

    /// Returns the number of replacements. Unless that is zero, `new` has been given the result.
    ///
    /// The encoding in `fallback` applies if this replacer names none.
    pub(super) fn try_apply(
        &self,
        old: &[u8],
        fallback: Option<Encoding>,
        new: &mut dyn Write,
        max_size: u64,
    ) -> io::Result<usize> {
        let document = Document::open(old, self.encoding.or(fallback), self.rule.view())?;
        match &self.rule {
            Rule::Literal { search, finder, replacement } => {
                document.replace(new, max_size, |text, output| {
                    finder.find_iter(text).try_for_each(|start| {
                        output.skip(start..start + search.len())?;
                        output.insert(replacement.as_bytes())
                    })
                })
            }
            #[cfg(feature = "regex")]
            Rule::Regex(expander) => {
                document.replace(new, max_size, |text, output| expander.run(text, output))
            }
            Rule::Function(change) => document.rewrite(new, max_size, &**change),
        }
    }
}

impl Rule {
    fn view(&self) -> View<'_> {
        match self {
            Rule::Literal { search, replacement, .. } => {
                let follows =
                    !search.contains('\r') && (search.contains('\n') || replacement.contains('\n'));
                let line_ends = if follows { LineEndView::AsLf } else { LineEndView::Ignored };
                // UTF-8 can be found within other bytes without decoding them.
                View { raw_bytes: true, line_ends, reserved: [search, replacement] }
            }
            #[cfg(feature = "regex")]
            Rule::Regex(expander) => expander.view(),
            Rule::Function(_) => View::default(),
        }
    }
}

/// Returns what `edit` writes, or `old` if it makes no replacement, and the number that it makes.
fn in_memory(
    old: &[u8],
    edit: impl FnOnce(&mut dyn Write) -> io::Result<usize>,
) -> Result<(Cow<'_, [u8]>, usize)> {
    let mut new = Vec::new();
    let count = edit(&mut new).map_err(unnamed)?;
    Ok((if count == 0 { old.into() } else { new.into() }, count))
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
            Rule::Literal { search, replacement, .. } => {
                f.debug_tuple("Literal").field(search).field(replacement).finish()
            }
            #[cfg(feature = "regex")]
            Rule::Regex(expander) => expander.fmt(f),
            Rule::Function(_) => f.write_str("Function"),
        }
    }
}
