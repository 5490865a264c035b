//! The two syntaxes for paths, and their separators.

use std::borrow::Cow;

use crate::text::{self, PathLike};

/// The syntax in which a path is read and written. Both styles work on every operating system.
///
/// ```
/// use surefoot_path::Style;
///
/// assert_eq!(Style::Windows.join(["C:/Users", "me"]), r"C:\Users\me");
/// assert_eq!(Style::Posix.base(r"odd\name"), r"odd\name");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// `/` is the separator, and every other byte is part of a name.
    Posix,
    /// Both `\` and `/` are separators, results use `\`, and a path can start with a
    /// [volume](Self::volume_name).
    Windows,
}

impl Style {
    /// The style of the system that the program is compiled for. The crate's free functions use it.
    pub const NATIVE: Self = if cfg!(windows) { Style::Windows } else { Style::Posix };

    /// Replaces each of this style's separators with `/`, one for one.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Windows.to_slash(r"a\b"), "a/b");
    /// assert_eq!(Style::Posix.to_slash(r"a\b"), r"a\b");
    /// ```
    pub fn to_slash<P: PathLike + ?Sized>(self, path: &P) -> Cow<'_, P::Text> {
        text::cow(path, replace(text::bytes(path), self.separator(), b'/'))
    }

    /// Replaces each `/` with this style's separator, one for one.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Windows.from_slash("a//b"), r"a\\b");
    /// ```
    pub fn from_slash<P: PathLike + ?Sized>(self, path: &P) -> Cow<'_, P::Text> {
        text::cow(path, self.unify_separators(text::bytes(path)))
    }

    pub(crate) fn unify_separators(self, path: &[u8]) -> Cow<'_, [u8]> {
        replace(path, b'/', self.separator())
    }

    /// The separator that this style writes.
    pub(crate) fn separator(self) -> u8 {
        self.root()[0]
    }

    pub(crate) fn root(self) -> &'static [u8] {
        match self {
            Self::Posix => b"/",
            Self::Windows => b"\\",
        }
    }

    pub(crate) fn is_separator(self, byte: u8) -> bool {
        byte == b'/' || byte == self.separator()
    }

    pub(crate) fn starts_with_separator(self, path: &[u8]) -> bool {
        path.first().is_some_and(|&byte| self.is_separator(byte))
    }

    /// What lies between the separators, empty parts included.
    pub(crate) fn parts(self, path: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
        path.split(move |&byte| self.is_separator(byte))
    }

    pub(crate) fn first_part(self, path: &[u8]) -> &[u8] {
        self.parts(path).next().unwrap_or(path)
    }

    pub(crate) fn last_part(self, path: &[u8]) -> &[u8] {
        path.rsplit(|&byte| self.is_separator(byte)).next().unwrap_or(path)
    }

    pub(crate) fn trim_start(self, path: &[u8]) -> &[u8] {
        &path[path.iter().take_while(|&&byte| self.is_separator(byte)).count()..]
    }

    pub(crate) fn trim_end(self, path: &[u8]) -> &[u8] {
        &path[..path.iter().rposition(|&byte| !self.is_separator(byte)).map_or(0, |last| last + 1)]
    }
}

fn replace(path: &[u8], old: u8, new: u8) -> Cow<'_, [u8]> {
    if old == new || !path.contains(&old) {
        return Cow::Borrowed(path);
    }
    path.iter().map(|&byte| if byte == old { new } else { byte }).collect()
}
