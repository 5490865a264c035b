//! Tests of an entry that compose.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::ops::Not;
use std::path::Path;
use std::sync::Arc;

use crate::glob::EntryPattern;
use crate::{Entry, Result};

/// A condition that accepts or rejects an [`Entry`].
///
/// Combine filters with [`and`](Filter::and), [`or`](Filter::or) and the `!` operator. The default
/// filter accepts everything.
///
/// Names are compared byte for byte, so they are case-sensitive on every system. Only
/// [`extensions`](Filter::extensions) ignores case. A filter that is made from a list accepts an
/// entry that matches any item of the list, so an empty list accepts nothing.
///
/// ```
/// use surefoot_tree::{Filter, Walk};
///
/// # let dir = tempfile::tempdir()?;
/// # let root = dir.path();
/// for name in ["Makefile", "main.c", "test_main.c"] {
///     std::fs::write(root.join(name), "")?;
/// }
/// let code = Filter::suffixes([".c", ".h"]).and(!Filter::prefixes(["test_"]));
/// let wanted = code.or(Filter::names(["Makefile"]));
/// assert_eq!(Walk::new(root).filter(wanted).into_iter().count(), 2);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "predicate", alias = "include", alias = "exclude")]
#[must_use]
pub struct Filter(Test);

#[derive(Clone, Debug)]
enum Test {
    Files,
    Dirs,
    Symlinks,
    Hidden,
    Name(Part, Vec<OsString>),
    Glob(Arc<EntryPattern>),
    Closure(Closure),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

#[derive(Clone, Copy, Debug)]
enum Part {
    Whole,
    Prefix,
    Suffix,
    Extension,
}

#[derive(Clone)]
struct Closure(Arc<dyn Fn(&Entry) -> bool + Send + Sync>);

impl Filter {
    /// Accepts regular files.
    pub fn files() -> Filter {
        Filter(Test::Files)
    }

    /// Accepts directories.
    pub fn dirs() -> Filter {
        Filter(Test::Dirs)
    }

    /// Accepts symlinks, whether or not the walk follows them.
    pub fn symlinks() -> Filter {
        Filter(Test::Symlinks)
    }

    /// Accepts names that start with a dot.
    #[doc(alias = "dotfiles")]
    pub fn hidden() -> Filter {
        Filter(Test::Hidden)
    }

    /// Accepts exactly these names.
    pub fn names(names: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Whole, names)
    }

    /// Accepts names that start with one of these prefixes.
    pub fn prefixes(prefixes: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Prefix, prefixes)
    }

    /// Accepts names that end with one of these suffixes.
    pub fn suffixes(suffixes: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Suffix, suffixes)
    }

    /// Accepts names that have one of these extensions.
    ///
    /// As in [`surefoot_path::has_ext`], the leading dot is optional, ASCII case is ignored, and an
    /// extension may have several parts, such as `tar.gz`.
    pub fn extensions(extensions: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Extension, extensions)
    }

    fn by_name(part: Part, texts: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter(Test::Name(part, texts.into_iter().map(|text| text.as_ref().to_owned()).collect()))
    }

    /// Accepts entries that match a pattern in the syntax of [`glob`](crate::glob()).
    ///
    /// A pattern without a separator is matched against the name of the entry, at any depth. A
    /// pattern with a separator is matched against its [relative path](Entry::relative_path). To
    /// match a name only directly in the root, start the pattern with `/` or `./`.
    ///
    /// # Errors
    ///
    /// Returns an error of kind `InvalidInput` if the pattern is empty or malformed.
    ///
    /// # Examples
    ///
    /// ```
    /// use surefoot_tree::Filter;
    ///
    /// let images = Filter::glob("*.{png,jpg}")?.and(!Filter::glob("docs/**")?);
    /// let error = Filter::glob("*.{png,jpg").unwrap_err();
    /// assert_eq!(error.kind(), std::io::ErrorKind::InvalidInput);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn glob(pattern: impl AsRef<Path>) -> Result<Filter> {
        Ok(Filter(Test::Glob(Arc::new(EntryPattern::new(pattern.as_ref())?))))
    }

    /// Accepts entries that match any [pattern](Filter::glob) in a comma-separated list, such as
    /// `*.rs, *.toml`.
    ///
    /// Spaces around each pattern are removed. A comma inside braces or brackets is part of its
    /// pattern.
    ///
    /// # Errors
    ///
    /// Returns an error of kind `InvalidInput` if the list has no patterns, or if one is malformed.
    pub fn glob_list(list: impl AsRef<Path>) -> Result<Filter> {
        let patterns = EntryPattern::list(list.as_ref())?;
        Ok(Filter::any(patterns.into_iter().map(|pattern| Filter(Test::Glob(Arc::new(pattern))))))
    }

    /// Accepts the entries for which `test` returns `true`.
    ///
    /// ```
    /// let large = surefoot_tree::Filter::from_fn(|entry| {
    ///     entry.metadata().is_ok_and(|metadata| metadata.len() > 1 << 20)
    /// });
    /// ```
    pub fn from_fn(test: impl Fn(&Entry) -> bool + Send + Sync + 'static) -> Filter {
        Filter(Test::Closure(Closure(Arc::new(test))))
    }

    /// Accepts the entries that all of the filters accept. With no filters, it accepts everything.
    pub fn all(filters: impl IntoIterator<Item = Filter>) -> Filter {
        filters.into_iter().fold(Filter(Test::All(Vec::new())), Filter::and)
    }

    /// Accepts the entries that any of the filters accepts. With no filters, it accepts nothing.
    pub fn any(filters: impl IntoIterator<Item = Filter>) -> Filter {
        filters.into_iter().fold(Filter(Test::Any(Vec::new())), Filter::or)
    }

    /// Accepts the entries that both filters accept. `other` is only tried if this filter accepts.
    pub fn and(self, other: Filter) -> Filter {
        // A long chain stays flat, so that nothing recurses along it.
        let mut tests = match self.0 {
            Test::All(tests) => tests,
            test => vec![test],
        };
        match other.0 {
            Test::All(more) => tests.extend(more),
            test => tests.push(test),
        }
        Filter(Test::All(tests))
    }

    /// Accepts the entries that either filter accepts. `other` is only tried if this filter rejects.
    pub fn or(self, other: Filter) -> Filter {
        let mut tests = match self.0 {
            Test::Any(tests) => tests,
            test => vec![test],
        };
        match other.0 {
            Test::Any(more) => tests.extend(more),
            test => tests.push(test),
        }
        Filter(Test::Any(tests))
    }

    /// Returns `true` if this filter accepts `entry`.
    pub fn accepts(&self, entry: &Entry) -> bool {
        self.0.accepts(entry)
    }

    /// Whether the answer may depend on more than the path.
    pub(crate) fn needs_type(&self) -> bool {
        self.0.needs_type()
    }
}

impl Default for Filter {
    fn default() -> Filter {
        Filter::all([])
    }
}

impl Not for Filter {
    type Output = Filter;

    fn not(self) -> Filter {
        match self.0 {
            Test::Not(test) => Filter(*test),
            test => Filter(Test::Not(Box::new(test))),
        }
    }
}

impl Test {
    fn accepts(&self, entry: &Entry) -> bool {
        match self {
            Test::Files => entry.file_type().is_file(),
            Test::Dirs => entry.file_type().is_dir(),
            Test::Symlinks => entry.path_is_symlink(),
            Test::Hidden => entry.is_hidden(),
            Test::Name(part, texts) => {
                let name = entry.file_name();
                texts.iter().any(|text| part.is(text, name))
            }
            Test::Glob(pattern) => pattern.matches(entry),
            Test::Closure(test) => test.0(entry),
            Test::Not(test) => !test.accepts(entry),
            Test::All(tests) => tests.iter().all(|test| test.accepts(entry)),
            Test::Any(tests) => tests.iter().any(|test| test.accepts(entry)),
        }
    }

    fn needs_type(&self) -> bool {
        match self {
            Test::Files | Test::Dirs | Test::Symlinks | Test::Closure(_) => true,
            Test::Hidden | Test::Name(..) => false,
            Test::Glob(pattern) => pattern.needs_type(),
            Test::Not(test) => test.needs_type(),
            Test::All(tests) | Test::Any(tests) => tests.iter().any(Test::needs_type),
        }
    }
}

impl Part {
    /// Whether `text` is this part of `name`.
    fn is(self, text: &OsStr, name: &OsStr) -> bool {
        match self {
            Part::Whole => name == text,
            Part::Prefix => name.as_encoded_bytes().starts_with(text.as_encoded_bytes()),
            Part::Suffix => name.as_encoded_bytes().ends_with(text.as_encoded_bytes()),
            Part::Extension => surefoot_path::has_ext(name, text),
        }
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
