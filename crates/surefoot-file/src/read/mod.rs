//! Reading a file, or a part of one, in a single call.

mod buffer;
mod bytes;
mod input;
mod lines;
mod options;
mod split;
mod tail;

use std::io::Write;
use std::ops::RangeBounds;
use std::path::Path;

#[cfg(feature = "gzip")]
pub(crate) use input::read_once;
pub(crate) use input::{open_file, read_within};
pub use lines::Lines;
pub use options::ReadOptions;

use crate::Result;

/// Returns the first `count` lines of a file, or all of its lines if there are fewer.
///
/// It returns as soon as it has read them, even from a pipe that stays open. The lines do not
/// include their line ends. See [`ReadOptions`] for encodings, line ends, limits and errors.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("numbers.txt");
/// std::fs::write(&path, "one\ntwo\nthree\n")?;
/// assert_eq!(surefoot_file::head(&path, 2)?, ["one", "two"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("first_lines"))]
pub fn head(path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
    ReadOptions::new().head(path, count)
}

/// Returns the last `count` lines of a file, or all of its lines if there are fewer.
///
/// It reads backwards from the end, so it is as fast on a huge file as on a small one. A pipe is
/// read until its writer closes it, and only the latest lines are kept in memory. See
/// [`ReadOptions`] for encodings, line ends, limits and errors.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("numbers.txt");
/// std::fs::write(&path, "one\ntwo\nthree\n")?;
/// assert_eq!(surefoot_file::tail(&path, 2)?, ["two", "three"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("last_lines", "rev_lines"))]
pub fn tail(path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
    ReadOptions::new().tail(path, count)
}

/// Skips the first `count` lines of a file and returns the rest.
///
/// See [`ReadOptions`] for encodings, line ends, limits and errors.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("people.csv");
/// std::fs::write(&path, "name,born\nAda,1815\nAlan,1912\n")?;
/// assert_eq!(surefoot_file::lines_after(&path, 1)?, ["Ada,1815", "Alan,1912"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("read_lines", "readlines", "ReadLines", "skip_lines"))]
pub fn lines_after(path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
    ReadOptions::new().lines_after(path, count)
}

/// Returns one field from each line of a file, as `awk '{print $2}'` does.
///
/// Fields are numbered from 1 and are separated by any run of Unicode whitespace. A line that has
/// too few fields is left out.
///
/// # Errors
///
/// Field 0 is an error of kind `InvalidInput`. See [`ReadOptions`] for the other errors.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("hosts");
/// std::fs::write(&path, "127.0.0.1 localhost\n\n::1\tip6-localhost\n")?;
/// assert_eq!(surefoot_file::field(&path, 2)?, ["localhost", "ip6-localhost"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("awk", "cut", "column"))]
pub fn field(path: impl AsRef<Path>, number: usize) -> Result<Vec<String>> {
    ReadOptions::new().field(path, number)
}

/// Reads a whole file into a string, and leaves its line ends as they are.
///
/// Unlike [`std::fs::read_to_string`], this removes a byte-order mark (BOM), decodes UTF-16, says
/// where an invalid byte is, and refuses a file of more than 1 GiB. See [`ReadOptions`] for
/// details and for other encodings.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("notes.txt");
/// std::fs::write(&path, b"\xFF\xFEh\0i\0")?;
/// assert_eq!(surefoot_file::read_text(&path)?, "hi");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("read_to_string", "ReadFile", "GetContents", "slurp"))]
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    ReadOptions::new().read_text(path)
}

/// Returns the first match of a regular expression in a text file.
///
/// The pattern has the syntax of the `regex` crate, and matches just as it does in
/// [`Replacer::regex`](crate::Replacer::regex). So `\n` matches a whole line end, whether that is
/// LF, CRLF or CR, and `.` matches no part of one. After `(?m)`, `^` and `$` match at the start and
/// end of every line. The match is returned with the line ends that it has in the file.
///
/// # Errors
///
/// An invalid pattern is an error of kind `InvalidInput`. The other errors are those of
/// [`read_text`].
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("app.ini");
/// std::fs::write(&path, "host=example.com\r\nport=8080\r\n")?;
/// assert_eq!(surefoot_file::find_regex(&path, r"(?m)\d+$")?.as_deref(), Some("8080"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("grep", "search"))]
#[cfg(feature = "regex")]
pub fn find_regex(path: impl AsRef<Path>, pattern: &str) -> Result<Option<String>> {
    ReadOptions::new().find_regex(path, pattern)
}

/// Copies the bytes of a file to `writer`, flushes it, and returns the number of bytes.
///
/// The file is streamed, so it may be of any size.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("motd");
/// std::fs::write(&path, "hello\n")?;
/// assert_eq!(surefoot_file::copy_to_writer(&path, std::io::stdout())?, 6);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("cat"))]
pub fn copy_to_writer(path: impl AsRef<Path>, writer: impl Write) -> Result<u64> {
    ReadOptions::new().copy_to_writer(path, writer)
}

/// Reads the bytes of a file at the offsets in `range`.
///
/// A range with no end, such as `8..`, returns whatever is there, which may be nothing.
///
/// # Errors
///
/// If the range has an end and the file is shorter than that, the error has the kind
/// `UnexpectedEof`. A range that ends before it starts has the kind `InvalidInput`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("digits");
/// std::fs::write(&path, "0123456789")?;
/// assert_eq!(surefoot_file::read_range(&path, 2..5)?, b"234");
/// assert_eq!(surefoot_file::read_range(&path, 8..)?, b"89");
/// let error = surefoot_file::read_range(&path, 8..12).unwrap_err();
/// assert_eq!(error.kind(), std::io::ErrorKind::UnexpectedEof);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("pread", "read_at", "read_exact_at", "ReadAt"))]
pub fn read_range(path: impl AsRef<Path>, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
    ReadOptions::new().read_range(path, range)
}

/// Returns the offset of the first `byte` at or after the offset `from`, or `None` if there is
/// none.
///
/// # Errors
///
/// A search that has gone through [1 GiB](ReadOptions::max_size) without an answer is an error of
/// kind `FileTooLarge`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("records");
/// std::fs::write(&path, "ab;cd;ef")?;
/// assert_eq!(surefoot_file::find_byte(&path, b';', 3)?, Some(5));
/// assert_eq!(surefoot_file::find_byte(&path, b';', 6)?, None);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("memchr", "IndexByte"))]
pub fn find_byte(path: impl AsRef<Path>, byte: u8, from: u64) -> Result<Option<u64>> {
    ReadOptions::new().find_byte(path, byte, from)
}

/// Reads from the offset `from` up to and including the first `byte`, or to the end of the file if
/// there is none.
///
/// # Errors
///
/// A result longer than [the limit for a line](ReadOptions::max_line_size) is an error of kind
/// `InvalidData`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("records");
/// std::fs::write(&path, "ab;cd;ef")?;
/// assert_eq!(surefoot_file::read_until(&path, b';', 3)?, b"cd;");
/// assert_eq!(surefoot_file::read_until(&path, b';', 6)?, b"ef");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("ReadBytes"))]
pub fn read_until(path: impl AsRef<Path>, byte: u8, from: u64) -> Result<Vec<u8>> {
    ReadOptions::new().read_until(path, byte, from)
}
