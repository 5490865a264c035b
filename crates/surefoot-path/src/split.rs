//! Taking a path apart into its directories and its last name.

use std::borrow::Cow;
use std::iter;

use crate::Style;
use crate::text::{self, PathLike};

impl Style {
    /// Cuts the path after its last separator, or after its volume. The halves concatenate to the
    /// path.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.split("a/b.txt"), ("a/", "b.txt"));
    /// assert_eq!(Style::Posix.split("a/b/"), ("a/b/", ""));
    /// assert_eq!(Style::Windows.split("C:b.txt"), ("C:", "b.txt"));
    /// ```
    pub fn split<P: PathLike + ?Sized>(self, path: &P) -> (&P::Text, &P::Text) {
        let (dir, name) = self.split_bytes(text::bytes(path));
        (text::borrowed(path, dir), text::borrowed(path, name))
    }

    /// The first half of [`split`](Self::split), [cleaned](Self::clean).
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.dir("a/b.txt"), "a");
    /// assert_eq!(Style::Posix.dir("a/b/"), "a/b");
    /// assert_eq!(Style::Posix.dir("b.txt"), ".");
    /// ```
    pub fn dir<P: PathLike + ?Sized>(self, path: &P) -> Cow<'_, P::Text> {
        text::cow(path, self.clean_bytes(self.split_bytes(text::bytes(path)).0))
    }

    /// The last component, ignoring trailing separators. It is `.` for an empty path, and a
    /// separator for a bare root or volume.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.base("a/b.txt"), "b.txt");
    /// assert_eq!(Style::Posix.base("a/b/"), "b");
    /// assert_eq!(Style::Windows.base("C:/"), r"\");
    /// ```
    pub fn base<P: PathLike + ?Sized>(self, path: &P) -> &P::Text {
        text::borrowed(path, self.base_bytes(text::bytes(path)))
    }

    /// The path itself, and then each directory that holds it, up to its root or to `.`.
    ///
    /// It also ends at a `..`, since the text does not tell what holds that: [`clean`](Self::clean)
    /// the path first to resolve those that can be.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.ancestors("/a/b").eq(["/a/b", "/a", "/"]));
    /// assert!(Style::Posix.ancestors("a/b").eq(["a/b", "a", "."]));
    /// assert!(Style::Posix.ancestors("../a").eq(["../a", ".."]));
    /// ```
    pub fn ancestors<P: PathLike + ?Sized>(
        self,
        path: &P,
    ) -> impl Iterator<Item = &P::Text> + Clone {
        let bytes = text::bytes(path);
        let volume = self.volume_len(bytes);
        let root = volume + usize::from(self.starts_with_separator(&bytes[volume..]));
        let holder = move |&end: &usize| {
            let names = self.trim_current_dirs(&bytes[root..end]);
            let name = self.last_part(names);
            let above = &names[..names.len() - name.len()];
            (!matches!(name, b"" | b"..")).then(|| root + self.trim_current_dirs(above).len())
        };
        iter::successors(Some(bytes.len()), holder)
            .map(move |end| text::borrowed(path, if end == 0 { b"." } else { &bytes[..end] }))
    }

    /// Drops trailing separators and `.` components.
    fn trim_current_dirs(self, mut path: &[u8]) -> &[u8] {
        loop {
            path = self.trim_end(path);
            if self.last_part(path) != b"." {
                return path;
            }
            path = &path[..path.len() - 1];
        }
    }

    pub(crate) fn split_bytes(self, path: &[u8]) -> (&[u8], &[u8]) {
        path.split_at(path.len() - self.last_part(&path[self.volume_len(path)..]).len())
    }

    pub(crate) fn base_bytes(self, path: &[u8]) -> &[u8] {
        match self.split_bytes(self.trim_end(path)).1 {
            b"" if path.is_empty() => b".",
            b"" => self.root(),
            name => name,
        }
    }
}
