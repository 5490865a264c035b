//! The builder that every reader goes through.

use std::io::{self, BufReader, ErrorKind, Read, Seek, Write};
use std::ops::RangeBounds;
use std::path::Path;

use surefoot_io::internal::Context;

use super::bytes::{self, Span};
use super::input::{BLOCK, Input};
use super::{Lines, tail};
use crate::advice::{Advise, Role};
use crate::text::{self, Encoding, Format};
use crate::{Error, Result, limit};

/// Options for reading a file: its encoding, and limits on how much is held in memory.
///
/// Each reading function of this crate, such as [`head`](crate::head), uses the default options.
/// To use others, call the method of the same name here.
///
/// # Encodings and line ends
///
/// - A file is read as UTF-8 unless it starts with a byte-order mark (BOM) or you name its
///   [`encoding`](Self::encoding). The BOM is removed, and UTF-16 with a BOM is decoded.
/// - LF and CRLF both end a line. A CR by itself also does, if the first 64 KiB of the file has
///   CRs and no LF. The last line does not need a line end. If the file's last character is a CR,
///   it is removed from that line.
///
/// Pipes and devices can be read too, and so can files that report a wrong size, such as those
/// under `/proc`. As with `cat`, reading a pipe waits for its writer.
///
/// # Errors
///
/// Text is never returned garbled. These are errors of kind `InvalidData`, and each message says
/// what to do:
///
/// - A byte that is not valid in the encoding, or a file that ends partway through a character.
///   The message gives the position. This is no error if it is in a line that you did not ask for.
/// - A line in UTF-16 in a file that otherwise is not, or the other way round. The `>>` operator
///   of Windows PowerShell makes such files. To turn this check off, name a Unicode encoding.
/// - A compressed file, such as a `.gz`.
/// - UTF-32, and UTF-16 without a BOM, unless you name the encoding. They are recognized from the
///   first 8 KiB. A few characters with no line end can be valid both as UTF-16 and as ASCII, and
///   are then read as ASCII.
///
/// [`lossy`](Self::lossy) turns off all of these but the last. Going over
/// [`max_line_size`](Self::max_line_size) or [`max_size`](Self::max_size) is an error too.
///
/// # Examples
///
/// ```
/// use surefoot_file::ReadOptions;
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("menu.txt");
/// std::fs::write(&path, b"tea\ncaf\xE9\n")?;
///
/// assert_eq!(surefoot_file::tail(&path, 1).unwrap_err().kind(), std::io::ErrorKind::InvalidData);
/// assert_eq!(ReadOptions::new().lossy(true).tail(&path, 1)?, ["caf\u{FFFD}"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ReadOptions {
    encoding: Option<String>,
    pub(super) lossy: bool,
    pub(super) max_line_size: u64,
    pub(crate) max_size: u64,
}

impl Default for ReadOptions {
    fn default() -> ReadOptions {
        ReadOptions::new()
    }
}

impl ReadOptions {
    /// Creates the default options.
    pub const fn new() -> ReadOptions {
        ReadOptions {
            encoding: None,
            lossy: false,
            max_line_size: limit::MAX_LINE_SIZE,
            max_size: limit::MAX_SIZE,
        }
    }

    /// Sets the encoding of a file that has no byte-order mark. The default is UTF-8.
    ///
    /// `"utf-8"`, `"utf-16le"`, `"utf-16be"`, `"utf-32le"` and `"utf-32be"` are always available.
    /// `"utf-16"` and `"utf-32"` mean little-endian. The `encodings` feature adds the encodings of
    /// the [WHATWG Encoding Standard], such as `"windows-1252"`, `"shift_jis"` and `"gbk"`, and the
    /// code pages of DOS and classic Mac OS, such as `"cp437"` and `"cp850"`. As on the web,
    /// `"latin1"` and `"ascii"` mean windows-1252. EBCDIC, UTF-7, Johab and JIS X 0213 are not
    /// supported.
    ///
    /// The names that Windows and Python use for these encodings work too, such as `"cp936"`,
    /// `"1252"` and `"utf_8_sig"`. Case, hyphens and underscores are ignored. An unknown name makes
    /// the read fail with an error of kind `InvalidInput`.
    ///
    /// [WHATWG Encoding Standard]: https://encoding.spec.whatwg.org/#names-and-labels
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// # let path = dir.path().join("export.txt");
    /// std::fs::write(&path, b"h\0i\0\n\0")?;
    /// assert_eq!(surefoot_file::ReadOptions::new().encoding("utf-16le").head(&path, 1)?, ["hi"]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias("charset", "codepage", "iconv"))]
    pub fn encoding(mut self, name: impl Into<String>) -> ReadOptions {
        self.encoding = Some(name.into());
        self
    }

    /// Sets whether bytes that cannot be decoded become U+FFFD (�) instead of an error. The default
    /// is `false`.
    #[doc(alias("from_utf8_lossy"))]
    pub fn lossy(mut self, lossy: bool) -> ReadOptions {
        self.lossy = lossy;
        self
    }

    /// Sets the most bytes that one line may take up in the file, not counting its line end. The
    /// default is 64 MiB. A longer line is an error of kind `InvalidData`.
    pub fn max_line_size(mut self, bytes: u64) -> ReadOptions {
        self.max_line_size = bytes;
        self
    }

    /// Sets the most bytes that one call may return, search through for a byte, or read from a
    /// device. The default is 1 GiB. Going over it is an error of kind `FileTooLarge`.
    ///
    /// The file itself may be of any size, as long as you ask for only a part of it.
    pub fn max_size(mut self, bytes: u64) -> ReadOptions {
        self.max_size = bytes;
        self
    }

    /// Opens [`Lines`] with these options.
    pub fn lines(&self, path: impl AsRef<Path>) -> Result<Lines> {
        Lines::with_options(path.as_ref(), self)
    }

    /// Like [`head`](crate::head), with these options.
    pub fn head(&self, path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
        self.collect(path.as_ref(), 0, count, &|line| Some(line))
    }

    /// Like [`tail`](crate::tail), with these options.
    pub fn tail(&self, path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
        tail::tail(path.as_ref(), count, self)
    }

    /// Like [`lines_after`](crate::lines_after), with these options.
    pub fn lines_after(&self, path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
        self.collect(path.as_ref(), count, usize::MAX, &|line| Some(line))
    }

    /// Like [`field`](crate::field), with these options.
    pub fn field(&self, path: impl AsRef<Path>, number: usize) -> Result<Vec<String>> {
        let Some(index) = number.checked_sub(1) else {
            let cause = io::Error::new(ErrorKind::InvalidInput, "fields are numbered from 1");
            return Err(Error::at("read field 0 of", path, cause));
        };
        self.collect(path.as_ref(), 0, usize::MAX, &|line| line.split_whitespace().nth(index))
    }

    /// Like [`read_text`](crate::read_text), with these options.
    pub fn read_text(&self, path: impl AsRef<Path>) -> Result<String> {
        self.with_input(path.as_ref(), |mut input| self.decode(input.read_all(self.max_size)?))
    }

    /// Like [`find_regex`](crate::find_regex), with these options.
    #[cfg(feature = "regex")]
    pub fn find_regex(&self, path: impl AsRef<Path>, pattern: &str) -> Result<Option<String>> {
        let pattern = crate::pattern::Pattern::new(pattern).at("search", &path)?;
        pattern.find_in(&self.read_text(&path)?).at("search", path)
    }

    /// Like [`copy_to_writer`](crate::copy_to_writer), with these options.
    pub fn copy_to_writer(&self, path: impl AsRef<Path>, mut writer: impl Write) -> Result<u64> {
        let input = self.open(path.as_ref())?;
        let copied = io::copy(&mut BufReader::with_capacity(BLOCK, input), &mut writer);
        copied.and_then(|count| writer.flush().map(|()| count)).at("copy", path)
    }

    /// Like [`read_range`](crate::read_range), with these options.
    pub fn read_range(
        &self,
        path: impl AsRef<Path>,
        range: impl RangeBounds<u64>,
    ) -> Result<Vec<u8>> {
        self.with_input(path.as_ref(), |input| {
            let stated = input.stored_len();
            bytes::read_span(input, Span::of(range), stated, self.max_size)
        })
    }

    /// Like [`find_byte`](crate::find_byte), with these options.
    pub fn find_byte(&self, path: impl AsRef<Path>, byte: u8, from: u64) -> Result<Option<u64>> {
        self.with_input(path.as_ref(), |input| bytes::find_byte(input, byte, from, self.max_size))
    }

    /// Like [`read_until`](crate::read_until), with these options.
    pub fn read_until(&self, path: impl AsRef<Path>, byte: u8, from: u64) -> Result<Vec<u8>> {
        self.with_input(path.as_ref(), |input| {
            let rereadable = input.stored_len().is_some();
            bytes::read_until(input, byte, from, rereadable, self.max_line_size)
        })
    }

    /// Like [`read_range`](crate::read_range), for an open file or any other reader.
    ///
    /// In all the methods that take a reader, offsets count from the start of the reader, and its
    /// position afterwards is unspecified.
    ///
    /// ```
    /// let mut reader = std::io::Cursor::new("id=7;name=Ada;");
    /// let options = surefoot_file::ReadOptions::new();
    /// assert_eq!(options.read_range_in(&mut reader, 5..9)?, b"name");
    /// assert_eq!(options.find_byte_in(&mut reader, b';', 0)?, Some(4));
    /// assert_eq!(options.read_until_in(&mut reader, b';', 5)?, b"name=Ada;");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn read_range_in(
        &self,
        reader: impl Read + Seek,
        range: impl RangeBounds<u64>,
    ) -> Result<Vec<u8>> {
        bytes::read_span(reader, Span::of(range), None, self.max_size).map_err(unnamed)
    }

    /// Like [`find_byte`](crate::find_byte), for an open file or any other reader.
    pub fn find_byte_in(
        &self,
        reader: impl Read + Seek,
        byte: u8,
        from: u64,
    ) -> Result<Option<u64>> {
        bytes::find_byte(reader, byte, from, self.max_size).map_err(unnamed)
    }

    /// Like [`read_until`](crate::read_until), for an open file or any other reader.
    pub fn read_until_in(&self, reader: impl Read + Seek, byte: u8, from: u64) -> Result<Vec<u8>> {
        bytes::read_until(reader, byte, from, false, self.max_line_size).map_err(unnamed)
    }

    pub(super) fn named_encoding(&self) -> io::Result<Option<Encoding>> {
        Encoding::named(self.encoding.as_deref())
    }

    /// Decodes the whole content of a file.
    pub(crate) fn decode(&self, bytes: Vec<u8>) -> io::Result<String> {
        text::decode(bytes, self.named_encoding()?, self.lossy)
    }

    pub(super) fn open(&self, path: &Path) -> Result<Input> {
        Input::open(path, self.max_size).at("read", path).advise(Role::Read, path)
    }

    pub(crate) fn with_input<T>(
        &self,
        path: &Path,
        read: impl FnOnce(Input) -> io::Result<T>,
    ) -> Result<T> {
        read(self.open(path)?).at("read", path)
    }

    /// Skips `skip` lines, then gathers up to `count` of the parts that `pick` takes from the rest.
    fn collect(
        &self,
        path: &Path,
        skip: usize,
        count: usize,
        pick: &dyn Fn(&str) -> Option<&str>,
    ) -> Result<Vec<String>> {
        let mut lines = self.lines(path)?;
        for _ in 0..skip {
            if lines.advance(Format::check)?.is_none() {
                break;
            }
        }
        let (mut picked, mut held) = (Vec::new(), 0);
        while picked.len() < count
            && let Some(line) = lines.next_line()?
        {
            let Some(part) = pick(line) else { continue };
            limit::check_size(held + part.len() as u64, self.max_size).at("read", path)?;
            // Line ends count, or there would be no limit to empty lines.
            held += part.len() as u64 + 1;
            picked.push(part.to_owned());
        }
        Ok(picked)
    }
}

fn unnamed(cause: io::Error) -> Error {
    Error::new("read", cause)
}
