//! A pattern as a test of an entry.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf, is_separator};
use std::{fmt, iter};

use surefoot_io::internal::Context;

use super::matcher::{Matcher, Verdict, Wanted};
use super::{USE_PATTERN, states::States};
use crate::{Entry, Result, sys};

const EMPTY: &str = r#"it is empty; use "*" to match every name"#;

pub(crate) struct EntryPattern {
    source: PathBuf,
    matcher: Matcher,
    at_root: Wanted,
    whole_path: bool,
}

impl EntryPattern {
    pub(crate) fn new(source: &Path) -> Result<EntryPattern> {
        let text = match source.as_os_str().as_encoded_bytes() {
            [] => Err(io::Error::new(ErrorKind::InvalidInput, EMPTY)),
            [b'.', rest @ ..] if rest.first().is_some_and(|&b| is_separator(b.into())) => Ok(rest),
            text => Ok(text),
        };
        let matcher = text.and_then(Matcher::new).at(USE_PATTERN, source)?;
        let (at_root, whole_path) = (matcher.wanted(States::from(0)), matcher.has_separator());
        Ok(EntryPattern { source: source.to_owned(), matcher, at_root, whole_path })
    }

    /// Compiles patterns that are separated by commas.
    pub(crate) fn list(list: &Path) -> Result<Vec<EntryPattern>> {
        let mut patterns = Vec::new();
        let text = list.as_os_str().as_encoded_bytes();
        let commas = (0..text.len()).filter(|&at| text[at] == b',');
        let mut start = 0;
        for end in commas.chain(iter::once(text.len())) {
            let item = text[start..end].trim_ascii();
            match EntryPattern::new(sys::os_str(item).as_ref()) {
                Ok(pattern) => patterns.push(pattern),
                Err(error) if end == text.len() && (!item.is_empty() || patterns.is_empty()) => {
                    return Err(error);
                }
                // A cut inside braces, a class or an escape leaves something malformed.
                Err(_) if !item.is_empty() => continue,
                Err(_) => {}
            }
            start = end + 1;
        }
        Ok(patterns)
    }

    /// Whether the pattern may match a directory and not a file of the same path.
    pub(crate) fn needs_type(&self) -> bool {
        self.whole_path
    }

    pub(crate) fn matches(&self, entry: &Entry) -> bool {
        let path = if self.whole_path { entry.relative_path() } else { entry.file_name().as_ref() };
        let mut verdict = Verdict::default();
        let mut below_root: Option<Wanted> = None;
        let mut names = path.iter().map(|name| name.as_encoded_bytes()).peekable();
        while let Some(name) = names.next() {
            let wanted = below_root.as_ref().unwrap_or(&self.at_root);
            self.matcher.judge(wanted, name, &mut verdict);
            if names.peek().is_none() && (verdict.matched || !entry.file_type().is_dir()) {
                return verdict.matched;
            }
            wanted.descend(name, &mut verdict);
            if verdict.onward.is_empty() {
                return false;
            }
            below_root = Some(self.matcher.wanted(verdict.onward.clone()));
        }
        below_root.is_some_and(|wanted| wanted.itself)
    }
}

impl fmt::Debug for EntryPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.fmt(f)
    }
}
