//! Lists of paths, as in `PATH`.

use std::borrow::Cow;
use std::iter;

use crate::Style;
use crate::text::{self, PathLike, Text};

impl Style {
    /// Splits a list of paths, such as the `PATH` variable. Empty items are kept, but an empty list
    /// has no items.
    ///
    /// POSIX style splits at `:`. Windows style splits at each `;` that is outside double quotes,
    /// and removes the quotes.
    ///
    /// ```
    /// # use surefoot_path::Style;
    /// assert!(Style::Posix.split_list("/bin::/usr/bin").eq(["/bin", "", "/usr/bin"]));
    /// assert!(Style::Windows.split_list(r#"C:\bin;"C:\a;b""#).eq([r"C:\bin", r"C:\a;b"]));
    /// ```
    #[doc(alias = "split_paths")]
    pub fn split_list<P: PathLike + ?Sized>(
        self,
        list: &P,
    ) -> impl Iterator<Item = Cow<'_, P::Text>> + Clone {
        let mut rest = Some(text::bytes(list)).filter(|list| !list.is_empty());
        iter::from_fn(move || {
            let items = rest?;
            let end = self.item_len(items);
            rest = items.get(end + 1..);
            let item = text::borrowed(list, &items[..end]);
            Some(if self == Self::Windows { unquote(item) } else { Cow::Borrowed(item) })
        })
    }

    fn item_len(self, items: &[u8]) -> usize {
        let mut quoted = false;
        let ends_item = |&byte: &u8| match self {
            Self::Posix => byte == b':',
            Self::Windows => {
                quoted ^= byte == b'"';
                byte == b';' && !quoted
            }
        };
        items.iter().position(ends_item).unwrap_or(items.len())
    }
}

fn unquote<T: Text + ?Sized>(item: &T) -> Cow<'_, T> {
    let pieces = text::bytes(item).split(|&byte| byte == b'"').filter(|piece| !piece.is_empty());
    let mut pieces = pieces.map(|piece| text::borrowed(item, piece));
    let mut unquoted = Cow::Borrowed(pieces.next().unwrap_or(T::from_literal("")));
    // No ASCII need lie between these pieces, so joining their bytes could break Windows' encoding.
    pieces.for_each(|piece| piece.append_to(unquoted.to_mut()));
    unquoted
}
