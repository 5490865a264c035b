//! Reading a file, or a part of one, in a single call.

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

/// The first `count` lines of a file, or all of them if there are fewer.
///
/// It returns as soon as it has them, even from a pipe that stays open. [`ReadOptions`] says how
/// text is read.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("numbers.txt");
/// std::fs::write(&path, "one\ntwo\nthree\n")?;
/// assert_eq!(surefoot_file::head(&path, 2)?, ["one", "two"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn head(path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
    ReadOptions::new().head(path, count)
}

/// The last `count` lines of a file, or all of them if there are fewer.
///
/// It reads from the end, so its cost follows the lines returned and not the size of the file. A
/// pipe is read until it is closed, keeping only the latest lines. [`ReadOptions`] says how text
/// is read.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("numbers.txt");
/// std::fs::write(&path, "one\ntwo\nthree\n")?;
/// assert_eq!(surefoot_file::tail(&path, 2)?, ["two", "three"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn tail(path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
    ReadOptions::new().tail(path, count)
}

/// All the lines of a file but the first `count`.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("people.csv");
/// std::fs::write(&path, "name,born\nAda,1815\nAlan,1912\n")?;
/// assert_eq!(surefoot_file::lines_after(&path, 1)?, ["Ada,1815", "Alan,1912"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn lines_after(path: impl AsRef<Path>, count: usize) -> Result<Vec<String>> {
    ReadOptions::new().lines_after(path, count)
}

/// One field of each line that has so many, numbered from 1 as in `awk '{print $1}'`.
///
/// Any run of Unicode white space separates fields. Field 0 is an error.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("hosts");
/// std::fs::write(&path, "127.0.0.1 localhost\n\n::1\tip6-localhost\n")?;
/// assert_eq!(surefoot_file::field(&path, 2)?, ["localhost", "ip6-localhost"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn field(path: impl AsRef<Path>, number: usize) -> Result<Vec<String>> {
    ReadOptions::new().field(path, number)
}

/// The whole text of a file, with its line ends as they are.
///
/// Unlike [`std::fs::read_to_string`], this drops a byte-order mark, decodes UTF-16, says where
/// an undecodable byte is and refuses a file of more than 1 GiB: see [`ReadOptions`].
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("notes.txt");
/// std::fs::write(&path, b"\xFF\xFEh\0i\0")?;
/// assert_eq!(surefoot_file::read_text(&path)?, "hi");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    ReadOptions::new().read_text(path)
}

/// The first match of a regular expression in what [`read_text`] returns.
///
/// The syntax is that of the `regex` crate. After `(?m)`, `^` and `$` match at the ends of every
/// line, and `.` matches no part of a line end, whether that is LF, CRLF or CR.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("app.ini");
/// std::fs::write(&path, "host=example.com\r\nport=8080\r\n")?;
/// assert_eq!(surefoot_file::find_regex(&path, r"(?m)\d+$")?.as_deref(), Some("8080"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[cfg(feature = "regex")]
pub fn find_regex(path: impl AsRef<Path>, pattern: &str) -> Result<Option<String>> {
    ReadOptions::new().find_regex(path, pattern)
}

/// Streams the bytes of a file to `writer` as `cat` does, flushes it, and returns their number.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("motd");
/// std::fs::write(&path, "hello\n")?;
/// assert_eq!(surefoot_file::copy_to_writer(&path, std::io::stdout())?, 6);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn copy_to_writer(path: impl AsRef<Path>, writer: impl Write) -> Result<u64> {
    ReadOptions::new().copy_to_writer(path, writer)
}

/// The bytes of a file at the offsets in `range`.
///
/// A range with an end is read in full, or is an error of kind `UnexpectedEof`. A range without
/// one gives whatever is there, which may be nothing.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("digits");
/// std::fs::write(&path, "0123456789")?;
/// assert_eq!(surefoot_file::read_range(&path, 2..5)?, b"234");
/// assert_eq!(surefoot_file::read_range(&path, 8..)?, b"89");
/// assert!(surefoot_file::read_range(&path, 8..12).is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn read_range(path: impl AsRef<Path>, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
    ReadOptions::new().read_range(path, range)
}

/// The offset of the first `byte` at or after the offset `from`, if there is one.
///
/// A search that passes [1 GiB](ReadOptions::max_size) without an answer is an error.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("records");
/// std::fs::write(&path, "ab;cd;ef")?;
/// assert_eq!(surefoot_file::find_byte(&path, b';', 3)?, Some(5));
/// assert_eq!(surefoot_file::find_byte(&path, b';', 6)?, None);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn find_byte(path: impl AsRef<Path>, byte: u8, from: u64) -> Result<Option<u64>> {
    ReadOptions::new().find_byte(path, byte, from)
}

/// The bytes from the offset `from` up to and including the first `byte`, or to the end of the
/// file if there is none.
///
/// They are limited [as a line is](ReadOptions::max_line_size).
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("records");
/// std::fs::write(&path, "ab;cd;ef")?;
/// assert_eq!(surefoot_file::read_until(&path, b';', 3)?, b"cd;");
/// assert_eq!(surefoot_file::read_until(&path, b';', 6)?, b"ef");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn read_until(path: impl AsRef<Path>, byte: u8, from: u64) -> Result<Vec<u8>> {
    ReadOptions::new().read_until(path, byte, from)
}
