//! Deep and large trees.

use std::fs;
use std::os::fd::OwnedFd;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::{Mode, OFlags, mkdirat, open, openat};
use surefoot_testkit::unix::limit_descriptors;
use surefoot_testkit::{Scratch, in_own_process};
use surefoot_tree::{Filter, Walk, glob_in, has_data};

use crate::support::{found, glob_in_parallel, in_parallel};

/// Nested directories, each of which also holds `z/file`, to be visited on the way back up.
struct Chain {
    scratch: Scratch,
}

impl Chain {
    fn new(depth: usize, name: &str) -> Chain {
        let scratch = Scratch::new();
        let mut dir: OwnedFd = open(scratch.path(), OFlags::DIRECTORY, Mode::empty()).unwrap();
        for _ in 0..depth {
            mkdirat(&dir, name, Mode::RWXU).unwrap();
            mkdirat(&dir, "z", Mode::RWXU).unwrap();
            openat(&dir, "z/file", OFlags::CREATE | OFlags::WRONLY, Mode::RUSR).unwrap();
            dir = openat(&dir, name, OFlags::DIRECTORY, Mode::empty()).unwrap();
        }
        Chain { scratch }
    }

    fn path(&self) -> &Path {
        self.scratch.path()
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        // The standard library would need a descriptor for each level.
        assert!(Command::new("rm").arg("-rf").arg(self.path()).status().unwrap().success());
    }
}

#[test]
fn walks_a_chain_past_path_max_with_few_descriptors_and_little_stack() {
    in_own_process(|| {
        let chain = Chain::new(1500, "deep");
        limit_descriptors(64);
        let check = || {
            let walk = || Walk::new(chain.path());
            for (walk, threads) in [
                (walk(), 2),
                (walk().sorted(false).contents_first(true), 1000),
                (walk().follow_links(true), 12),
            ] {
                assert_eq!(walk.clone().into_iter().map(Result::unwrap).count(), 4501);
                let items = in_parallel(walk.threads(threads));
                assert_eq!(items.into_iter().map(Result::unwrap).count(), 4501);
            }
            let files = glob_in(chain.path(), "**/z/f*").unwrap();
            assert_eq!(files.map(Result::unwrap).count(), 1500);
            let files = glob_in_parallel(glob_in(chain.path(), "**/z/f*").unwrap());
            assert_eq!(files.into_iter().map(Result::unwrap).count(), 1500);

            // This drops the iterator at the bottom.
            let deepest = walk().into_iter().nth(1500).unwrap().unwrap();
            assert_eq!(deepest.relative_path(), PathBuf::from_iter(vec!["deep"; 1500]));
            assert!(deepest.metadata().unwrap().is_dir());
            let deep = deepest.path().parent().unwrap();
            assert_eq!(Walk::new(deep).into_iter().map(Result::unwrap).count(), 4);
            assert_eq!(glob_in(deep, "z/file").unwrap().map(Result::unwrap).count(), 1);
            assert!(!has_data(deep).unwrap());
        };
        let small_stack = std::thread::Builder::new().stack_size(64 << 10);
        std::thread::scope(|scope| drop(small_stack.spawn_scoped(scope, check).unwrap()));
    });
}

#[test]
fn follows_a_chain_of_more_links_than_one_path_may_hold() {
    let root = Scratch::new();
    for level in 0..100 {
        root.file(format!("{level}/z/file"), "");
        symlink(format!("../{}", level + 1), root.join(format!("{level}/next"))).unwrap();
    }
    let files = Walk::new(root.join("0")).follow_links(true).filter(Filter::files());
    let sizes: Vec<u64> = files.into_iter().map(|e| e.unwrap().metadata().unwrap().len()).collect();
    assert_eq!(sizes, [0; 100]);
}

#[test]
fn a_closed_directory_is_not_mistaken_for_its_replacement() {
    let root = Scratch::new();
    root.dir(Path::new("top").join(PathBuf::from_iter(["d"; 100])));
    root.file("top/z/original", "");
    let mut entries = Walk::new(root.join("top")).into_iter();
    assert_eq!(entries.nth(100).unwrap().unwrap().depth(), 100);

    fs::rename(root.join("top/d"), root.join("moved")).unwrap();
    fs::rename(root.join("top"), root.join("old")).unwrap();
    root.file("top/z/impostor", "");
    assert_eq!(found(&root, entries), "top/z !top/z");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_follow_the_size_of_the_tree() {
    use surefoot_testkit::unix::peak_memory;

    in_own_process(|| {
        // Through links, 120 entries make a tree of 65,000 whose names fill 12 MB.
        let root = Scratch::new();
        for level in 0..3 {
            for number in 0..40 {
                let link = root.dir(level.to_string()).join(format!("{number:0200}"));
                symlink(format!("../{}", level + 1), link).unwrap();
            }
        }
        let count = |max_depth: usize| {
            let walk = Walk::new(root.join("0")).follow_links(true).max_depth(max_depth);
            walk.clone().threads(4).par_for_each(|entry| entry.map(drop)).unwrap();
            walk.into_iter().count()
        };
        assert_eq!(count(2), 1641);
        let before = peak_memory();
        assert_eq!(count(3), 65_641);
        assert!(peak_memory() - before < 3 << 20, "{before} grew to {}", peak_memory());
    });
}
