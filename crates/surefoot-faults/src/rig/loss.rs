//! Whether anything was lost, for states that no scenario lists: those after a repeated call, and
//! those on a filesystem that cannot do the job in one step.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::judge::{Breach, Verdict, require};
use super::state::{Body, Node, State};
use crate::scenarios::{NESTED, Span, TARGET};

/// What has to stay in one piece, by its path: the names within it and their content.
type Wholes<'a> = BTreeMap<PathBuf, Vec<(&'a Path, &'a Body)>>;

/// Requires a whole copy of each old file or tree, in sight under any name. Only what the call
/// is meant to replace may go, and only once its replacement is whole and in place.
pub(crate) fn judge_kept(span: Span, old: &State, found: &State, new: &State) -> Verdict {
    let [old, found, new] = [old, found, new].map(|state| wholes(span, state));
    old.iter().try_for_each(|(path, whole)| {
        let is_in = |state: &Wholes<'_>| state.values().any(|other| other == whole);
        let replaced = !is_in(&new) && found.get(path) == new.get(path);
        let unprotected = span == Span::InPlace && path == Path::new(TARGET);
        require(is_in(&found) || replaced || unprotected, Breach::Loss, || {
            let left: Vec<_> = found.iter().map(|(path, whole)| (path, whole.len())).collect();
            format!("no whole copy is left of {path:?}, among {left:?}")
        })
    })
}

/// Whether `found` is a step of replacing a directory where two names cannot be swapped: nothing
/// is lost, and the target and its backups, if there are any, are each a whole tree.
pub(crate) fn is_set_aside(span: Span, old: &State, found: &State, new: &State) -> bool {
    let is_target = |path: &Path| original(path).take(2).eq(original(TARGET.as_ref()));
    let others = |state: &State| {
        let mut others = state.clone();
        others.0.retain(|path, _| !is_target(path));
        others
    };
    let known = [old, new].map(|state| wholes(Span::Whole, state));
    let is_known = |whole: &Vec<_>| known.iter().flatten().any(|(_, known)| known == whole);
    old.0.get(Path::new(TARGET)).is_some_and(|node| node.body == Body::Dir)
        && [others(old), others(new)].contains(&others(found))
        && wholes(Span::Whole, found).values().all(is_known)
        && judge_kept(span, old, found, new).is_ok()
}

fn wholes(span: Span, state: &State) -> Wholes<'_> {
    let mut wholes = Wholes::new();
    for (path, node) in &state.0 {
        let top: PathBuf = match span {
            Span::EachEntry if node.body == Body::Dir => continue,
            Span::EachEntry => path.clone(),
            _ if path.starts_with(NESTED) => NESTED.into(),
            _ => path.components().take(2).collect(),
        };
        let within = path.strip_prefix(&top).unwrap_or(path);
        wholes.entry(top).or_default().push((within, &node.body));
    }
    wholes
}

/// Requires each entry of `new`, under its name or a backup of it. There may be more, since a
/// call that is repeated may append, back up or take a numbered name twice.
pub(crate) fn judge_arrived(span: Span, old: &State, found: &State, new: &State) -> Verdict {
    new.0.iter().try_for_each(|(path, wanted)| {
        let is_wanted = |node: &Node| match (&node.body, &wanted.body) {
            // The first call may have appended all or part of the same.
            (Body::File(bytes), Body::File(whole)) if span == Span::InPlace => {
                let start = match old.0.get(path).map(|node| &node.body) {
                    Some(Body::File(start)) => start.as_slice(),
                    _ => &[],
                };
                let has_ends = |end: &[u8]| bytes.starts_with(start) && bytes.ends_with(end);
                bytes.starts_with(whole) || whole.strip_prefix(start).is_some_and(has_ends)
            }
            // A crash can part a file from its other hard links.
            _ => Node { shared: wanted.shared, ..node.clone() } == *wanted,
        };
        let mut namesakes = found.0.iter().filter(|(other, _)| original(other).eq(original(path)));
        require(namesakes.any(|(_, node)| is_wanted(node)), Breach::FalseSuccess, || {
            format!("{path:?} is not {wanted}: {}", found.differences(new).join("; "))
        })
    })
}

/// The names in `path`, each without the suffix of a backup.
fn original(path: &Path) -> impl Iterator<Item = Option<&[u8]>> {
    path.iter().map(|name| name.as_encoded_bytes().split(|&byte| byte == b'~').next())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replacing_move_keeps_the_source_whole_and_the_target_until_it_is_replaced() {
        let old = State::of(&[("far/s/a", "1"), ("far/s/b", "2"), ("dst/t/c", "3")]);
        let new = State::of(&[("dst/t/a", "1"), ("dst/t/b", "2")]);
        let allows = |found| judge_kept(Span::Whole, &old, &State::of(found), &new).is_ok();
        assert!(allows(&[("far/s/a", "1"), ("far/s/b", "2"), ("dst/t~/c", "3")]));
        assert!(allows(&[("dst/t/a", "1"), ("dst/t/b", "2"), ("far/s/b", "2")]));
        assert!(!allows(&[("far/s/a", "1"), ("far/s/b", "2")]));
        assert!(!allows(&[("dst/t/b", "2")]));
    }
}
