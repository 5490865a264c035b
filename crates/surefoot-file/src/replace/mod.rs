//! Replacing text in a file.

mod document;
#[cfg(feature = "regex")]
mod expand;
mod newlines;
mod output;
mod replacer;
mod stand_in;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use surefoot_io::internal::Context;

pub use replacer::Replacer;

use self::document::{Document, View};
use crate::text::{Format, SAMPLE};
use crate::{ReadOptions, Result, WriteOptions, sys};

/// Replaces every `search` in a file with `replacement`, and returns how many there were.
///
/// Both are taken literally, and an empty `search` is refused. The file is changed as by
/// [`update`](crate::update): atomically, under a lock, and not at all if nothing matches.
/// [`Replacer`] says what happens to encodings and line ends.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("run.sh");
/// std::fs::write(&path, "cd $OLD && ls $OLD\n")?;
/// assert_eq!(surefoot_file::replace(&path, "$OLD", "$NEW")?, 2);
/// assert_eq!(std::fs::read_to_string(&path)?, "cd $NEW && ls $NEW\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn replace(path: impl AsRef<Path>, search: &str, replacement: &str) -> Result<usize> {
    let replacer = Replacer::try_literal(search, replacement).at("replace in", &path)?;
    WriteOptions::new().replace(path, &replacer)
}

/// Replaces every match of a regular expression in a file, and returns how many there were.
///
/// [`Replacer::regex`] has the syntax. A bad pattern, or a reference to a group that it lacks, is
/// refused before the file is opened. The file is changed as by [`replace`].
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("app.ini");
/// std::fs::write(&path, "a=1\r\nb=2\r\n")?;
/// assert_eq!(surefoot_file::replace_regex(&path, r"(?m)^(\w+)=(.*)$", "$1: $2")?, 2);
/// assert_eq!(std::fs::read_to_string(&path)?, "a: 1\r\nb: 2\r\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[cfg(feature = "regex")]
pub fn replace_regex(path: impl AsRef<Path>, pattern: &str, replacement: &str) -> Result<usize> {
    let replacer = Replacer::try_regex(pattern, replacement).at("replace in", &path)?;
    WriteOptions::new().replace(path, &replacer)
}

/// Replaces the text of a file with what `change` makes of it, and says whether that differs.
///
/// `change` gets the whole text as [`Replacer::from_fn`] describes it. To work on bytes, or to be
/// able to fail, use [`update`](crate::update).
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
pub fn replace_with(path: impl AsRef<Path>, change: impl FnOnce(&str) -> String) -> Result<bool> {
    WriteOptions::new().replace_with(path, change)
}

/// Whether a file is something other than text: whether its first 64 KiB has a NUL character.
///
/// The zero bytes within the characters of UTF-16 and UTF-32 do not count.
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
pub fn is_binary(path: impl AsRef<Path>) -> Result<bool> {
    ReadOptions::new().with_input(path.as_ref(), |input| {
        let mut start = Vec::with_capacity(SAMPLE);
        input.take(SAMPLE as u64).read_to_end(&mut start)?;
        Ok(Format::detect(&start, None).is_binary(&start))
    })
}

impl WriteOptions {
    /// Applies `replacer` to a file with these options, and returns the number of replacements.
    ///
    /// Neither the old content nor the new may be larger than [`max_size`](Self::max_size).
    pub fn replace(&self, path: impl AsRef<Path>, replacer: &Replacer) -> Result<usize> {
        self.edit(path.as_ref(), |old, new| replacer.try_apply(old, new, self.max_size))
    }

    /// The number that [`replace`](Self::replace) would return. This only reads the file, so it
    /// does not tell whether writing would succeed.
    pub fn would_replace(&self, path: impl AsRef<Path>, replacer: &Replacer) -> Result<usize> {
        let path = path.as_ref();
        sys::open_regular(path, File::options().read(true))
            .and_then(|file| self.read_all(file))
            .and_then(|old| replacer.try_apply(&old, &mut io::sink(), self.max_size))
            .at("replace in", path)
    }

    /// [`replace_with`] with these options.
    pub fn replace_with(
        &self,
        path: impl AsRef<Path>,
        change: impl FnOnce(&str) -> String,
    ) -> Result<bool> {
        let rewrite = |old: &[u8], new: &mut dyn Write| {
            Document::open(old, None, View::default())?.rewrite(new, self.max_size, change)
        };
        Ok(self.edit(path.as_ref(), rewrite)? > 0)
    }
}
