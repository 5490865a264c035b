//! surefoot-archive through its public API, on archives that are built here.

mod build;
mod limits;
#[cfg(unix)]
mod links;
mod options;
mod refusals;
mod tar_forms;
#[cfg(unix)]
mod unix;
mod zip_forms;

use std::io::Read;
use std::path::Path;

use surefoot_archive::{Error, Failure, Unpack, Unpacked};
use surefoot_testkit::{Scratch, names};

/// Each file below `dir` as `path=content`, and each empty directory as `path/`.
fn listing(dir: &Path) -> Vec<String> {
    let mut all = Vec::new();
    for name in names(dir) {
        let path = dir.join(&name);
        if path.is_dir() {
            let below = listing(&path);
            all.extend(below.is_empty().then(|| format!("{name}/")));
            all.extend(below.iter().map(|entry| format!("{name}/{entry}")));
        } else {
            all.push(format!("{name}={}", std::fs::read_to_string(path).unwrap()));
        }
    }
    all
}

/// Unpacks `archive` into `out`, and checks that nothing else is left.
fn unpacked(archive: &[u8], options: impl FnOnce(Unpack) -> Unpack) -> (Scratch, Unpacked) {
    let scratch = Scratch::new();
    let unpack = options(Unpack::new(scratch.file("archive", archive)).durable(false));
    let unpacked = unpack.to(scratch.join("out")).unwrap();
    assert_eq!(scratch.names(), ["archive", "out"]);
    (scratch, unpacked)
}

fn contents(archive: &[u8], options: impl FnOnce(Unpack) -> Unpack) -> Vec<String> {
    listing(&unpacked(archive, options).0.join("out"))
}

fn streamed(unpack: Unpack<impl Read>) -> Vec<String> {
    let scratch = Scratch::new();
    unpack.to(scratch.join("out")).unwrap();
    assert_eq!(scratch.names(), ["out"]);
    listing(&scratch.join("out"))
}

/// Fails to replace a directory, and checks that it is intact and that nothing is left.
#[track_caller]
fn failed(archive: &[u8], options: impl FnOnce(Unpack) -> Unpack) -> Error {
    let scratch = Scratch::new();
    let (archive, out) = (scratch.file("archive", archive), scratch.join("out"));
    scratch.file("out/old", "old");
    let error = options(Unpack::new(&archive).replace(true).durable(false)).to(&out).unwrap_err();
    assert_eq!(scratch.names(), ["archive", "out"], "{error}");
    assert_eq!(listing(&out), ["old=old"]);
    assert_eq!((error.path(), error.target()), (Some(&*archive), Some(&*out)));
    error
}

#[track_caller]
fn assert_failure(error: &Error, failure: Failure, words: &str) {
    assert_eq!(Failure::of(error), Some(failure), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[track_caller]
fn refused(archive: &[u8], failure: Failure, words: &str) {
    assert_failure(&failed(archive, |unpack| unpack), failure, words);
}
