//! Putting paths together.

use std::borrow::Cow;

use crate::Style;
use crate::text::{self, PathLike};

impl Style {
    /// Joins the parts with separators, and [normalizes](Self::clean) the result. The result is
    /// empty if every part is empty.
    ///
    /// Unlike in [`Path::join`](std::path::Path::join), an absolute part does not replace the parts
    /// before it. In Windows style, no separator is added after a colon: `C:` and `a` give `C:a`.
    ///
    /// # Security
    ///
    /// A `..` in a part can lead out of the parts before it. Check an untrusted part with
    /// [`is_local`](Self::is_local) first.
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
