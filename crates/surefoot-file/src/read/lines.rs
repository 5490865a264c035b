//! Lines, one at a time.

use std::iter::FusedIterator;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use surefoot_io::internal::Context;

use super::ReadOptions;
use super::split::Splitter;
use crate::Result;
use crate::text::{Encoding, Format, mixed, undecodable};

/// [`Format::check`] to read text, or `Ok` to take any format.
type Accept = fn(Format) -> io::Result<Format>;

/// Reads a file line by line. However large the file is, it needs memory for only one line.
///
/// [`next_line`](Lines::next_line) and [`next_bytes`](Lines::next_bytes) return a borrowed line
/// and do not allocate. `Lines` is also an iterator of owned strings. See [`ReadOptions`] for
/// encodings and line ends, and use [`ReadOptions::lines`] to open a file with other options.
///
/// # Errors
///
/// A line that cannot be decoded is an error, and the next call continues with the line after it.
/// After any other error there are no more lines.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("app.log");
/// std::fs::write(&path, "INFO up\r\nWARN slow\r\nINFO down\r\n")?;
///
/// let mut lines = surefoot_file::Lines::open(&path)?;
/// let mut warnings = 0;
/// while let Some(line) = lines.next_line()? {
///     warnings += usize::from(line.starts_with("WARN"));
/// }
/// assert_eq!(warnings, 1);
///
/// let all: Vec<String> = surefoot_file::Lines::open(&path)?.collect::<Result<_, _>>()?;
/// assert_eq!(all, ["INFO up", "WARN slow", "INFO down"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("BufReader", "Scanner", "read_line"))]
pub struct Lines {
    path: PathBuf,
    pub(super) splitter: Splitter,
    named: Option<Encoding>,
    lossy: bool,
    /// Unknown until the first line is asked for, so that opening a pipe waits for no data.
    format: Option<Format>,
    /// Whether the latest block of UTF-8 has a NUL, so that its lines may be UTF-16 after all.
    valid_has_nul: bool,
    /// The latest line, if it had to be decoded.
    decoded: String,
}

impl Lines {
    /// Opens the file at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Lines> {
        ReadOptions::new().lines(path)
    }

    pub(super) fn with_options(path: &Path, options: &ReadOptions) -> Result<Lines> {
        let named = options.named_encoding().at("read", path)?;
        let input = options.open(path)?;
        Ok(Lines {
            path: path.to_owned(),
            splitter: Splitter::new(input, options.max_line_size),
            named,
            lossy: options.lossy,
            format: None,
            valid_has_nul: false,
            decoded: String::new(),
        })
    }

    /// Returns the next line without its line end, or `None` after the last line.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&str>> {
        let Some(line) = self.advance(Format::check)? else { return Ok(None) };
        self.text(line).map(Some)
    }

    /// Like [`next_line`](Lines::next_line), but returns bytes and does not check that they are
    /// valid UTF-8. A file in UTF-16 or a named encoding is still converted to UTF-8.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// # let path = dir.path().join("menu.txt");
    /// std::fs::write(&path, b"caf\xE9\r\n")?;
    /// let mut lines = surefoot_file::Lines::open(&path)?;
    /// assert_eq!(lines.next_bytes()?, Some(&b"caf\xE9"[..]));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[inline]
    pub fn next_bytes(&mut self) -> Result<Option<&[u8]>> {
        let Some(line) = self.advance(Ok)? else { return Ok(None) };
        match self.encoding() {
            Encoding::Utf8 => Ok(Some(&self.splitter.buffer()[line])),
            _ => self.text(line).map(|line| Some(line.as_bytes())),
        }
    }

    /// Reads the start of the file, unless that has been done.
    pub(super) fn begin(&mut self) -> io::Result<Format> {
        match self.format {
            Some(format) => Ok(format),
            None => Ok(*self.format.insert(self.splitter.begin(self.named)?)),
        }
    }

    /// Steps to the next line without decoding it, provided that `accept` passes the format.
    #[inline]
    pub(super) fn advance(&mut self, accept: Accept) -> Result<Option<Range<usize>>> {
        match self.splitter.next_plain() {
            Some(line) => Ok(Some(line)),
            None => self.advance_in_general(accept),
        }
    }

    fn advance_in_general(&mut self, accept: Accept) -> Result<Option<Range<usize>>> {
        match self.begin().and_then(accept).and_then(|_| self.splitter.next()) {
            Ok(line) => Ok(line),
            Err(error) => {
                self.format = Some(Format::default());
                self.splitter.stop();
                Err(error).at("read", &self.path)
            }
        }
    }

    #[inline]
    fn encoding(&self) -> Encoding {
        self.format.unwrap_or_default().encoding
    }

    /// The text of the line that [`advance`](Lines::advance) has just given.
    #[inline]
    pub(super) fn text(&mut self, line: Range<usize>) -> Result<&str> {
        if !self.splitter.is_validated(&line) {
            self.validate(&line)?;
        } else if self.valid_has_nul {
            self.check(&line)?;
        }
        Ok(self.splitter.text(line).unwrap_or(&self.decoded))
    }

    /// Validates the UTF-8 from `line` to the end of the buffer, since many lines at once are
    /// several times faster. Any other line is decoded.
    #[cold]
    fn validate(&mut self, line: &Range<usize>) -> Result<()> {
        self.check(line)?;
        if self.encoding() == Encoding::Utf8 {
            let valid = self.splitter.validate_from(line.start);
            self.valid_has_nul = memchr::memchr(0, valid).is_some();
            if valid.len() >= line.len() {
                return Ok(());
            }
        }
        self.decode(line)
    }

    /// Fails if `line` is not text in the file's encoding, even though it may decode as such.
    fn check(&self, line: &Range<usize>) -> Result<()> {
        let format = self.format.unwrap_or_default();
        if self.lossy || format.vouched_for {
            return Ok(());
        }
        format.check_uncompressed().at("read", &self.path)?;
        let Some(at) = mixed::find(format.encoding, self.splitter.buffer(), line.clone()) else {
            return Ok(());
        };
        Err(mixed::error(format.encoding, self.splitter.place(at))).at("read", &self.path)
    }

    fn decode(&mut self, line: &Range<usize>) -> Result<()> {
        let (encoding, bytes) = (self.encoding(), &self.splitter.buffer()[line.clone()]);
        self.decoded.clear();
        let result = encoding.decode(bytes, self.lossy, &mut self.decoded).map_err(|bad| {
            let place = self.splitter.place(line.start + bad.start);
            undecodable(encoding, bytes, bad, place, self.splitter.ends_with(line))
        });
        result.at("read", &self.path)
    }
}

impl Iterator for Lines {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Result<String>> {
        self.next_line().map(|line| line.map(str::to_owned)).transpose()
    }
}

impl FusedIterator for Lines {}

impl fmt::Debug for Lines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").field("path", &self.path).finish_non_exhaustive()
    }
}
