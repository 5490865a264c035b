//! Taking a path apart into its directories and its last name.

use std::borrow::Cow;
use std::iter;

use crate::Style;
use crate::text::{self, PathLike};

impl Style {
    /// Splits a path after its last separator, or after its volume, into a directory and a file
    /// name. Concatenating the two halves gives the path back.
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

    /// Returns the directory of a path: the first half of [`split`](Self::split),
    /// [normalized](Self::clean).
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.dir("a/b.txt"), "a");
    /// assert_eq!(Style::Posix.dir("a/b/"), "a/b");
    /// assert_eq!(Style::Posix.dir("b.txt"), ".");
    /// ```
    #[doc(alias("dirname", "parent"))]
    pub fn dir<P: PathLike + ?Sized>(self, path: &P) -> Cow<'_, P::Text> {
        text::cow(path, self.clean_bytes(self.split_bytes(text::bytes(path)).0))
    }

    /// Returns the last component, ignoring trailing separators. The result is `.` for an empty
    /// path, and a separator for a path that is only a root or a volume.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.base("a/b.txt"), "b.txt");
    /// assert_eq!(Style::Posix.base("a/b/"), "b");
    /// assert_eq!(Style::Windows.base("C:/"), r"\");
    /// ```
    #[doc(alias("basename", "file_name"))]
    pub fn base<P: PathLike + ?Sized>(self, path: &P) -> &P::Text {
        text::borrowed(path, self.base_bytes(text::bytes(path)))
    }

    /// Iterates over the path itself and then each of its parent directories, up to the root or to
    /// `.`.
    ///
    /// It also stops at a `..` component, because the text does not say what the parent of that is.
    /// [`clean`](Self::clean) the path first to remove those that can be removed.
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
