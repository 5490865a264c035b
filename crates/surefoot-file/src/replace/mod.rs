//! Replacing text in a file.

mod document;
#[cfg(feature = "regex")]
mod expand;
mod guard;
mod output;
mod replacer;
mod spelling;
mod stand_in;

use std::io::{self, Read, Write};
use std::path::Path;

use surefoot_io::internal::Context;

pub use replacer::Replacer;

use self::document::{Document, View};
use crate::advice::{Advise, Role};
use crate::text::{Format, SAMPLE};
use crate::{ReadOptions, Result, WriteOptions};

/// Replaces every occurrence of `search` in a file, and returns the number of replacements.
///
/// Both strings are plain text, not patterns. The file is changed as [`update`](crate::update)
/// changes it: atomically and under a lock. If nothing matches, the file is not touched. See
/// [`Replacer`] for how encodings and line ends are kept.
///
/// # Errors
///
/// An empty `search` is an error of kind `InvalidInput`. An edit that would damage the text is an
/// error of kind `InvalidData`; [`Replacer`] lists the cases. The file is then unchanged.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("run.sh");
/// std::fs::write(&path, "cd $OLD && ls $OLD\n")?;
/// assert_eq!(surefoot_file::replace(&path, "$OLD", "$NEW")?, 2);
/// assert_eq!(std::fs::read_to_string(&path)?, "cd $NEW && ls $NEW\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("sed", "replace_all", "ReplaceFile", "substitute"))]
pub fn replace(path: impl AsRef<Path>, search: &str, replacement: &str) -> Result<usize> {
    let replacer = Replacer::try_literal(search, replacement).at("replace in", &path)?;
    WriteOptions::new().replace(path, &replacer)
}

/// Replaces every match of a regular expression in a file, and returns the number of replacements.
///
/// See [`Replacer::regex`] for the syntax. The file is changed as [`replace`] changes it.
///
/// # Errors
///
/// An invalid pattern, or a reference to a group that the pattern does not have, is an error of
/// kind `InvalidInput`, and the file is not even opened. The other errors are those of [`replace`].
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("app.ini");
/// std::fs::write(&path, "a=1\r\nb=2\r\n")?;
/// assert_eq!(surefoot_file::replace_regex(&path, r"(?m)^(\w+)=(.*)$", "$1: $2")?, 2);
/// assert_eq!(std::fs::read_to_string(&path)?, "a: 1\r\nb: 2\r\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("sed", "ReplaceAllString"))]
#[cfg(feature = "regex")]
pub fn replace_regex(path: impl AsRef<Path>, pattern: &str, replacement: &str) -> Result<usize> {
    let replacer = Replacer::try_regex(pattern, replacement).at("replace in", &path)?;
    WriteOptions::new().replace(path, &replacer)
}

/// Passes the text of a file to `change` and saves the result. Returns whether the text changed.
///
/// The file keeps its encoding and line ends; [`Replacer::from_fn`] describes the text that
/// `change` sees. To work on bytes, or to return an error from the closure, use
/// [`update`](crate::update).
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("names.txt");
/// std::fs::write(&path, "Zoë\r\nAda\r\n")?;
/// surefoot_file::replace_with(&path, |text| {
///     let mut names: Vec<&str> = text.lines().collect();
///     names.sort();
///     names.join("\n") + "\n"
/// })?;
/// assert_eq!(std::fs::read_to_string(&path)?, "Ada\r\nZoë\r\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("ReplaceFileFunc", "edit"))]
pub fn replace_with(path: impl AsRef<Path>, change: impl FnOnce(&str) -> String) -> Result<bool> {
    WriteOptions::new().replace_with(path, change)
}

/// Returns whether a file holds something other than text, judged by its first 64 KiB.
///
/// A file is binary if it has a NUL character. The zero bytes inside the characters of UTF-16 and
/// UTF-32 do not count. Compressed data is binary too, with or without a NUL. The common formats,
/// including gzip, zlib (which git uses), bzip2, xz, zstd, lz4 and zip, are recognized exactly.
/// Data without a signature, such as Brotli or encrypted data, is recognized by looking random,
/// which is unreliable below about 100 bytes.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (image, notes) = (dir.path().join("a.png"), dir.path().join("a.txt"));
/// std::fs::write(&image, b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR")?;
/// std::fs::write(&notes, b"\xFF\xFEh\0i\0")?;
/// assert!(surefoot_file::is_binary(&image)?);
/// assert!(!surefoot_file::is_binary(&notes)?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("is_text"))]
pub fn is_binary(path: impl AsRef<Path>) -> Result<bool> {
    ReadOptions::new().with_input(path.as_ref(), |input| {
        let mut start = Vec::with_capacity(SAMPLE);
        input.take(SAMPLE as u64).read_to_end(&mut start)?;
        Ok(is_binary_content(&start))
    })
}

/// Returns what [`is_binary`] would return for a file with this content.
///
/// Only the first 64 KiB count, so the rest may be left out.
///
/// ```
/// assert!(surefoot_file::is_binary_content(b"\x1F\x8B\x08"));
/// assert!(!surefoot_file::is_binary_content(b"caf\xE9"));
/// ```
pub fn is_binary_content(content: &[u8]) -> bool {
    Format::is_binary(content)
}

impl WriteOptions {
    /// Applies `replacer` to a file with these options, and returns the number of replacements.
    ///
    /// Neither the old content nor the new may be larger than [`max_size`](Self::max_size).
    pub fn replace(&self, path: impl AsRef<Path>, replacer: &Replacer) -> Result<usize> {
        let named = self.named_encoding().at("replace in", &path)?;
        self.edit(path.as_ref(), |old, new| replacer.try_apply(old, named, new, self.max_size))
    }

    /// Returns the number that [`replace`](Self::replace) would return, without changing the file.
    ///
    /// This only reads the file, so it does not tell you whether writing would succeed.
    #[doc(alias("dry_run"))]
    pub fn would_replace(&self, path: impl AsRef<Path>, replacer: &Replacer) -> Result<usize> {
        let path = path.as_ref();
        let file =
            surefoot_disk::open_regular(path).at("replace in", path).advise(Role::Read, path)?;
        self.read_all(file)
            .and_then(|old| {
                replacer.try_apply(&old, self.named_encoding()?, &mut io::sink(), self.max_size)
            })
            .at("replace in", path)
    }

    /// Like [`replace_with`], with these options.
    pub fn replace_with(
        &self,
        path: impl AsRef<Path>,
        change: impl FnOnce(&str) -> String,
    ) -> Result<bool> {
        let named = self.named_encoding().at("replace in", &path)?;
        let rewrite = |old: &[u8], new: &mut dyn Write| {
            Document::open(old, named, View::default())?.rewrite(new, self.max_size, change)
        };
        Ok(self.edit(path.as_ref(), rewrite)? > 0)
    }
}
