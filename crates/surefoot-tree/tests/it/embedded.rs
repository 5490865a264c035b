use include_dir::{Dir, DirEntry, File};
use surefoot_testkit::Scratch;
use surefoot_tree::{Extract, Merge, embedded_paths, extract};

use crate::copy::listing;

const fn file(path: &str) -> DirEntry<'_> {
    DirEntry::File(File::new(path, path.as_bytes()))
}

static FILES: Dir<'_> = Dir::new(
    "",
    &[
        file("foo"),
        file("_notignored"),
        file(".secret"),
        file("dir-1"),
        DirEntry::Dir(Dir::new("dir", &[file("dir/README.md")])),
        DirEntry::Dir(Dir::new("empty", &[])),
    ],
);
const ALL: &str = ".secret _notignored dir dir/README.md dir-1 empty foo";

fn paths(dir: &Dir<'_>) -> String {
    embedded_paths(dir).unwrap().iter().map(|path| path.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn paths_are_relative_and_whole() {
    assert_eq!(paths(&FILES), ALL);
    assert_eq!(paths(FILES.get_dir("dir").unwrap()), "README.md");
    assert_eq!(paths(&Dir::new(".", &[file("emb"), file(".hid")])), ".hid emb");
}

#[test]
fn extraction_is_private() {
    let out = Scratch::new();
    extract(&FILES, out.join("to")).unwrap();
    assert_eq!((listing(out.join("to")), out.names().len()), (ALL.into(), 1));
    assert_eq!(out.read("to/dir/README.md"), "dir/README.md");
    #[cfg(unix)]
    for name in ALL.split(' ').chain([""]) {
        let path = out.join("to").join(name);
        assert_eq!(surefoot_testkit::unix::mode(&path), if path.is_dir() { 0o700 } else { 0o600 });
    }
}

#[test]
fn existing_files_are_replaced_unless_skipped() {
    let out = Scratch::new();
    out.file("foo", "edited");
    Extract::new(&FILES).merge(Merge::Skip).to(out.path()).unwrap();
    assert_eq!((listing(out.path()), out.read("foo")), (ALL.into(), "edited".into()));
    extract(&FILES, out.path()).unwrap();
    assert_eq!((listing(out.path()), out.read("foo")), (ALL.into(), "foo".into()));
}

#[test]
fn nothing_lands_outside() {
    let out = Scratch::new();
    let absolute = out.join("absolute");
    for evil in ["../up", "a/../../up", absolute.to_str().unwrap(), "."] {
        let error =
            extract(&Dir::new("", &[file("fine"), file(evil)]), out.join("to")).unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::InvalidInput, "{error}");
    }
    assert!(out.names().is_empty());
}
