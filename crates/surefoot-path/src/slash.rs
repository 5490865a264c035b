//! Slash-separated paths in which a trailing slash marks a directory, as in URLs and object keys.
//!
//! These functions are the same on every host. For the rest, such as [`ext`](crate::Style::ext),
//! [`split`](crate::Style::split) and [`is_abs`](crate::Style::is_abs), use
//! [`Style::Posix`](crate::Style::Posix).
//!
//! ```
//! use surefoot_path::slash;
//!
//! assert_eq!(slash::join(["/docs/", "api/../guide/"]), "/docs/guide/");
//! assert_eq!(slash::parent("/docs/guide/intro.html"), "/docs/guide/");
//! ```

use std::borrow::Cow;
use std::ops::Range;

use crate::Style::Posix;
use crate::name::split_at_last_dot;
use crate::splice::Splice;
use crate::text::{self, PathLike};

/// Normalizes a path, but keeps the trailing slash that marks a directory.
///
/// This is [`clean`](crate::Style::clean), with a trailing slash added if the path ends in a slash,
/// `.` or `..`. No slash is added to a result that itself ends in `.` or `..`.
///
/// ```
/// # use surefoot_path::slash::canonical;
/// assert_eq!(canonical("a//b/./"), "a/b/");
/// assert_eq!(canonical("a/b/.."), "a/");
/// assert_eq!(canonical("../../"), "../..");
/// ```
#[doc(alias = "normalize")]
pub fn canonical<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    let bytes = text::bytes(path);
    let clean = Posix.clean_bytes(bytes);
    let lost_mark = shows_dir(bytes) && !shows_dir(&clean);
    text::cow(path, if lost_mark { add_slash(bytes, clean) } else { clean })
}

/// Joins the non-empty parts with slashes, and makes the result [`canonical`]. If there are no such
/// parts, the result is `.`.
///
/// ```
/// # use surefoot_path::slash::join;
/// assert_eq!(join(["/path", "to/"]), "/path/to/");
/// assert_eq!(join(["", ""]), ".");
/// ```
pub fn join<P: PathLike>(parts: impl IntoIterator<Item = P>) -> <P::Text as ToOwned>::Owned {
    let mut joined = Vec::new();
    for part in parts {
        let part = text::bytes(&part);
        if !joined.is_empty() && !part.is_empty() {
            joined.push(b'/');
        }
        joined.extend_from_slice(part);
    }
    let joined = text::owned::<P>(joined);
    canonical::<P::Text>(std::borrow::Borrow::borrow(&joined)).into_owned()
}

/// Returns the parent directory, in [`canonical`] form. The parent of `.` is `..`.
///
/// ```
/// # use surefoot_path::slash::parent;
/// assert_eq!(parent("a/b/"), "a/");
/// assert_eq!(parent("a"), ".");
/// assert_eq!(parent(".."), "../..");
/// ```
#[doc(alias = "dirname")]
pub fn parent<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    let clean = Posix.clean_bytes(text::bytes(path));
    let parent = match Posix.split_bytes(&clean) {
        (_, b".") => Cow::Borrowed(&b".."[..]),
        (_, b"..") => Cow::Owned([&clean[..], b"/.."].concat()),
        (b"", _) => Cow::Borrowed(&b"."[..]),
        (dir, _) => {
            let len = dir.len() - usize::from(Posix.base_bytes(dir) == b"..");
            match clean {
                Cow::Borrowed(clean) => Cow::Borrowed(&clean[..len]),
                Cow::Owned(clean) => Cow::Owned(clean[..len].to_vec()),
            }
        }
    };
    text::cow(path, parent)
}

/// Returns the first component other than `.`, or `/` for an absolute path. If there is none, the
/// result is `.`.
///
/// ```
/// # use surefoot_path::slash::top;
/// assert_eq!(top("./a/b"), "a");
/// assert_eq!(top("/a/b"), "/");
/// ```
pub fn top<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    let top = match text::bytes(path) {
        [b'/', ..] => b"/",
        bytes => Posix.parts(bytes).find(|part| !matches!(*part, b"" | b".")).unwrap_or(b"."),
    };
    text::borrowed(path, top)
}

/// Returns the name after the last slash, up to its last dot. Unlike in [`stem`](crate::stem), a
/// leading dot starts an extension.
///
/// ```
/// # use surefoot_path::slash::stem;
/// assert_eq!(stem("a/b.tar.gz"), "b.tar");
/// assert_eq!(stem(".bashrc"), "");
/// ```
pub fn stem<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    text::borrowed(path, split_at_last_dot(Posix.last_part(text::bytes(path))).0)
}

/// Whether `path` is `dir` or is inside it. Whole components of their [`canonical`] forms are
/// compared.
///
/// ```
/// # use surefoot_path::slash::contains;
/// assert!(contains("/a/", "/a/b") && contains("/a/", "/a"));
/// assert!(!contains("/a", "/ab") && !contains(".", ".."));
/// ```
pub fn contains(dir: impl PathLike, path: impl PathLike) -> bool {
    Posix.contains(dir, path)
}

/// Replaces each run of slashes with a single slash.
///
/// ```
/// # use surefoot_path::slash::clean_separators;
/// assert_eq!(clean_separators("//a///./b//"), "/a/./b/");
/// ```
pub fn clean_separators<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    let bytes = text::bytes(path);
    let mut clean = Splice::new(bytes);
    for segment in
        segments(bytes).filter(|segment| segment.start == 0 || bytes[segment.start] != b'/')
    {
        clean.push(segment);
    }
    text::cow(path, clean.finish())
}

/// Removes each `.` component together with the slash after it. A relative path stays relative, and
/// becomes `.` if nothing is left.
///
/// ```
/// # use surefoot_path::slash::clean_current_dirs;
/// assert_eq!(clean_current_dirs("./a/./../b/."), "a/../b/");
/// assert_eq!(clean_current_dirs("././"), ".");
/// ```
pub fn clean_current_dirs<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    let bytes = text::bytes(path);
    let mut clean = Splice::new(bytes);
    for segment in segments(bytes) {
        match &bytes[segment.clone()] {
            b"." | b"./" => {}
            // Without its dot, `.//a` would become absolute.
            b"/" if segment.start > 0 && clean.len() == 0 => {}
            _ => clean.push(segment),
        }
    }
    text::cow(path, if clean.len() == 0 { Cow::Borrowed(b".") } else { clean.finish() })
}

/// Removes trailing slashes. A path that consists only of slashes becomes `/`.
///
/// ```
/// # use surefoot_path::slash::trim_trailing_separators;
/// assert_eq!(trim_trailing_separators("a/b//"), "a/b");
/// assert_eq!(trim_trailing_separators("//"), "/");
/// ```
pub fn trim_trailing_separators<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    let bytes = text::bytes(path);
    text::borrowed(
        path,
        if let trimmed @ [_, ..] = Posix.trim_end(bytes) {
            trimmed
        } else {
            &bytes[..bytes.len().min(1)]
        },
    )
}

fn shows_dir(path: &[u8]) -> bool {
    matches!(Posix.last_part(path), b"" | b"." | b"..")
}

/// Puts a slash after the clean form of `path`, borrowing it from `path` if it is there.
fn add_slash<'a>(path: &'a [u8], clean: Cow<'a, [u8]>) -> Cow<'a, [u8]> {
    match text::locate(path, &clean) {
        Some(range) if path.get(range.end) == Some(&b'/') => {
            Cow::Borrowed(&path[range.start..=range.end])
        }
        _ => Cow::Owned([&clean[..], b"/"].concat()),
    }
}

/// The place of each component, with the slash after it.
fn segments(path: &[u8]) -> impl Iterator<Item = Range<usize>> {
    path.split_inclusive(|&byte| byte == b'/').scan(0, |end, segment| {
        *end += segment.len();
        Some(*end - segment.len()..*end)
    })
}
