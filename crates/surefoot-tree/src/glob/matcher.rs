//! Matching a pattern one name at a time, with every alternative followed at once.

use std::collections::BTreeMap;
use std::{io, mem};

use super::endings::Endings;
use super::states::States;
use super::syntax::{self, Op};
use super::unit::Unit;
use crate::listing_stack::is_dots;

/// Past this many spellings of one component, reading the directory beats asking for each.
const MAX_SPELLINGS: usize = 256;

#[derive(Debug)]
pub(super) struct Matcher {
    ops: Vec<Op>,
    endings: Vec<Endings>,
}

/// What the pattern wants of one directory.
#[derive(Clone, Debug, Default)]
pub(super) struct Wanted {
    /// Where the matching of a name starts.
    names: States,
    endings: Endings,
    /// Each `**` that carries on into every real subdirectory.
    globstars: States,
    /// Whether every name in the directory is a match.
    everything: bool,
    /// Whether the directory itself is a match.
    pub(super) itself: bool,
}

/// What a name comes to. One value serves for many names, so that matching allocates nothing.
#[derive(Debug, Default)]
pub(super) struct Verdict {
    /// Whether the name is a match, whatever it names.
    pub(super) matched: bool,
    /// Where the pattern goes on if the name leads to a directory.
    pub(super) onward: States,
    current: States,
    next: States,
}

impl Wanted {
    /// A quick test, which fails only for a name that cannot match.
    pub(super) fn may_match(&self, name: &[u8]) -> bool {
        self.everything || self.endings.allow(name)
    }

    /// Carries each `**` on into `name`, which is a directory and no link.
    pub(super) fn descend(&self, name: &[u8], verdict: &mut Verdict) {
        if !is_dots(name) {
            verdict.onward.add_all(&self.globstars);
        }
    }
}

impl Matcher {
    pub(super) fn new(pattern: &[u8]) -> io::Result<Matcher> {
        let ops = syntax::parse(pattern)?;
        Ok(Matcher { endings: Endings::of(&ops), ops })
    }

    pub(super) fn has_separator(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Separator))
    }

    /// Removes the lowest state that is no branch, and follows the branches on the way to it.
    #[inline]
    fn pop(&self, states: &mut States) -> Option<(usize, &Op)> {
        loop {
            let at = states.pop()?;
            match &self.ops[at] {
                Op::Jump(to) => states.insert(*to),
                Op::Fork(to) => [at + 1, *to].into_iter().for_each(|to| states.insert(to)),
                op => return Some((at, op)),
            }
        }
    }

    /// Where the pattern starts in the filesystem's root, and where in the working directory.
    pub(super) fn starts(&self) -> (States, States) {
        let (mut absolute, mut relative) = (States::default(), States::default());
        let mut states = States::from(0);
        while let Some((at, op)) = self.pop(&mut states) {
            if matches!(op, Op::Separator) { &mut absolute } else { &mut relative }.insert(at);
        }
        (absolute, relative)
    }

    /// What is wanted of a directory that is reached in `states`.
    pub(super) fn wanted(&self, mut states: States) -> Wanted {
        let mut wanted = Wanted::default();
        while let Some((at, op)) = self.pop(&mut states) {
            match op {
                Op::Separator => states.insert(at + 1),
                Op::Globstar { last } => {
                    wanted.globstars.insert(at);
                    wanted.everything |= last;
                    states.insert(at + 1);
                }
                Op::End => wanted.itself = true,
                _ => {
                    wanted.names.insert(at);
                    wanted.endings = wanted.endings | self.endings[at];
                }
            }
        }
        wanted
    }

    /// Matches one name in a directory.
    pub(super) fn judge(&self, wanted: &Wanted, mut name: &[u8], verdict: &mut Verdict) {
        let Verdict { matched, onward, current, next } = verdict;
        // Only a pattern that spells out `.` or `..` may match it.
        let wildcards = !is_dots(name);
        *matched = wildcards && wanted.everything;
        onward.clear();
        if wanted.endings.allow(name) {
            current.add_all(&wanted.names);
        }
        while !current.is_empty() {
            if let Some(awaited) = self.awaited(current) {
                let start = name.iter().position(|&byte| char::from(byte) == awaited);
                name = &name[start.unwrap_or(name.len())..];
            }
            let unit = Unit::take(&mut name);
            while let Some((at, op)) = self.pop(current) {
                match (op, unit) {
                    (Op::Literal(literal), Some(unit)) if *literal == unit => next.insert(at + 1),
                    (Op::Separator, None) => onward.insert(at + 1),
                    (Op::End, None) => *matched = true,
                    _ if !wildcards => {}
                    (Op::Star, _) => {
                        current.insert(at + 1);
                        if unit.is_some() {
                            next.insert(at);
                        }
                    }
                    (Op::AnyUnit, Some(_)) => next.insert(at + 1),
                    (Op::Class(class), Some(unit)) if class.matches(unit) => next.insert(at + 1),
                    _ => {}
                }
            }
            mem::swap(current, next);
        }
    }

    /// The ASCII character that a lone star is waiting for. Nothing before it can change `states`.
    fn awaited(&self, states: &States) -> Option<char> {
        match self.ops[states.sole()?..] {
            [Op::Star, Op::Literal(Unit::Char(c)), ..] if c.is_ascii() => Some(c),
            _ => None,
        }
    }

    /// The wanted names that need no wildcard, and whether no others are wanted.
    pub(super) fn spellings(&self, wanted: &Wanted) -> (Vec<Vec<u8>>, bool) {
        let (mut spellings, mut complete) = (Vec::new(), wanted.globstars.is_empty());
        let mut unfinished = vec![(Vec::new(), wanted.names.clone())];
        let mut branches = 0;
        while let Some((prefix, mut states)) = unfinished.pop() {
            let mut longer: BTreeMap<Unit, States> = BTreeMap::new();
            while let Some((at, op)) = self.pop(&mut states) {
                match op {
                    Op::Literal(unit) => longer.entry(*unit).or_default().insert(at + 1),
                    Op::Separator | Op::End => spellings.push(prefix.clone()),
                    _ => complete = false,
                }
            }
            branches += longer.len().saturating_sub(1);
            if branches >= MAX_SPELLINGS {
                return (spellings, false);
            }
            for (unit, states) in longer {
                let mut prefix = prefix.clone();
                unit.append_to(&mut prefix);
                unfinished.push((prefix, states));
            }
        }
        (spellings, complete)
    }
}
