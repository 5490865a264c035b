//! A glob in progress.

use std::collections::VecDeque;
use std::iter::FusedIterator;
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::task::Poll;

use surefoot_io::internal::Context;

use super::matcher::{Matcher, Verdict, Wanted};
use super::states::States;
use crate::absence::{if_present, is_absent};
use crate::listing_stack::{ListingStack, MAX_OPEN};
use crate::pool::{self, Job};
use crate::{Error, FileType, Result, sys, threads};

/// An iterator over the paths that match a pattern.
///
/// [`glob`](crate::glob()) and [`glob_in`](crate::glob_in) return it.
#[derive(Debug)]
#[must_use = "a glob does nothing until it is iterated"]
pub struct Glob {
    matcher: Arc<Matcher>,
    order: Order,
    /// The directories yet to be searched from, and where the pattern starts in each.
    roots: VecDeque<(PathBuf, States)>,
    stack: ListingStack<Scope>,
    next: Next,
    verdict: Verdict,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum Order {
    Sorted,
    /// Several threads share the search, and each keeps this many directories open.
    Parallel {
        max_open: usize,
    },
}

#[derive(Clone, Debug)]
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
        let (matcher, verdict) = (Arc::new(matcher), Verdict::default());
        Glob { matcher, order: Order::Sorted, roots, stack, next: Next::Advance, verdict }
    }

    /// Searches on several threads, and calls `visit` with each item that the iterator has left.
    ///
    /// The calls come in no particular order. There is one thread for each core, up to 12, and the
    /// calling thread is one of them.
    ///
    /// # Errors
    ///
    /// When `visit` returns an error, each thread finishes its current call and stops, and the
    /// first error is returned. A panic in `visit` stops the search in the same way, and then
    /// continues in the calling thread.
    ///
    /// # Examples
    ///
    /// ```
    /// use std::sync::atomic::{AtomicUsize, Ordering};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let project = dir.path();
    /// std::fs::write(project.join("main.rs"), "fn main() {\n}\n")?;
    /// let lines = AtomicUsize::new(0);
    /// surefoot_tree::glob_in(project, "**/*.rs")?.par_for_each(|path| {
    ///     lines.fetch_add(std::fs::read_to_string(path?)?.lines().count(), Ordering::Relaxed);
    ///     std::io::Result::Ok(())
    /// })?;
    /// assert_eq!(lines.into_inner(), 2);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias = "parallel", alias = "par_iter")]
    pub fn par_for_each<E: From<Error> + Send>(
        mut self,
        visit: impl Fn(Result<PathBuf>) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let threads = threads::default_count();
        let max_open = MAX_OPEN / threads;
        self.order = Order::Parallel { max_open };
        self.stack.limit_open(max_open);
        pool::run(self, threads, visit)
    }

    /// Starts from `root`, and returns whether it is a match.
    fn start(&mut self, root: &Path, starts: States) -> bool {
        self.stack = match self.order {
            Order::Sorted => ListingStack::new(root, MAX_OPEN),
            Order::Parallel { max_open } => ListingStack::new(root, max_open),
        };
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
        // Sorting also drops a name that the pattern spells in two ways.
        if guessed || self.order == Order::Sorted {
            self.stack.sort();
        }
        match outcome {
            Err(error) if is_absent(error.kind()) => Ok(()),
            _ if path_len == 0 => outcome.at("read directory", "."),
            _ => outcome.at("read directory", self.stack.path_at(path_len)),
        }
    }
}

impl Job for Glob {
    type Found = Result<PathBuf>;

    fn step(&mut self) -> Poll<Option<Result<PathBuf>>> {
        let matched = match mem::replace(&mut self.next, Next::Advance) {
            Next::Report(error) => Err(error),
            Next::Enter { wanted, follow_link } => self.enter(wanted, follow_link).map(|()| false),
            Next::Advance => match self.stack.advance() {
                Some(file_type) => self.visit(file_type),
                None if self.stack.leave().is_some() => Ok(false),
                None => match self.roots.pop_front() {
                    Some((root, starts)) => Ok(self.start(&root, starts)),
                    None => return Poll::Ready(None),
                },
            },
        };
        match matched {
            Ok(false) => Poll::Pending,
            Ok(true) => Poll::Ready(Some(Ok(self.stack.path().into_owned().into()))),
            Err(error) => Poll::Ready(Some(Err(error))),
        }
    }

    fn split(&mut self) -> Option<Glob> {
        Some(Glob {
            stack: self.stack.split()?,
            matcher: Arc::clone(&self.matcher),
            order: self.order,
            roots: VecDeque::new(),
            next: Next::Advance,
            verdict: Verdict::default(),
        })
    }
}

impl Iterator for Glob {
    type Item = Result<PathBuf>;

    fn next(&mut self) -> Option<Result<PathBuf>> {
        self.find_next()
    }
}

impl FusedIterator for Glob {}
