//! One line of a `.gitignore`.

use super::wildcard::{Case, Wildcard};

/// A part of the way from the rule's own directory to the directory of a match.
#[derive(Debug)]
enum Step {
    Dir(Wildcard),
    /// Any number of directories, including none.
    AnyDirs,
}

#[derive(Debug)]
pub(super) struct Rule {
    steps: Vec<Step>,
    pub(super) name: Wildcard,
    pub(super) dirs_only: bool,
    /// A match is brought back, and not excluded.
    pub(super) negated: bool,
}

impl Rule {
    /// `None` for a comment, an empty line or a pattern that is malformed.
    pub(super) fn parse(line: &[u8], case: Case) -> Option<Rule> {
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        // Git holds the line as a C string.
        let line = without_trailing_spaces(line.split(|&byte| byte == 0).next()?);
        if matches!(line, [] | [b'#', ..]) {
            return None;
        }
        let (negated, line) = line.strip_prefix(b"!").map_or((false, line), |rest| (true, rest));
        let (dirs_only, line) = line.strip_suffix(b"/").map_or((false, line), |rest| (true, rest));
        let mut rule = Rule::anchored(line.strip_prefix(b"/").unwrap_or(line), case)?;
        if !line.contains(&b'/') {
            rule.steps = vec![Step::AnyDirs];
        }
        Some(Rule { dirs_only, negated, ..rule })
    }

    /// A rule that matches a whole relative path.
    pub(super) fn anchored(pattern: &[u8], case: Case) -> Option<Rule> {
        let mut parts = Wildcard::split(pattern, case)?;
        if parts.last()?.is_globstar() {
            parts.push(Wildcard::any_name());
        }
        let name = parts.pop()?;
        let step =
            |part: Wildcard| if part.is_globstar() { Step::AnyDirs } else { Step::Dir(part) };
        let mut steps: Vec<Step> = parts.into_iter().map(step).collect();
        steps.dedup_by(|a, b| matches!((a, b), (Step::AnyDirs, Step::AnyDirs)));
        Some(Rule { steps, name, dirs_only: false, negated: false })
    }

    /// Whether the name alone decides, in every directory.
    pub(super) fn applies_everywhere(&self) -> bool {
        matches!(*self.steps, [Step::AnyDirs])
    }

    /// Whether a directory that is reached after `taken` steps can hold a match.
    pub(super) fn applies_after(&self, taken: usize) -> bool {
        matches!(self.steps[taken..], [] | [Step::AnyDirs])
    }

    /// The numbers of steps that can have been taken in the subdirectory `name`, after `taken` here.
    pub(super) fn advance(&self, taken: usize, name: &[u8]) -> impl Iterator<Item = usize> {
        let stays = matches!(self.steps.get(taken), Some(Step::AnyDirs));
        let next = taken + usize::from(stays);
        let moves = matches!(self.steps.get(next), Some(Step::Dir(dir)) if dir.matches(name));
        stays.then_some(taken).into_iter().chain(moves.then_some(next + 1))
    }

    /// Whether the rule matches a path that has slashes between its names.
    pub(super) fn matches_path(&self, path: &[u8]) -> bool {
        let mut names = path.split(|&byte| byte == b'/');
        let last = names.next_back().unwrap_or_default();
        let mut reached = vec![0];
        for name in names {
            reached = reached.iter().flat_map(|&taken| self.advance(taken, name)).collect();
            reached.sort_unstable();
            reached.dedup();
        }
        reached.iter().any(|&taken| self.applies_after(taken)) && self.name.matches(last)
    }
}

/// Keeps a last space that has a backslash before it.
fn without_trailing_spaces(line: &[u8]) -> &[u8] {
    let end = line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    let backslashes = line[..end].iter().rev().take_while(|&&byte| byte == b'\\').count();
    &line[..line.len().min(end + backslashes % 2)]
}
