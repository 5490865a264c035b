//! A working directory for each test, and short ways to fill and inspect it.

pub(super) use std::fs;
pub(super) use std::io::{Read, Result, Write};
pub(super) use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, symlink};
pub(super) use std::path::{Path, PathBuf};

pub(super) use surefoot::PathExt;
pub(super) use surefoot_testkit::names;
pub(super) use surefoot_testkit::unix::{as_ordinary_user, chmod, mode};
use surefoot_testkit::{Child, Scratch};

/// Runs `body` in its own process, with the umask 022, in a new directory that holds `tree`.
///
/// An entry of `tree` is `directory/`, `symlink -> original` or `file=content`.
pub(super) fn within(tree: &[&str], body: impl FnOnce() -> Result<()>) {
    printed_within(tree, &[], body);
}

/// Like [`within`], with environment variables. Returns the output, except in the child.
pub(super) fn printed_within(
    tree: &[&str],
    variables: &[(&str, &str)],
    body: impl FnOnce() -> Result<()>,
) -> Option<String> {
    if Child::argument().is_some() {
        surefoot_testkit::unix::set_umask(0o022);
        tree.iter().try_for_each(|entry| create(entry)).and_then(|()| body()).unwrap();
        return None;
    }
    let dir = Scratch::new();
    chmod(dir.path(), 0o755);
    let mut command = Child::command("row");
    let output = command.current_dir(dir.path()).envs(variables.iter().copied()).output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    Some(printed)
}

fn create(entry: &str) -> Result<()> {
    if let Some((link, original)) = entry.split_once(" -> ") {
        symlink(original, link)
    } else if let Some((file, content)) = entry.split_once('=') {
        fs::create_dir_all(p(file).dir())?;
        fs::write(file, content)
    } else {
        fs::create_dir_all(entry)
    }
}

pub(super) fn p(path: &str) -> &Path {
    Path::new(path)
}

/// The absolute path of `name`.
pub(super) fn here(name: &str) -> PathBuf {
    std::env::current_dir().unwrap().join(name)
}

pub(super) fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

/// The paths with spaces between them, and `$PWD` for the working directory.
pub(super) fn show(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> String {
    let paths: Vec<_> = paths.into_iter().map(|path| path.as_ref().display().to_string()).collect();
    paths.join(" ").replace(here("").to_str().unwrap(), "$PWD/")
}

/// Like [`show`] for a walk, with `error` for each error.
pub(super) fn walked(
    walk: impl IntoIterator<Item = surefoot::Result<surefoot_tree::Entry>>,
) -> String {
    show(
        walk.into_iter().map(|entry| entry.map_or("error".into(), surefoot_tree::Entry::into_path)),
    )
}
