//! How one path lies relative to another.

use std::borrow::Cow;

use crate::error::{Cause, Error};
use crate::text::{self, PathLike};
use crate::{Style, volume};

impl Style {
    /// Returns the relative path from `base` to `target`, so that joining it to `base` gives
    /// `target`. The result is normalized, is `.` if the two are the same, and has the type of
    /// `target`.
    ///
    /// Windows style ignores case when it compares names, and treats `\\host\share` and
    /// `\\host\share\` as the same. The result can start with a name that has a colon, so join it
    /// with [`join`](Self::join): `Path::join` would mistake `c:` for a drive.
    ///
    /// # Errors
    ///
    /// Fails if there is no such path, or if it depends on the working directory. That happens when
    /// only one of the paths has a root, when their volumes differ, or when `base` starts with more
    /// `..` components than `target`.
    ///
    /// ```
    /// # use surefoot_path::{ErrorKind, Style};
    /// assert_eq!(Style::Posix.rel("/a/b", "/a/c/d")?, "../c/d");
    /// assert_eq!(Style::Windows.rel(r"c:\users", r"C:\Users\Me")?, "Me");
    /// assert_eq!(Style::Posix.rel("/a", "b").unwrap_err().kind(), ErrorKind::NoRoute);
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    #[doc(alias("relative", "relpath", "diff_paths"))]
    pub fn rel<P: PathLike + ?Sized>(
        self,
        base: impl PathLike,
        target: &P,
    ) -> Result<Cow<'_, P::Text>, Error> {
        match self.route(text::bytes(&base), text::bytes(target)) {
            Ok(route) => Ok(text::cow(target, route.spell(self))),
            Err(why) => Err(Error::new(
                text::os_str(target),
                Cause::NoRoute { base: text::os_str(&base).into(), why },
            )),
        }
    }

    /// Whether `path` is `dir` or is inside it. Both are normalized, and whole components are
    /// compared.
    ///
    /// The result is `false` wherever [`rel`](Self::rel) would fail, so make both paths absolute or
    /// both relative.
    ///
    /// # Security
    ///
    /// Only the text is checked. A symlink inside `dir` can still lead anywhere.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.contains("/a", "/a/b") && Style::Posix.contains("/a", "/a/"));
    /// assert!(!Style::Posix.contains("/a", "/ab") && !Style::Posix.contains("/a", "/a/../b"));
    /// ```
    #[doc(alias("starts_with", "is_relative_to"))]
    pub fn contains(self, dir: impl PathLike, path: impl PathLike) -> bool {
        self.route(text::bytes(&dir), text::bytes(&path)).is_ok_and(|route| !route.climbs(self))
    }

    /// Whether `path` is inside `dir`. This is like [`contains`](Self::contains), except that a
    /// directory is not inside itself.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.is_inside("/a/b", "/a"));
    /// assert!(!Style::Posix.is_inside("/a/", "/a"));
    /// ```
    pub fn is_inside(self, path: impl PathLike, dir: impl PathLike) -> bool {
        self.route(text::bytes(&dir), text::bytes(&path))
            .is_ok_and(|route| !route.climbs(self) && !route.rest.is_empty())
    }

    fn route<'a>(self, base: &[u8], target: &'a [u8]) -> Result<Route<'a>, &'static str> {
        let (clean_base, clean_target) = (self.resolve(base), self.resolve(target));
        let from = Anchored::new(self, &clean_base, self.volume_len(base));
        let to = Anchored::new(self, &clean_target, self.volume_len(target));
        if !self.same_name(from.volume, to.volume) {
            return Err("they are on different volumes");
        }
        if from.rooted != to.rooted {
            return Err("only one of them starts at a root; make both absolute first");
        }
        let mut ups = self.parts(from.names).filter(|name| !name.is_empty()).peekable();
        let mut rest = to.names;
        while let Some(name) = ups.peek()
            && let shared = self.first_part(rest)
            && self.same_name(name, shared)
        {
            ups.next();
            rest = self.trim_start(&rest[shared.len()..]);
        }
        if ups.peek().is_some_and(|name| *name == b"..") {
            return Err("the way back from \"..\" depends on the working directory");
        }
        let ups = ups.count();
        let rest = match clean_target {
            // With no base in front of it, `c:` needs the guard that `clean` gives it.
            _ if self == Self::Windows && *clean_base == *b"." && !rest.is_empty() => {
                self.clean_bytes(target)
            }
            Cow::Borrowed(clean) => Cow::Borrowed(&clean[clean.len() - rest.len()..]),
            Cow::Owned(_) => Cow::Owned(rest.to_vec()),
        };
        Ok(Route { ups, rest })
    }

    fn same_name(self, a: &[u8], b: &[u8]) -> bool {
        let folded = |name| text::chars(name).map(|c| c.map(fold_case));
        a == b || (self == Self::Windows && folded(a).eq(folded(b)))
    }
}

/// A clean path, taken apart.
struct Anchored<'a> {
    volume: &'a [u8],
    rooted: bool,
    names: &'a [u8],
}

impl<'a> Anchored<'a> {
    fn new(style: Style, clean: &'a [u8], volume_len: usize) -> Self {
        let (volume, rest) = clean.split_at(volume_len);
        let rooted = style.starts_with_separator(rest) || volume::is_own_root(volume);
        Self { volume, rooted, names: if rest == b"." { b"" } else { style.trim_start(rest) } }
    }
}

/// So many steps up from the base, and then what is left of the target, which may start with steps
/// up of its own.
struct Route<'a> {
    ups: usize,
    rest: Cow<'a, [u8]>,
}

impl<'a> Route<'a> {
    fn climbs(&self, style: Style) -> bool {
        self.ups > 0 || style.first_part(&self.rest) == b".."
    }

    fn spell(self, style: Style) -> Cow<'a, [u8]> {
        let mut way = match self.ups {
            0 if self.rest.is_empty() => return Cow::Borrowed(b"."),
            0 => return self.rest,
            ups => [b'.', b'.', style.separator()].repeat(ups),
        };
        if self.rest.is_empty() {
            way.pop();
        }
        way.extend_from_slice(&self.rest);
        Cow::Owned(way)
    }
}

/// One character for all that Unicode's simple case folding makes equal.
fn fold_case(c: char) -> char {
    fn sole(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapped.len() == 1 { mapped.next() } else { None }
    }
    // The dotless i pairs with `I` only in Turkic languages.
    if c == 'ı' {
        return c;
    }
    let upper = sole(c.to_uppercase()).unwrap_or(c);
    sole(upper.to_lowercase()).unwrap_or(upper)
}
