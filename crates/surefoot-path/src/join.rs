//! Putting paths together.

use std::borrow::Cow;

use crate::Style;
use crate::text::{self, PathLike};

impl Style {
    /// Joins the parts with separators and [cleans](Self::clean) the result. It is empty if every
    /// part is.
    ///
    /// Unlike [`Path::join`](std::path::Path::join), an absolute part does not replace what came
    /// before it. A `..` does climb, so test a part from outside with [`is_local`](Self::is_local)
    /// first. In Windows style no separator is added after a colon: `C:` and `a` make `C:a`.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert_eq!(Style::Posix.join(["a", "", "/b", "../c"]), "a/c");
    /// assert_eq!(Style::Windows.join("C:/ Users me".split(' ')), r"C:\Users\me");
    /// ```
    pub fn join<P: PathLike>(
        self,
        parts: impl IntoIterator<Item = P>,
    ) -> <P::Text as ToOwned>::Owned {
        let mut joined = Vec::new();
        for part in parts {
            self.push(&mut joined, text::bytes(&part));
        }
        let changed = match self.clean_bytes(&joined) {
            Cow::Borrowed(clean) if joined.is_empty() || clean == joined => None,
            clean => Some(clean.into_owned()),
        };
        text::owned::<P>(changed.unwrap_or(joined))
    }

    fn push(self, joined: &mut Vec<u8>, mut part: &[u8]) {
        match joined.last() {
            None => {}
            Some(b':') if self == Self::Windows => {}
            // A root and the part after it must not add up to a share (`\\host`) or a device
            // (`\??\C:`).
            Some(&last) if self.is_separator(last) => {
                part = self.trim_start(part);
                if self == Self::Windows && joined.len() == 1 && self.first_part(part) == b"??" {
                    joined.extend_from_slice(br".\");
                }
            }
            Some(_) => joined.push(self.separator()),
        }
        joined.extend_from_slice(part);
    }
}
