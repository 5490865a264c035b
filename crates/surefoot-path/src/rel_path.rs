//! A relative path that cannot leave its root.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::Style::{self, Posix};
use crate::error::{Cause, Error};
use crate::text::{self, PathLike, Sealed};

/// A relative path that cannot leave its root directory, such as a key in a bucket or the name of
/// an entry in an archive.
///
/// It is normalized, slash-separated Unicode text. It is never absolute and never contains `..`.
/// The root itself is `.`, which is also the default value. A `RelPath` is the same on every
/// operating system, so a backslash is an ordinary character in it. Use
/// [`from_native`](Self::from_native) and [`under`](Self::under) to convert from and to the paths
/// of this system.
///
/// It compares, sorts and hashes in the same way as its text. With the `serde` feature it is
/// serialized as that text, and it is checked again when it is deserialized. The functions of this
/// crate accept it wherever they accept a `str`.
///
/// ```
/// use std::path::Path;
/// use surefoot_path::{ErrorKind, RelPath};
///
/// let entry = RelPath::new("docs/./img/../intro.md")?;
/// assert_eq!(entry, "docs/intro.md");
/// assert_eq!(entry.under("out")?, Path::new("out/docs/intro.md"));
/// assert_eq!(RelPath::new("../etc/passwd").unwrap_err().kind(), ErrorKind::ClimbsOut);
/// # Ok::<(), surefoot_path::Error>(())
/// ```
#[doc(alias("RelativePath", "storagepath"))]
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelPath(String);

impl RelPath {
    /// Normalizes and checks a slash-separated path. An empty path is the root.
    ///
    /// # Errors
    ///
    /// Fails if the path starts with `/`, leaves its root through `..`, or is not valid Unicode.
    pub fn new(path: impl PathLike) -> Result<Self, Error> {
        Self::parse(Posix, Path::new(text::os_str(&path)))
    }

    /// Normalizes and checks a path that is written in this system's style.
    ///
    /// # Errors
    ///
    /// Fails if the path starts with a root or a volume, leaves its root through `..`, or is not
    /// valid Unicode.
    ///
    /// ```
    /// # use {std::path::Path, surefoot_path::RelPath};
    /// assert_eq!(RelPath::from_native(Path::new("docs").join("intro.md"))?, "docs/intro.md");
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn from_native(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(Style::NATIVE, path.as_ref())
    }

    fn parse(style: Style, path: &Path) -> Result<Self, Error> {
        let refuse = |cause: Cause| Err(Error::new(path.as_os_str(), cause));
        let Some(text) = path.to_str() else { return refuse(Cause::NotUnicode) };
        if style.starts_with_separator(text.as_bytes()) || style.volume_len(text.as_bytes()) > 0 {
            return refuse(Cause::NotRelative);
        }
        let clean = Posix.clean(&style.to_slash(text)).into_owned();
        if Posix.first_part(clean.as_bytes()) == b".." {
            refuse(Cause::ClimbsOut)
        } else {
            Ok(Self(clean))
        }
    }

    /// The path's text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether this is `.`.
    pub fn is_root(&self) -> bool {
        self.0 == "."
    }

    /// Iterates over the components, from first to last. The root has none.
    ///
    /// ```
    /// # use surefoot_path::RelPath;
    /// assert!(RelPath::new("a/b.txt")?.components().eq(["a", "b.txt"]));
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn components(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.0.split('/').filter(|name| *name != ".")
    }

    /// Returns the parent directory. The parent of the root is the root.
    ///
    /// ```
    /// # use surefoot_path::RelPath;
    /// let path = RelPath::new("a/b.txt")?;
    /// assert_eq!((path.dir().as_str(), path.base(), path.ext()), ("a", "b.txt", ".txt"));
    /// assert!(path.dir().dir().is_root());
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    #[doc(alias = "parent")]
    #[must_use]
    pub fn dir(&self) -> Self {
        Self(Posix.dir(self).into_owned())
    }

    /// Returns the last component, or `.` for the root.
    #[doc(alias = "file_name")]
    pub fn base(&self) -> &str {
        Posix.base(self)
    }

    /// Returns the last extension, with its dot. The result is empty if the last component has no
    /// dot, and for the root.
    pub fn ext(&self) -> &str {
        if self.is_root() { "" } else { Posix.ext(self) }
    }

    /// Appends the slash-separated `path` to this one. With `..` it can leave this path, but not
    /// the root.
    ///
    /// # Errors
    ///
    /// Fails if `path` starts with `/` or is not valid Unicode, or if the result would be outside
    /// the root.
    ///
    /// ```
    /// # use surefoot_path::RelPath;
    /// let docs = RelPath::new("site/docs")?;
    /// assert_eq!(docs.join("../img/logo.png")?, "site/img/logo.png");
    /// assert_eq!(docs.join("../../..").unwrap_err().kind(), surefoot_path::ErrorKind::ClimbsOut);
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn join(&self, path: impl PathLike) -> Result<Self, Error> {
        if Posix.is_abs(&path) {
            return Err(Error::new(text::os_str(&path), Cause::NotRelative));
        }
        Self::new([self.0.as_ref(), text::os_str(&path)].join("/".as_ref()))
    }

    /// Whether `path` is this path or is inside it. The root contains every path.
    ///
    /// ```
    /// # use surefoot_path::RelPath;
    /// let docs = RelPath::new("docs")?;
    /// assert!(docs.contains(&RelPath::new("docs/intro.md")?));
    /// assert!(!docs.contains(&RelPath::new("docs.old")?));
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn contains(&self, path: &Self) -> bool {
        Posix.contains(self, path)
    }

    /// Returns this path relative to `dir`, if `dir` [contains](Self::contains) it. For a relative
    /// path that can start with `..`, use [`Style::Posix.rel`](Style::rel).
    ///
    /// ```
    /// # use surefoot_path::RelPath;
    /// let path = RelPath::new("site/docs/intro.md")?;
    /// assert_eq!(path.strip_prefix(&RelPath::new("site")?).unwrap(), "docs/intro.md");
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn strip_prefix(&self, dir: &Self) -> Option<Self> {
        Self::new(Posix.rel(dir, self).ok()?).ok()
    }

    /// This path without its first `count` names, if it has that many.
    pub(crate) fn strip_components(&self, count: usize) -> Option<Self> {
        match self.components().count().checked_sub(count)? {
            0 => Some(Self::default()),
            _ => self.0.splitn(count + 1, '/').last().map(|rest| Self(rest.into())),
        }
    }

    /// Joins this path to `root`, in this system's style.
    ///
    /// # Errors
    ///
    /// This never fails on Unix. On Windows it fails if the path is not [local](Style::is_local)
    /// there, such as `..\x`, `C:x`, `a:stream` or `logs/nul`. It also fails there if a component
    /// consists only of dots and spaces, which Windows may read as `.` or `..`.
    ///
    /// # Security
    ///
    /// Only the text is checked. A symlink that already exists inside `root` can still lead
    /// anywhere.
    ///
    /// ```
    /// # use {std::path::Path, surefoot_path::RelPath};
    /// assert_eq!(RelPath::new("a/b")?.under("out")?, Path::new("out").join("a").join("b"));
    /// let refusal = RelPath::new("a/nul")?.under("out").err().map(|error| error.kind());
    /// assert_eq!(refusal, cfg!(windows).then_some(surefoot_path::ErrorKind::NotLocal));
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    #[doc(alias("to_path", "safe_join"))]
    pub fn under(&self, root: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let mut place = root.as_ref().to_owned();
        if !self.is_root() && !self.is_plain_in(Style::NATIVE) {
            return Err(Error::new(self.0.as_ref(), Cause::NotLocal { root: place }));
        }
        place.extend(self.components());
        Ok(place)
    }

    fn is_plain_in(&self, style: Style) -> bool {
        // An empty name means a backslash at the start of a component, where it would be a root.
        let vanishes = |name: &[u8]| name.iter().all(|byte| matches!(byte, b'.' | b' '));
        style == Posix || (style.is_local(self) && !style.parts(self.0.as_bytes()).any(vanishes))
    }
}

/// Groups paths by their [parent directory](RelPath::dir). Each group is sorted.
///
/// ```
/// use surefoot_path::{RelPath, by_dir};
///
/// let paths: [RelPath; 3] = ["src/main.rs".parse()?, "README.md".parse()?, "src/lib.rs".parse()?];
/// let groups = by_dir(paths);
/// assert_eq!(groups["."], ["README.md"]);
/// assert_eq!(groups["src"], ["src/lib.rs", "src/main.rs"]);
/// # Ok::<(), surefoot_path::Error>(())
/// ```
pub fn by_dir(
    paths: impl IntoIterator<Item = impl Into<RelPath>>,
) -> BTreeMap<RelPath, Vec<RelPath>> {
    let mut groups = BTreeMap::<RelPath, Vec<RelPath>>::new();
    for path in paths.into_iter().map(Into::<RelPath>::into) {
        groups.entry(path.dir()).or_default().push(path);
    }
    groups.values_mut().for_each(|group| group.sort_unstable());
    groups
}

impl Default for RelPath {
    fn default() -> Self {
        Self(".".into())
    }
}

impl fmt::Display for RelPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for RelPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl FromStr for RelPath {
    type Err = Error;

    fn from_str(path: &str) -> Result<Self, Error> {
        Self::new(path)
    }
}

impl TryFrom<&str> for RelPath {
    type Error = Error;

    fn try_from(path: &str) -> Result<Self, Error> {
        Self::new(path)
    }
}

impl TryFrom<String> for RelPath {
    type Error = Error;

    fn try_from(path: String) -> Result<Self, Error> {
        Self::new(path)
    }
}

impl From<&RelPath> for RelPath {
    fn from(path: &RelPath) -> Self {
        path.clone()
    }
}

impl From<RelPath> for String {
    fn from(path: RelPath) -> Self {
        path.0
    }
}

// There is no `AsRef<Path>`: `root.join(path)` would skip the checks of `under`.
impl AsRef<str> for RelPath {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for RelPath {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl PartialEq<str> for RelPath {
    fn eq(&self, other: &str) -> bool {
        self.0 == other
    }
}

impl PartialEq<&str> for RelPath {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl Sealed for RelPath {}

impl PathLike for RelPath {
    type Text = str;

    fn as_text(&self) -> &str {
        &self.0
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for RelPath {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for RelPath {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
