//! The types that hold a path, and how an answer worked out on bytes gets the caller's type back.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::fmt::Debug;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use crate::sys::{self, Spliced};

/// A type that holds a path: [`str`], [`Path`], [`OsStr`], their owned forms, and references and
/// smart pointers to them. It cannot be implemented outside this crate.
///
/// A function returns the same kind of type that it was given:
///
/// ```
/// use std::path::{Path, PathBuf};
/// use surefoot_path::base;
///
/// let text: &str = base("logs/today.txt");
/// let owned = PathBuf::from("logs/today.txt");
/// let path: &Path = base(&owned);
/// assert_eq!(Path::new(text), path);
/// ```
pub trait PathLike: Sealed {
    /// The type of a borrowed result: `str`, `Path` or `OsStr`.
    type Text: Text + ?Sized;

    #[doc(hidden)]
    fn as_text(&self) -> &Self::Text;
}

/// The type of a borrowed result: [`str`], [`Path`] or [`OsStr`]. It cannot be implemented outside
/// this crate.
pub trait Text:
    PathLike<Text = Self> + ToOwned + AsRef<OsStr> + AsRef<Path> + Debug + Eq + 'static
{
    #[doc(hidden)]
    fn from_literal(literal: &str) -> &Self;
    #[doc(hidden)]
    fn from_spliced(bytes: Spliced) -> Self::Owned;
    #[doc(hidden)]
    fn cut(&self, range: Range<usize>) -> &Self;
    #[doc(hidden)]
    fn append_to(&self, owned: &mut Self::Owned);
}

/// The owned form of the answer to a question about `P`.
pub(crate) type Owned<P> = <<P as PathLike>::Text as ToOwned>::Owned;

pub(crate) use sealed::Sealed;

mod sealed {
    pub trait Sealed {}
}

pub(crate) fn os_str<P: PathLike + ?Sized>(path: &P) -> &OsStr {
    path.as_text().as_ref()
}

pub(crate) fn bytes<P: PathLike + ?Sized>(path: &P) -> &[u8] {
    os_str(path).as_encoded_bytes()
}

/// Gives the type of `path` to `part`, which is a slice of its bytes or else an ASCII constant.
pub(crate) fn borrowed<'a, P: PathLike + ?Sized>(path: &'a P, part: &'a [u8]) -> &'a P::Text {
    match locate(bytes(path), part) {
        Some(range) => path.as_text().cut(range),
        None => Text::from_literal(str::from_utf8(part).expect("constants are ASCII")),
    }
}

/// Gives a type to bytes that keep the rule of [`Spliced`].
pub(crate) fn owned<P: PathLike + ?Sized>(bytes: Vec<u8>) -> Owned<P> {
    P::Text::from_spliced(Spliced::new(bytes))
}

/// [`borrowed`] or [`owned`], as `answer` requires.
pub(crate) fn cow<'a, P: PathLike + ?Sized>(
    path: &'a P,
    answer: Cow<'a, [u8]>,
) -> Cow<'a, P::Text> {
    match answer {
        Cow::Borrowed(part) => Cow::Borrowed(borrowed(path, part)),
        Cow::Owned(bytes) => Cow::Owned(owned::<P>(bytes)),
    }
}

/// Where `part` lies in `whole`, if it was sliced from it.
#[inline]
pub(crate) fn locate(whole: &[u8], part: &[u8]) -> Option<Range<usize>> {
    let start = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    let end = start + part.len();
    (end <= whole.len()).then_some(start..end)
}

/// The first character and its length. A byte that starts none is an `Err` of length one.
pub(crate) fn first_char(bytes: &[u8]) -> Option<(Result<char, u8>, usize)> {
    let &first = bytes.first()?;
    if first.is_ascii() {
        return Some((Ok(first.into()), 1));
    }
    let encoded =
        bytes.get(..first.leading_ones() as usize).and_then(|encoded| str::from_utf8(encoded).ok());
    Some(
        encoded
            .and_then(|encoded| encoded.chars().next())
            .map_or((Err(first), 1), |c| (Ok(c), c.len_utf8())),
    )
}

/// Each character, as [`first_char`] reads it.
pub(crate) fn chars(mut bytes: &[u8]) -> impl Iterator<Item = Result<char, u8>> {
    std::iter::from_fn(move || {
        let (c, len) = first_char(bytes)?;
        bytes = &bytes[len..];
        Some(c)
    })
}

impl Text for str {
    fn from_literal(literal: &str) -> &Self {
        literal
    }

    #[inline]
    fn from_spliced(bytes: Spliced) -> String {
        String::from_utf8(bytes.into_vec()).expect("UTF-8 spliced beside ASCII is UTF-8")
    }

    #[inline]
    fn cut(&self, range: Range<usize>) -> &Self {
        &self[range]
    }

    fn append_to(&self, owned: &mut String) {
        owned.push_str(self);
    }
}

impl Text for OsStr {
    fn from_literal(literal: &str) -> &Self {
        literal.as_ref()
    }

    #[inline]
    fn from_spliced(bytes: Spliced) -> OsString {
        sys::os_string(bytes)
    }

    #[inline]
    fn cut(&self, range: Range<usize>) -> &Self {
        sys::slice(self, range)
    }

    fn append_to(&self, owned: &mut OsString) {
        owned.push(self);
    }
}

impl Text for Path {
    fn from_literal(literal: &str) -> &Self {
        literal.as_ref()
    }

    #[inline]
    fn from_spliced(bytes: Spliced) -> PathBuf {
        sys::os_string(bytes).into()
    }

    #[inline]
    fn cut(&self, range: Range<usize>) -> &Self {
        sys::slice(self.as_os_str(), range).as_ref()
    }

    fn append_to(&self, owned: &mut PathBuf) {
        owned.as_mut_os_string().push(self);
    }
}

macro_rules! holders {
    ($($holder:ty => $text:ty),*) => {$(
        impl Sealed for $holder {}

        impl PathLike for $holder {
            type Text = $text;

            #[inline]
            fn as_text(&self) -> &$text {
                self
            }
        }
    )*};
}

holders!(str => str, Path => Path, OsStr => OsStr);
holders!(String => str, PathBuf => Path, OsString => OsStr);

macro_rules! pointers {
    ($($pointer:ty $(: $bound:path)?),*) => {$(
        impl<P: PathLike $(+ $bound)? + ?Sized> Sealed for $pointer {}

        impl<P: PathLike $(+ $bound)? + ?Sized> PathLike for $pointer {
            type Text = P::Text;

            fn as_text(&self) -> &P::Text {
                P::as_text(self)
            }
        }
    )*};
}

pointers!(&P, &mut P, Box<P>, Rc<P>, Arc<P>, Cow<'_, P>: ToOwned);
