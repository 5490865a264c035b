//! The writers of many files.

use anyhow::Result;
use include_dir::{Dir, DirEntry, File};
use surefoot_tree::{CopyDir, Extract, Merge, MovePath, ReplaceTree, Replacer};
use surefoot_tree::{copy_dir, extract, move_path};

use super::fixtures::*;
use super::{NESTED, NO_RENAME_FLAGS, Scenario, Span, TARGET, Write, done};
use crate::rig::state::{Body, Node, State};

const SOURCE: &str = "src/tree";
const FAR: &str = "far/source";

fn at(path: &str, tree: &State) -> State {
    empty().with_tree(path, tree)
}

pub(super) fn copies() -> Vec<Scenario> {
    let [tiny, small, large] = [tiny_tree("new"), small_tree(), large_tree()];
    let copied = |tree: &State, path: &str| at(SOURCE, tree).with_tree(path, tree);
    // It clashes over one file, has one of its own, and shares a directory with the large tree.
    let theirs = tiny_tree("theirs").with("own", file("own", 0o600)).with("sub", dir(0o700));
    let unmerged = |tree: &State| at(SOURCE, tree).with_tree(TARGET, &theirs);
    let replaced = |tree: &State| unmerged(tree).with_tree(TARGET, tree);
    let skipped = copied(&large, TARGET).with_tree(TARGET, &theirs);
    vec![
        Scenario::new("copy_dir, small", &at(SOURCE, &small), &copied(&small, TARGET), || {
            done(copy_dir(SOURCE, TARGET))
        }),
        Scenario::new("copy_dir, large", &at(SOURCE, &large), &copied(&large, TARGET), || {
            done(copy_dir(SOURCE, TARGET))
        })
        .undurably(|| done(CopyDir::new(SOURCE).durable(false).to(TARGET)))
        .calling("syncfs")
        .threaded(),
        Scenario::new("copy_dir, parents", &at(SOURCE, &tiny), &copied(&tiny, NESTED), || {
            done(CopyDir::new(SOURCE).create_parents(true).to(NESTED))
        })
        .making_parents(0o755),
        Scenario::new("merge, small, replacing", &unmerged(&small), &replaced(&small), || {
            done(CopyDir::new(SOURCE).merge(Merge::Replace).to(TARGET))
        })
        .undurably(|| done(CopyDir::new(SOURCE).merge(Merge::Replace).durable(false).to(TARGET)))
        .span(Span::EachEntry),
        Scenario::new("merge, large, skipping", &unmerged(&large), &skipped, || {
            done(CopyDir::new(SOURCE).merge(Merge::Skip).to(TARGET))
        })
        .calling("syncfs")
        .span(Span::EachEntry),
    ]
}

pub(super) fn moves() -> Vec<Scenario> {
    // Unlike a copy, a move keeps extended attributes.
    let [tiny, small, large] = [tiny_tree("new"), small_tree(), large_tree()]
        .map(|tree| tree.map(|node| node.tagged = matches!(node.mode, 0o640 | 0o555)));
    let one = empty().with("", tagged(sparse()));
    let theirs = tiny_tree("theirs");
    let across = |name: &'static str, moved: &State, old: State, write: Write| {
        let scenario = Scenario::new(name, &old.with_tree(FAR, moved), &at(TARGET, moved), write);
        scenario.span(Span::TargetThenSource)
    };
    let plainly = || done(move_path(FAR, TARGET));
    let replacing = || done(MovePath::new(FAR).replace(true).to(TARGET));
    let within = || done(MovePath::new(SOURCE).replace(true).to(TARGET));
    let unmoved = &at(SOURCE, &tiny).with_tree(TARGET, &theirs);
    vec![
        across("move across, a file", &one, empty(), plainly),
        across("move across, a link", &empty().with("", link("away")), empty(), plainly),
        across("move across, over a file", &one, existing(), replacing).run_as_root(),
        across("move across, small", &small, empty(), plainly),
        across("move across, large", &large, empty(), plainly)
            .run_as_root()
            .calling("syncfs")
            .threaded(),
        across("move across, over a tree", &tiny, at(TARGET, &theirs), replacing),
        across("move across, over a tree, with no swap", &tiny, at(TARGET, &theirs), replacing)
            .lacking(NO_RENAME_FLAGS),
        Scenario::new("move across, parents", &at(FAR, &tiny), &at(NESTED, &tiny), || {
            done(MovePath::new(FAR).create_parents(true).to(NESTED))
        })
        .making_parents(0o755)
        .span(Span::TargetThenSource),
        Scenario::new("move within", &at(SOURCE, &tiny), &at(TARGET, &tiny), || {
            done(move_path(SOURCE, TARGET))
        })
        .undurably(|| done(MovePath::new(SOURCE).durable(false).to(TARGET))),
        Scenario::new("move within, over a tree", unmoved, &at(TARGET, &tiny), within)
            .undurably(|| done(MovePath::new(SOURCE).replace(true).durable(false).to(TARGET)))
            // The two have been swapped.
            .via_swap(&at(TARGET, &tiny).with_tree(SOURCE, &theirs)),
        Scenario::new(
            "move within, over a tree, with no swap",
            unmoved,
            &at(TARGET, &tiny),
            within,
        )
        .lacking(NO_RENAME_FLAGS),
    ]
}

pub(super) fn replacements() -> Vec<Scenario> {
    let tree = |text: &str, dated: bool| {
        let text = |name: &str| Node { dated, ..file(format!("{text} {name}"), 0o640) };
        let twin = Node { shared: true, ..text("twin") };
        let tree = tiny_tree("no match").with("a", tagged(text("a"))).with("link", link("a"));
        let tree = tree.with("sub", dir(0o700)).with("sub/b", text("b"));
        at(TARGET, &tree.with("twin", twin.clone()).with("sub/twin", twin))
    };
    fn apply(job: ReplaceTree) -> Result<()> {
        done(job.apply(&Replacer::literal("old", "new")?)?.into_result())
    }
    // More than are synced one by one.
    let many = |text: &str, dated: bool| {
        let tree = empty().with("", dir(0o700)).with("sub", dir(0o700));
        let names = (0..10).map(|number| format!("{}{number}", ["", "sub/"][number % 2]));
        let node = |name: &str| Node { dated, ..file(format!("{text} {name}"), 0o640) };
        at(TARGET, &names.fold(tree, |tree, name| tree.with(&name, node(&name))))
    };
    let (old, new) = (&tree("old", true), &tree("new", false));
    let (many_old, many_new) = (&many("old", true), &many("new", false));
    vec![
        Scenario::new("replace in a tree", old, new, || apply(ReplaceTree::new(TARGET)))
            .undurably(|| apply(ReplaceTree::new(TARGET).durable(false)))
            .span(Span::EachEntry)
            .threaded(),
        Scenario::new("replace in a tree, with a shared sync", many_old, many_new, || {
            apply(ReplaceTree::new(TARGET))
        })
        .span(Span::EachEntry)
        .threaded(),
    ]
}

const fn named(path: &'static str) -> DirEntry<'static> {
    DirEntry::File(File::new(path, path.as_bytes()))
}

const SUB: DirEntry<'_> = DirEntry::Dir(Dir::new("sub", &[named("sub/1"), named("sub/2")]));
const FEW: Dir<'_> = Dir::new("", &[named("a"), SUB]);
const MANY: Dir<'_> =
    Dir::new("", &[named("a"), named("b"), named("c"), named("d"), named("e"), SUB]);

pub(super) fn extractions() -> Vec<Scenario> {
    let tree = |names: &[&str]| {
        let dirs = empty().with("", dir(0o700)).with("sub", dir(0o700));
        names.iter().fold(dirs, |tree, name| tree.with(name, written(*name, 0o600)))
    };
    let few = tree(&["a", "sub/1", "sub/2"]);
    let many = tree(&["a", "b", "c", "d", "e", "sub/1", "sub/2"]);
    let theirs =
        at(TARGET, &tree(&["own", "a", "sub/1"]).map(|node| node.dated = node.body != Body::Dir));
    vec![
        Scenario::new("extract, small", &empty(), &at(TARGET, &few), || {
            done(extract(&FEW, TARGET))
        }),
        Scenario::new("extract, large, parents", &empty(), &at(NESTED, &many), || {
            done(Extract::new(&MANY).create_parents(true).to(NESTED))
        })
        .undurably(|| done(Extract::new(&MANY).create_parents(true).durable(false).to(NESTED)))
        .calling("syncfs")
        .making_parents(0o700),
        Scenario::new(
            "extract, existing",
            &theirs,
            &theirs.clone().with_tree(TARGET, &few),
            || done(extract(&FEW, TARGET)),
        )
        .span(Span::EachEntry),
    ]
}
