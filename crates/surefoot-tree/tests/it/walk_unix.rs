//! Links, permissions and odd names.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::Command;

use surefoot_testkit::unix::{as_ordinary_user, chmod, mkfifo};
use surefoot_tree::{Entry, Filter, Walk};

use crate::support::{assert_walk, found, in_parallel, tree};

#[test]
fn follows_links_only_when_asked() {
    let root = tree("d/f");
    symlink("d", root.join("link")).unwrap();
    symlink("nowhere", root.join("dangling")).unwrap();
    let walk = || Walk::new(root.path());
    assert_walk(&root, walk(), ". d d/f dangling link");
    assert_walk(&root, walk().follow_links(true), ". d d/f dangling link link/f");
    assert_walk(&root, walk().follow_links(true).filter(Filter::symlinks()), "dangling link");

    for follow in [false, true] {
        let mut links = walk().follow_links(follow).filter(Filter::names(["link"])).into_iter();
        let link = links.next().unwrap().unwrap();
        assert_eq!(link.file_type().is_dir(), follow);
        assert_eq!(link.metadata().unwrap().is_dir(), follow);
    }
}

#[test]
fn a_root_that_is_a_link_is_followed_only_when_asked() {
    let root = tree("d/sub/f");
    symlink("d", root.join("link")).unwrap();
    symlink("sub", root.join("d/inner")).unwrap();
    let whole = "link link/inner link/sub link/sub/f";
    assert_walk(&root, Walk::new(root.join("link")), "link");
    assert_walk(&root, Walk::new(root.join("link/")), whole);
    assert_walk(&root, Walk::new(root.join("link")).follow_root_link(true), whole);
}

#[test]
fn reports_loops_and_goes_on() {
    let root = tree("d/sub/ d/z outside");
    for (target, link) in [("..", "d/sub/up"), (".", "d/here"), ("..", "d/out"), ("me", "d/me")] {
        symlink(target, root.join(link)).unwrap();
    }
    let walk = Walk::new(root.join("d")).follow_links(true);
    let expected = "d d/here !d/here !d/me d/out !d/out d/sub d/sub/up !d/sub/up d/z";
    assert_walk(&root, walk.clone(), expected);
    let error = walk.into_iter().find_map(Result::err).unwrap().to_string();
    assert!(error.ends_with(&format!("loop back to {:?}", root.join("d"))), "{error}");
}

#[test]
fn a_link_swapped_in_for_a_directory_is_not_followed() {
    let (root, elsewhere) = (tree("d/f z"), tree("secret"));
    let mut entries = Walk::new(root.path()).into_iter();
    assert_eq!(found(&root, entries.by_ref().take(2)), ". d");
    fs::remove_dir_all(root.join("d")).unwrap();
    symlink(elsewhere.path(), root.join("d")).unwrap();
    assert_eq!(found(&root, entries), "z");
}

#[test]
fn reports_an_unreadable_directory_and_goes_on() {
    as_ordinary_user(|| {
        let root = tree("a/1 locked/1 z/1");
        chmod(root.join("locked"), 0);
        let walk = || Walk::new(root.path());
        assert_walk(&root, walk(), ". a a/1 locked !locked z z/1");
        assert_walk(&root, walk().contents_first(true), "a/1 a !locked locked z/1 z .");
        assert_walk(&root, walk().filter(Filter::files()), "a/1 !locked z/1");
        assert_walk(&root, walk().max_depth(1), ". a locked z");
        let error = walk().into_iter().find_map(Result::err).unwrap();
        assert_eq!(error.kind(), ErrorKind::PermissionDenied);
        chmod(root.join("locked"), 0o700);
    });
}

#[test]
fn lists_a_pipe_without_opening_it() {
    let root = tree("");
    mkfifo(root.join("pipe"));
    assert_walk(&root, Walk::new(root.join("pipe")), "pipe");
    let known = Filter::any([Filter::files(), Filter::dirs(), Filter::symlinks()]);
    assert_walk(&root, Walk::new(root.path()).filter(!known), "pipe");
}

#[test]
#[cfg(target_os = "linux")]
fn any_name_passes_through() {
    let root = tree("");
    let (odd, long) = (OsStr::from_bytes(b"a\xFF\n\\"), "n".repeat(255));
    let path = root.file(PathBuf::from(odd).join(&long), "");
    let last = Walk::new(root.path()).into_iter().last().unwrap().unwrap();
    assert_eq!(last.relative_path(), PathBuf::from(odd).join(long));
    assert_eq!(last.into_path(), path);
}

#[test]
fn lists_what_find_lists() {
    let output = Command::new("find").args(["/usr/share", "-print0"]).output().unwrap();
    let paths = output.stdout.split(|&byte| byte == 0).filter(|path| !path.is_empty());
    let mut expected: Vec<PathBuf> = paths.map(|path| OsStr::from_bytes(path).into()).collect();
    expected.sort();

    let walk = Walk::new("/usr/share");
    let in_order: Vec<PathBuf> = walk.clone().into_iter().flatten().map(Entry::into_path).collect();
    assert!(in_order == expected);
    let mut parallel: Vec<_> = in_parallel(walk).into_iter().flatten().map(PathBuf::from).collect();
    parallel.sort();
    assert!(parallel == expected);
}
