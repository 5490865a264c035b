//! The two ways in which a caller says what to replace.

use std::borrow::Cow;
use std::path::Path;

use surefoot_io::internal::relabel;

use crate::{Replacer, Result};

#[derive(Clone, Copy)]
pub(super) enum Change<'a> {
    Replacer(&'a Replacer),
    Closure(&'a (dyn Fn(&Path, &str) -> String + Sync)),
}

impl Change<'_> {
    /// Whether the content may need an edit. A closure is not asked, so that it is called only once.
    pub(super) fn may_apply(self, content: &[u8]) -> bool {
        match self {
            Change::Replacer(replacer) => replacer.may_match(content),
            Change::Closure(_) => true,
        }
    }

    /// The new content of the file at `path`, and the number of replacements.
    pub(super) fn apply<'a>(
        self,
        path: &Path,
        old: &'a [u8],
        max_size: u64,
    ) -> Result<(Cow<'a, [u8]>, usize)> {
        let applied = match self {
            Change::Replacer(replacer) => replacer.apply(old, max_size),
            Change::Closure(change) => Replacer::apply_fn(old, max_size, |text| change(path, text)),
        };
        applied.map_err(|error| relabel(error, "replace in", path))
    }
}
