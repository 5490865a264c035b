//! Tests of an entry that compose.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::ops::Not;
use std::sync::Arc;

use crate::Entry;

/// A test of an [`Entry`], to combine with [`and`](Filter::and), [`or`](Filter::or) and `!`.
///
/// Names are compared byte for byte, on every system. A list accepts what any of its items
/// accepts, so an empty one accepts nothing. The default filter accepts everything.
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
#[must_use]
pub struct Filter(Test);

#[derive(Clone, Debug)]
enum Test {
    Files,
    Dirs,
    Symlinks,
    Hidden,
    Name(Part, Vec<OsString>),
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

    /// Accepts symbolic links, followed or not.
    pub fn symlinks() -> Filter {
        Filter(Test::Symlinks)
    }

    /// Accepts names that start with a dot.
    pub fn hidden() -> Filter {
        Filter(Test::Hidden)
    }

    /// Accepts exactly these names.
    pub fn names(names: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Whole, names)
    }

    /// Accepts names that start with one of these.
    pub fn prefixes(prefixes: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Prefix, prefixes)
    }

    /// Accepts names that end with one of these.
    pub fn suffixes(suffixes: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter::by_name(Part::Suffix, suffixes)
    }

    fn by_name(part: Part, texts: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Filter {
        Filter(Test::Name(part, texts.into_iter().map(|text| text.as_ref().to_owned()).collect()))
    }

    /// Accepts what `test` does.
    ///
    /// ```
    /// let large = surefoot_tree::Filter::from_fn(|entry| {
    ///     entry.metadata().is_ok_and(|metadata| metadata.len() > 1 << 20)
    /// });
    /// ```
    pub fn from_fn(test: impl Fn(&Entry) -> bool + Send + Sync + 'static) -> Filter {
        Filter(Test::Closure(Closure(Arc::new(test))))
    }

    /// Accepts what all the filters accept: everything, if there are none.
    pub fn all(filters: impl IntoIterator<Item = Filter>) -> Filter {
        filters.into_iter().fold(Filter(Test::All(Vec::new())), Filter::and)
    }

    /// Accepts what any of the filters accepts: nothing, if there are none.
    pub fn any(filters: impl IntoIterator<Item = Filter>) -> Filter {
        filters.into_iter().fold(Filter(Test::Any(Vec::new())), Filter::or)
    }

    /// Accepts what both accept. `other` sees only what this one accepts.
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

    /// Accepts what either accepts. `other` sees only what this one rejects.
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

    /// Whether `entry` passes.
    pub fn accepts(&self, entry: &Entry) -> bool {
        self.0.accepts(entry)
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
            Test::Closure(test) => test.0(entry),
            Test::Not(test) => !test.accepts(entry),
            Test::All(tests) => tests.iter().all(|test| test.accepts(entry)),
            Test::Any(tests) => tests.iter().any(|test| test.accepts(entry)),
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
        }
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
