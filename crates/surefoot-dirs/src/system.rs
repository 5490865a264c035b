//! The three systems, and how each spells a path. `std::path` knows only the host's way.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::sys;

/// Returns the path that discards what is written to it and reads as empty: `/dev/null`, or
/// `\\.\NUL` on Windows.
///
/// ```
/// std::fs::write(surefoot_dirs::null_device(), "gone")?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("DevNull", "NUL"))]
pub fn null_device() -> &'static Path {
    Path::new(sys::NULL_DEVICE)
}

/// The operating system whose rules an [`Env`](crate::Env) follows, both for directories and for
/// the syntax of paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum System {
    /// Linux, and every other Unix but macOS.
    Linux,
    /// macOS.
    MacOs,
    /// Windows.
    Windows,
}

impl System {
    /// The system that this program was built for.
    pub const NATIVE: System = if cfg!(windows) {
        System::Windows
    } else if cfg!(target_os = "macos") {
        System::MacOs
    } else {
        System::Linux
    };

    pub(crate) fn is_separator(self, byte: u8) -> bool {
        byte == b'/' || (byte == b'\\' && self == System::Windows)
    }

    pub(crate) fn is_absolute(self, path: &OsStr) -> bool {
        let is_separator = |byte: &u8| self.is_separator(*byte);
        match (self, path.as_encoded_bytes()) {
            (System::Windows, [drive, b':', next, ..]) if drive.is_ascii_alphabetic() => {
                is_separator(next)
            }
            // A share takes two names: `\\server\share`.
            (System::Windows, [first, second, rest @ ..]) => {
                let names = rest.split(is_separator).take(2).filter(|name| !name.is_empty());
                is_separator(first) && is_separator(second) && names.count() == 2
            }
            (System::Windows, _) => false,
            (_, bytes) => bytes.starts_with(b"/"),
        }
    }

    /// The text between separators, empty pieces included.
    pub(crate) fn split(self, path: &OsStr) -> Vec<OsString> {
        sys::split(path, |byte| self.is_separator(byte))
    }

    /// The names in a path, without `.`.
    pub(crate) fn names(self, path: &OsStr) -> Vec<OsString> {
        let mut names = self.split(path);
        names.retain(|name| !name.is_empty() && name != ".");
        names
    }

    /// The entries of a variable such as `XDG_DATA_DIRS`.
    pub(crate) fn split_list(self, list: &OsStr) -> Vec<OsString> {
        let separator = if self == System::Windows { b';' } else { b':' };
        sys::split(list, |byte| byte == separator)
    }

    /// Unlike `Path::join`, this never lets `rest` replace `dir`.
    pub(crate) fn join(self, dir: impl Into<OsString>, rest: impl AsRef<OsStr>) -> PathBuf {
        let mut path = dir.into();
        for name in self.split(rest.as_ref()) {
            if !path.as_encoded_bytes().last().is_some_and(|&last| self.is_separator(last)) {
                path.push(if self == System::Windows { r"\" } else { "/" });
            }
            path.push(name);
        }
        path.into()
    }

    pub(crate) fn is_same_name(self, a: &OsStr, b: &OsStr) -> bool {
        a == b || (self == System::Windows && a.eq_ignore_ascii_case(b))
    }

    /// Whether `name`, which has no separator, can only mean an entry of its directory.
    pub(crate) fn is_plain_name(self, name: &OsStr) -> bool {
        let bytes = name.as_encoded_bytes();
        // Windows drops dots and spaces from the end of a name, and a colon marks a drive or stream.
        let misread = || matches!(bytes, [.., b'.' | b' ']) || bytes.contains(&b':');
        let special = self == System::Windows && (misread() || is_windows_device(name));
        name != ".." && !bytes.contains(&0) && !special
    }
}

fn is_windows_device(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_ascii_uppercase();
    let stem = name.split('.').next().unwrap_or_default().trim_end_matches(' ');
    let port = stem.strip_prefix("COM").or_else(|| stem.strip_prefix("LPT"));
    matches!(stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || port.is_some_and(|port| matches!(port.parse(), Ok('1'..='9' | '¹' | '²' | '³')))
}
