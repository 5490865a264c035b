//! Where a path is anchored: volumes, roots and Windows' device names.

use std::borrow::Cow;

use crate::Style::{self, Windows};
use crate::text::{self, PathLike};

impl Style {
    /// Returns the volume that a Windows path starts with, written with backslashes. The result is
    /// empty if there is none, and is always empty in POSIX style.
    ///
    /// A volume is a drive (`C:`), a UNC share (`\\host\share`), a device (`\\.\pipe`, `\\?\C:`,
    /// `\??\C:`) or a share that is reached as a device (`\\?\UNC\host\share`). A prefix with a
    /// `..` component is not a volume.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Windows.volume_name(r"C:\Users"), "C:");
    /// assert_eq!(Style::Windows.volume_name("//host/share/a"), r"\\host\share");
    /// ```
    #[doc(alias("drive", "splitdrive", "UNC"))]
    pub fn volume_name<P: PathLike + ?Sized>(self, path: &P) -> Cow<'_, P::Text> {
        let bytes = text::bytes(path);
        text::cow(path, self.unify_separators(&bytes[..self.volume_len(bytes)]))
    }

    /// Whether the path is absolute, so that it does not depend on the working directory. In
    /// Windows style an absolute path must have a volume.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.is_abs("/etc"));
    /// assert!(Style::Windows.is_abs(r"C:\Users"));
    /// assert!(!Style::Windows.is_abs(r"\Users") && !Style::Windows.is_abs("C:Users"));
    /// ```
    #[doc(alias("is_absolute", "isabs"))]
    pub fn is_abs(self, path: impl PathLike) -> bool {
        let path = text::bytes(&path);
        match (self, self.volume_len(path)) {
            (Self::Posix, _) => self.starts_with_separator(path),
            (Self::Windows, 0) => false,
            (Self::Windows, volume) => {
                starts_with_two_separators(path) || self.starts_with_separator(&path[volume..])
            }
        }
    }

    /// Whether the path stays inside any directory that it is joined to.
    ///
    /// That is so if it is not empty, has no root or volume, and never leaves the directory through
    /// `..`. In Windows style it must also have no colon and no device name, such as `NUL` or
    /// `com1.txt`.
    ///
    /// # Security
    ///
    /// Only the text is checked. A symlink along the path can still lead anywhere.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.is_local("a/../b"));
    /// assert!(!Style::Posix.is_local("a/../../b"));
    /// assert!(!Style::Windows.is_local(r"logs\nul"));
    /// ```
    #[doc(alias = "traversal")]
    pub fn is_local(self, path: impl PathLike) -> bool {
        let path = text::bytes(&path);
        let special = self == Windows && (path.contains(&b':') || self.parts(path).any(is_device));
        !path.is_empty() && !self.starts_with_separator(path) && !special && !self.climbs_out(path)
    }

    fn climbs_out(self, path: &[u8]) -> bool {
        let step = |depth: usize, part: &[u8]| match part {
            b"" | b"." => Some(depth),
            b".." => depth.checked_sub(1),
            _ => Some(depth + 1),
        };
        self.parts(path).try_fold(0, step).is_none()
    }

    #[inline]
    pub(crate) fn volume_len(self, path: &[u8]) -> usize {
        match self {
            Self::Posix => 0,
            Self::Windows => windows_volume_len(path),
        }
    }
}

/// Whether a volume is more than a drive letter. Such a volume has no working directory: alone, it
/// is its own root.
pub(crate) fn is_own_root(volume: &[u8]) -> bool {
    volume.len() > 2 || starts_with_two_separators(volume)
}

fn starts_with_two_separators(path: &[u8]) -> bool {
    Windows.starts_with_separator(path) && Windows.starts_with_separator(&path[1..])
}

fn windows_volume_len(path: &[u8]) -> usize {
    if !Windows.starts_with_separator(path) {
        return if path.get(1) == Some(&b':') { 2 } else { 0 };
    }
    let mut parts = Windows.parts(&path[1..]);
    let device = |name: Option<&[u8]>| {
        if name.is_some_and(|name| name.eq_ignore_ascii_case(b"UNC")) { 3 } else { 1 }
    };
    // How many parts the volume has, after its first separator.
    let count = match (parts.next(), parts.next()) {
        (Some(b"??"), name) => 1 + device(name),
        (Some(b""), Some(b"." | b"?")) => 2 + device(parts.next()),
        (Some(b""), Some(_)) => 3,
        _ => 0,
    };
    let volume = Windows.parts(&path[1..]).take(count);
    if volume.clone().any(|part| part == b"..") {
        0
    } else {
        volume.map(|part| 1 + part.len()).sum()
    }
}

/// Whether Windows takes this name for a device. Before Windows 11 it does so whatever the
/// extension.
fn is_device(name: &[u8]) -> bool {
    let stem = name.split(|&byte| byte == b'.').next().unwrap_or(name);
    let stem = &stem[..stem.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)];
    let is_any = |text: &[u8], names: &[&str]| {
        names.iter().any(|name| text.eq_ignore_ascii_case(name.as_bytes()))
    };
    is_any(stem, &["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"])
        || stem.split_at_checked(3).is_some_and(|(port, number)| {
            is_any(port, &["COM", "LPT"])
                && (matches!(number, [b'1'..=b'9']) || is_any(number, &["¹", "²", "³"]))
        })
}
