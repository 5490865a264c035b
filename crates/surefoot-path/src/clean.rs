//! The shortest spelling of a path.

use std::borrow::Cow;

use crate::splice::Splice;
use crate::text::{self, PathLike};
use crate::{Style, volume};

/// How many bytes are examined at once.
const BLOCK: usize = 16;

impl Style {
    /// Normalizes a path to its shortest equivalent form. A path that is already clean is borrowed,
    /// and nothing is allocated.
    ///
    /// This removes repeated and trailing separators, `.` components, each `..` together with the
    /// name before it, and a `..` at the root. If nothing is left, the result is `.`. The disk is
    /// not consulted. So if `link` is a symlink, `link/..` can lead somewhere other than its clean
    /// form does.
    ///
    /// In Windows style, `/` becomes `\`, a relative name never turns into a volume (`a/../c:`
    /// becomes `.\c:`), and the root of a share is left as it was given, with or without its last
    /// separator.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.clean("a//b/./c/../"), "a/b");
    /// assert_eq!(Style::Posix.clean("/../a"), "/a");
    /// assert_eq!(Style::Windows.clean("C:/a/../b"), r"C:\b");
    /// ```
    #[doc(alias("normalize", "normpath", "normalize_lexically"))]
    pub fn clean<P: PathLike + ?Sized>(self, path: &P) -> Cow<'_, P::Text> {
        text::cow(path, self.clean_bytes(text::bytes(path)))
    }

    #[inline]
    pub(crate) fn clean_bytes(self, path: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Self::Posix if is_surely_clean(path) => Cow::Borrowed(path),
            Self::Posix => resolve::<b'/'>(path, 0),
            Self::Windows => disarm(path, self.resolve(path)),
        }
    }

    /// The volume, root and components of the clean form, which need not read back as the same
    /// volume.
    pub(crate) fn resolve(self, path: &[u8]) -> Cow<'_, [u8]> {
        if self == Self::Posix {
            return resolve::<b'/'>(path, 0);
        }
        let volume = self.volume_len(path);
        match self.unify_separators(path) {
            path if volume::is_own_root(&path) && volume == path.len() => path,
            Cow::Borrowed(path) => resolve::<b'\\'>(path, volume),
            Cow::Owned(path) => Cow::Owned(resolve::<b'\\'>(&path, volume).into_owned()),
        }
    }
}

/// Puts a `.` component in front of a Windows path that cleaning made look like a drive or a
/// device.
fn disarm<'a>(path: &'a [u8], resolved: Cow<'a, [u8]>) -> Cow<'a, [u8]> {
    let has_volume = |path: &[u8]| Style::Windows.volume_len(path) > 0;
    if has_volume(path) || (path.starts_with(&resolved) && !has_volume(&resolved)) {
        return resolved;
    }
    let guard: &[u8] = if Style::Windows.first_part(&resolved).contains(&b':') {
        br".\"
    } else if resolved.starts_with(br"\??") {
        br"\."
    } else {
        return resolved;
    };
    if path.strip_prefix(guard) == Some(&resolved) {
        Cow::Borrowed(path)
    } else {
        [guard, &resolved].concat().into()
    }
}

/// Recognises nearly every clean POSIX path, with few branches to mispredict.
#[inline]
fn is_surely_clean(path: &[u8]) -> bool {
    let Some(last) = path.last_chunk() else { return false };
    let blocks = (0..path.len()).step_by(BLOCK).map_while(|at| path[at..].first_chunk());
    !path.starts_with(b".")
        && !matches!(path.last(), Some(b'/' | b'.'))
        && blocks.chain([last]).all(is_plain::<b'/'>)
}

/// Cleans what follows the first `volume` bytes of a path whose only separator is `SEP`.
fn resolve<const SEP: u8>(path: &[u8], volume: usize) -> Cow<'_, [u8]> {
    let rooted = path.get(volume) == Some(&SEP);
    let ends_part = |at: usize| path.get(at).is_none_or(|&byte| byte == SEP);
    let mut clean = Splice::new(path);
    clean.push(0..volume);
    // No `..` can remove what lies before this.
    let mut floor = volume;
    let mut at = volume;
    while let Some(&byte) = path.get(at) {
        if byte == SEP || (byte == b'.' && ends_part(at + 1)) {
            at += 1;
            continue;
        }
        // A component brings along the separator before it, unless it is the first of a relative
        // path.
        let start = if rooted || clean.len() > volume { at - 1 } else { at };
        if path[at..].starts_with(b"..") && ends_part(at + 2) {
            at += 2;
            if clean.len() > floor {
                let last = clean.as_slice()[floor..].iter().rposition(|&byte| byte == SEP);
                clean.truncate(floor + last.unwrap_or(0));
            } else if !rooted {
                clean.push(start..at);
                floor = clean.len();
            }
        } else {
            at = end_of_names::<SEP>(path, at);
            clean.push(start..at);
        }
    }
    match (clean.len() > volume, rooted) {
        (true, _) => clean.finish(),
        (false, true) => Cow::Borrowed(&path[..=volume]),
        (false, false) if path.get(volume) == Some(&b'.') => Cow::Borrowed(&path[..=volume]),
        (false, false) if volume == 0 => Cow::Borrowed(b"."),
        (false, false) => [&path[..volume], b"."].concat().into(),
    }
}

/// Where the run of plain names that starts at `at` ends: at the first separator that may need
/// work, or at the end.
///
/// Nearly all of a real path is such a run, so it is passed over a block at a time.
#[inline]
fn end_of_names<const SEP: u8>(path: &[u8], mut at: usize) -> usize {
    while path[at..].first_chunk().is_some_and(is_plain::<SEP>) {
        at += BLOCK;
    }
    // Less than a block is left, so one that overlaps what was passed covers all but its last two
    // bytes.
    if path.len() - at < BLOCK + 2 && path.last_chunk().is_some_and(is_plain::<SEP>) {
        at = at.max(path.len() - 2);
    }
    let byte = |at: usize| path.get(at).copied().unwrap_or(SEP);
    (at..path.len())
        .find(|&at| path[at] == SEP && is_suspect::<SEP>(SEP, byte(at + 1), byte(at + 2)))
        .unwrap_or(path.len())
}

/// Whether no separator in a block may need work. It has no branch, so it compiles to vector
/// instructions.
#[inline]
fn is_plain<const SEP: u8>(block: &[u8; BLOCK + 2]) -> bool {
    let at = |i: usize| is_suspect::<SEP>(block[i], block[i + 1], block[i + 2]);
    !(0..BLOCK).fold(false, |found, i| found | at(i))
}

/// Whether three bytes in a row start with `//`, `/./` or `/..`.
#[inline]
fn is_suspect<const SEP: u8>(a: u8, b: u8, c: u8) -> bool {
    (a == SEP) & ((b == SEP) | ((b == b'.') & ((c == SEP) | (c == b'.'))))
}
