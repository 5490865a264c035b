//! Making trees, and describing what was found in them.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use surefoot_testkit::Scratch;
use surefoot_tree::{Entry, Glob, Result, Walk};

/// A tree from paths separated by spaces: directories end in a slash, and files are empty.
pub(crate) fn tree(paths: &str) -> Scratch {
    let scratch = Scratch::new();
    for path in paths.split_whitespace() {
        match path.strip_suffix('/') {
            Some(dir) => scratch.dir(dir),
            None => scratch.file(path, ""),
        };
    }
    scratch
}

/// A tree of up to `count` paths whose names are drawn from `names`.
pub(crate) fn random_tree(rng: &mut fastrand::Rng, names: &[&str], count: usize) -> Scratch {
    let scratch = Scratch::new();
    let mut dirs = vec![scratch.path().to_owned()];
    for _ in 0..count {
        let path = rng.choice(&dirs).unwrap().join(rng.choice(names).unwrap());
        if path.exists() {
            continue;
        } else if rng.bool() {
            dirs.push(scratch.dir(path));
        } else {
            scratch.file(path, "");
        }
    }
    scratch
}

/// `path` from `root`, with forward slashes, and `.` for the root itself.
pub(crate) fn below(root: &Path, path: &Path) -> String {
    let names: Vec<_> =
        path.strip_prefix(root).unwrap().iter().map(|name| name.to_string_lossy()).collect();
    if names.is_empty() { ".".to_owned() } else { names.join("/") }
}

/// The path of an item from `root`, after a `!` if it is an error.
pub(crate) fn describe(root: &Path, item: Result<impl AsRef<Path>>) -> String {
    match item {
        Ok(path) => below(root, path.as_ref()),
        Err(error) => format!("!{}", below(root, error.path().unwrap())),
    }
}

/// Describes each item, with spaces between.
pub(crate) fn found(
    root: &Scratch,
    items: impl IntoIterator<Item = Result<impl AsRef<Path>>>,
) -> String {
    items.into_iter().map(|item| describe(root.path(), item)).collect::<Vec<_>>().join(" ")
}

/// The items that `run` passes to the closure it is given, in the order of the calls.
fn visited<T: Send>(run: impl FnOnce(&(dyn Fn(T) -> Result<()> + Sync)) -> Result<()>) -> Vec<T> {
    let items = Mutex::new(Vec::new());
    let visit = |item: T| {
        items.lock().unwrap().push(item);
        Ok(())
    };
    run(&visit).unwrap();
    items.into_inner().unwrap()
}

/// What a parallel walk gives, in the order of the calls.
pub(crate) fn in_parallel(walk: Walk) -> Vec<Result<Entry>> {
    visited(|visit| walk.par_for_each(visit))
}

/// What a parallel glob gives, put back in the order of a walk.
pub(crate) fn glob_in_parallel(glob: Glob) -> Vec<Result<PathBuf>> {
    let mut items: Vec<Result<PathBuf>> = visited(|visit| glob.par_for_each(visit));
    items.sort_by_key(|item| item.as_deref().unwrap_or_else(|e| e.path().unwrap()).to_owned());
    items
}

/// Asserts what `walk` gives in order, and that it gives the same unsorted and in parallel.
#[track_caller]
pub(crate) fn assert_walk(root: &Scratch, walk: Walk, expected: &str) {
    assert_eq!(found(root, walk.clone()), expected);
    let as_set = |text: &str| {
        let mut items: Vec<String> = text.split(' ').map(str::to_owned).collect();
        items.sort();
        items
    };
    assert_eq!(as_set(&found(root, walk.clone().sorted(false))), as_set(expected));
    assert_eq!(as_set(&found(root, in_parallel(walk.threads(4)))), as_set(expected));
}
