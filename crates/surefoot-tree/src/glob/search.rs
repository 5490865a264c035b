//! A glob in progress.

use std::collections::VecDeque;
use std::iter::FusedIterator;
use std::mem;
use std::path::{Path, PathBuf};

use surefoot_io::internal::Context;

use super::matcher::{Matcher, Verdict, Wanted};
use super::states::States;
use crate::absence::{if_present, is_absent};
use crate::listing_stack::{ListingStack, MAX_OPEN};
use crate::{Error, FileType, Result, sys};

/// The iterator that [`glob`](crate::glob()) and [`glob_in`](crate::glob_in) return.
#[derive(Debug)]
#[must_use = "a glob does nothing until it is iterated"]
pub struct Glob {
    matcher: Matcher,
    /// The directories yet to be searched from, and where the pattern starts in each.
    roots: VecDeque<(PathBuf, States)>,
    stack: ListingStack<Scope>,
    next: Next,
    verdict: Verdict,
}

#[derive(Debug)]
struct Scope {
    wanted: Wanted,
    /// Whether the names come from the pattern, and so may not exist.
    guessed: bool,
}

#[derive(Debug)]
enum Next {
    Advance,
    Enter { wanted: Wanted, follow_link: bool },
    Report(Error),
}

impl Glob {
    pub(super) fn new(matcher: Matcher, roots: impl Into<VecDeque<(PathBuf, States)>>) -> Glob {
        let mut roots = roots.into();
        roots.retain(|(_, starts)| !starts.is_empty());
        let stack = ListingStack::new(Path::new(""), MAX_OPEN);
        Glob { matcher, roots, stack, next: Next::Advance, verdict: Verdict::default() }
    }

    /// Starts from `root`, and returns whether it is a match.
    fn start(&mut self, root: &Path, starts: States) -> bool {
        self.stack = ListingStack::new(root, MAX_OPEN);
        if root.as_os_str().is_empty() {
            self.next = Next::Enter { wanted: self.matcher.wanted(starts), follow_link: true };
            return false;
        }
        // As for a link, only the disk knows what the root leads to.
        self.go_on(FileType::SYMLINK, starts)
    }

    /// Returns whether the current entry is a match.
    fn visit(&mut self, mut file_type: FileType) -> Result<bool> {
        let Some(scope) = self.stack.state() else { return Ok(false) };
        if scope.guessed {
            let path = self.stack.path();
            match if_present(sys::metadata(path.as_ref(), false)).at("inspect", &path)? {
                Some(metadata) => file_type = metadata.file_type().into(),
                None => return Ok(false),
            }
        }
        self.matcher.judge(&scope.wanted, self.stack.name(), &mut self.verdict);
        if file_type.is_dir() {
            scope.wanted.descend(self.stack.name(), &mut self.verdict);
        }
        let onward = &self.verdict.onward;
        let matched_as_dir = !onward.is_empty() && self.go_on(file_type, onward.clone());
        Ok(self.verdict.matched || matched_as_dir)
    }

    /// Plans to enter the current entry if it leads to a directory, and returns whether that
    /// makes it a match.
    fn go_on(&mut self, file_type: FileType, states: States) -> bool {
        let follow_link = file_type.is_symlink();
        let target = if follow_link { self.stack.target_type() } else { Ok(file_type) };
        match if_present(target) {
            Ok(Some(target)) if target.is_dir() => {
                let wanted = self.matcher.wanted(states);
                let matched = wanted.itself;
                self.next = Next::Enter { wanted, follow_link };
                return matched;
            }
            Ok(_) => {}
            Err(error) => {
                self.next = Next::Report(Error::at("inspect", self.stack.path(), error));
            }
        }
        false
    }

    fn enter(&mut self, wanted: Wanted, follow_link: bool) -> Result<()> {
        let path_len = self.stack.path_len();
        let (spellings, complete) = self.matcher.spellings(&wanted);
        let opened = (!complete).then(|| self.stack.open(follow_link));
        // Names that are spelled out can be found even in a directory that cannot be read.
        let guessed = !matches!(opened, Some(Ok(_)));
        let listing = self.stack.enter(Scope { wanted, guessed });
        if guessed {
            spellings.iter().for_each(|name| listing.push(name, FileType::OTHER));
        } else {
            [".", ".."].iter().for_each(|name| listing.push(name.as_bytes(), FileType::DIR));
        }
        let outcome = opened.map_or(Ok(()), |dir| self.stack.read(dir?));
        self.stack.retain(|scope, name, kind| kind.is_dir() || scope.wanted.may_match(name));
        self.stack.sort();
        match outcome {
            Err(error) if is_absent(error.kind()) => Ok(()),
            _ if path_len == 0 => outcome.at("read directory", "."),
            _ => outcome.at("read directory", self.stack.path_at(path_len)),
        }
    }
}

impl Iterator for Glob {
    type Item = Result<PathBuf>;

    fn next(&mut self) -> Option<Result<PathBuf>> {
        loop {
            let matched = match mem::replace(&mut self.next, Next::Advance) {
                Next::Report(error) => Err(error),
                Next::Enter { wanted, follow_link } => {
                    self.enter(wanted, follow_link).map(|()| false)
                }
                Next::Advance => match self.stack.advance() {
                    Some(file_type) => self.visit(file_type),
                    None if self.stack.leave().is_some() => Ok(false),
                    None => {
                        let (root, starts) = self.roots.pop_front()?;
                        Ok(self.start(&root, starts))
                    }
                },
            };
            match matched {
                Ok(false) => {}
                Ok(true) => return Some(Ok(self.stack.path().into_owned().into())),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl FusedIterator for Glob {}
