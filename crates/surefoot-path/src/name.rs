//! Questions about a path's last name: its stem, its extension and its spelling.

use crate::Style;
use crate::text::{self, PathLike};

impl Style {
    /// Returns the last extension with its dot: the text from the last dot of the file name on, in
    /// its original case. The result is empty if the name has no dot.
    ///
    /// To check for an extension, use [`has_ext`](Self::has_ext) instead of comparing this.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.ext("a/b.tar.GZ"), ".GZ");
    /// assert_eq!(Style::Posix.ext(".bashrc"), ".bashrc");
    /// assert_eq!(Style::Posix.ext("a.d/"), "");
    /// ```
    #[doc(alias("extname", "suffix"))]
    pub fn ext<P: PathLike + ?Sized>(self, path: &P) -> &P::Text {
        text::borrowed(path, split_at_last_dot(self.last_part(text::bytes(path))).1)
    }

    /// Like [`ext`](Self::ext), but without the dot.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.ext_name("a/b.tar.gz"), "gz");
    /// ```
    #[doc(alias = "extension")]
    pub fn ext_name<P: PathLike + ?Sized>(self, path: &P) -> &P::Text {
        text::borrowed(path, text::bytes(self.ext(path)).get(1..).unwrap_or_default())
    }

    /// Returns the name after the last separator, without its last extension. A leading dot does
    /// not start an extension, and `..` has no extension.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.stem("a/b.tar.gz"), "b.tar");
    /// assert_eq!(Style::Posix.stem(".bashrc"), ".bashrc");
    /// assert_eq!(Style::Posix.stem("a/b/"), "");
    /// ```
    #[doc(alias = "file_stem")]
    pub fn stem<P: PathLike + ?Sized>(self, path: &P) -> &P::Text {
        let name = self.split_bytes(text::bytes(path)).1;
        text::borrowed(path, peel(name).map_or(name, |(stem, _)| stem))
    }

    /// Splits the name after the last separator into a stem and all of its extensions. The
    /// extensions are the dotted parts at the end that have up to five characters each. A leading
    /// dot does not start an extension, and `..` has no extension.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.stem_ext("a/file.tar.gz"), ("file", ".tar.gz"));
    /// assert_eq!(Style::Posix.stem_ext("my.report.pdf"), ("my.report", ".pdf"));
    /// assert_eq!(Style::Posix.stem_ext(".env"), (".env", ""));
    /// ```
    #[doc(alias("splitext", "file_prefix"))]
    pub fn stem_ext<P: PathLike + ?Sized>(self, path: &P) -> (&P::Text, &P::Text) {
        self.stem_ext_within(path, 5)
    }

    /// Like [`stem_ext`](Self::stem_ext), but each extension can have up to `max_chars` characters,
    /// not counting its dot.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.stem_ext_within("a.docx.gz", 3), ("a.docx", ".gz"));
    /// ```
    pub fn stem_ext_within<P: PathLike + ?Sized>(
        self,
        path: &P,
        max_chars: usize,
    ) -> (&P::Text, &P::Text) {
        let name = self.split_bytes(text::bytes(path)).1;
        let mut stem = name;
        while let Some((rest, ext)) = peel(stem)
            && text::chars(&ext[1..]).count() <= max_chars
        {
            stem = rest;
        }
        (text::borrowed(path, stem), text::borrowed(path, &name[stem.len()..]))
    }

    /// Whether the [last component](Self::base) of the path ends in this extension.
    ///
    /// The dot before `ext` is optional, ASCII case is ignored, and `ext` can have several parts. A
    /// file named just `.exe` has the extension `exe`. An empty `ext` never matches. Windows style
    /// ignores what Windows itself drops from a name: trailing dots and spaces, and `::$DATA`.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.has_ext("setup.ExE", "exe"));
    /// assert!(Style::Posix.has_ext("src.tar.gz", ".tar.gz"));
    /// assert!(!Style::Posix.has_ext("src.star.gz", "tar.gz"));
    /// assert!(Style::Windows.has_ext("setup.exe. ", "exe"));
    /// ```
    #[doc(alias = "has_extension")]
    pub fn has_ext(self, path: impl PathLike, ext: impl PathLike) -> bool {
        let mut name = self.base_bytes(text::bytes(&path));
        if self == Self::Windows {
            name = strip_suffix_in_any_case(name, b"::$DATA").unwrap_or(name);
            while let [rest @ .., b'.' | b' '] = name {
                name = rest;
            }
        }
        let ext = text::bytes(&ext);
        let ext = ext.strip_prefix(b".").unwrap_or(ext);
        !ext.is_empty()
            && strip_suffix_in_any_case(name, ext).is_some_and(|rest| rest.ends_with(b"."))
    }

    /// Whether the path's [`base`](Self::base) starts with exactly this text.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.name_starts_with("src/test_io.py", "test_"));
    /// assert!(!Style::Posix.name_starts_with("test_data/io.py", "test_"));
    /// ```
    pub fn name_starts_with(self, path: impl PathLike, prefix: impl PathLike) -> bool {
        self.base_bytes(text::bytes(&path)).starts_with(text::bytes(&prefix))
    }

    /// Whether the path's [`base`](Self::base) ends with exactly this text.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.name_ends_with("src/io_test.go", "_test.go"));
    /// ```
    pub fn name_ends_with(self, path: impl PathLike, suffix: impl PathLike) -> bool {
        self.base_bytes(text::bytes(&path)).ends_with(text::bytes(&suffix))
    }

    /// Parses the [last component](Self::base) as a decimal integer. The result is `None` unless it
    /// is one that is not negative and fits in 64 bits. A sign and leading zeros are allowed, so
    /// several names can give the same number.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.name_as_int("runs/007"), Some(7));
    /// assert_eq!(Style::Posix.name_as_int("runs/-1"), None);
    /// ```
    pub fn name_as_int(self, path: impl PathLike) -> Option<u64> {
        let name = str::from_utf8(self.base_bytes(text::bytes(&path))).ok()?;
        name.parse::<i128>().ok()?.try_into().ok()
    }
}

/// The text before the last dot and the text from it on, which is empty if there is no dot.
pub(crate) fn split_at_last_dot(name: &[u8]) -> (&[u8], &[u8]) {
    name.split_at(name.iter().rposition(|&byte| byte == b'.').unwrap_or(name.len()))
}

/// Takes off the last extension, if the name has one and a stem as well.
fn peel(name: &[u8]) -> Option<(&[u8], &[u8])> {
    let (stem, ext) = split_at_last_dot(name);
    (!stem.is_empty() && !ext.is_empty() && name != b"..").then_some((stem, ext))
}

fn strip_suffix_in_any_case<'a>(name: &'a [u8], suffix: &[u8]) -> Option<&'a [u8]> {
    let (rest, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    end.eq_ignore_ascii_case(suffix).then_some(rest)
}
