use std::io::{ErrorKind, Write};
use std::path::Path;

use surefoot_disk::{Clash, Destination, Durability, Parents, StagedTree};
use surefoot_testkit::{Scratch, names};

fn stage(path: &Path, merge: Option<Clash>) -> StagedTree {
    let destination = Destination::find(path, merge, Parents::Require).unwrap();
    StagedTree::new(path, destination, 0o777, Durability::Unsynced).unwrap()
}

fn write(tree: &mut StagedTree, path: &str) -> std::io::Result<()> {
    let mut file = tree.create_file(path.as_ref(), 0o666)?;
    file.write_all(path.as_bytes())?;
    tree.flush().file(file)
}

#[test]
fn entries_may_come_in_any_order_for_a_new_directory_and_for_a_merge() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut paths: Vec<String> = (0..120)
        .map(|number| {
            let dirs: String =
                (0..random.u8(..9)).map(|_| ["a/", "b/"][random.usize(..2)]).collect();
            format!("{dirs}{number}")
        })
        .collect();
    random.shuffle(&mut paths);
    let dir = Scratch::new();
    for half in paths.chunks(60) {
        let mut tree = stage(&dir.join("to"), Some(Clash::Replace));
        half.iter().for_each(|path| write(&mut tree, path).unwrap());
        assert!(!half.iter().any(|path| dir.join("to").join(path).exists()));
        tree.commit().unwrap();
    }
    for path in &paths {
        assert_eq!(&dir.read(Path::new("to").join(path)), path);
    }
    assert_eq!(dir.names(), ["to"]);
    assert!(names(dir.join("to")).iter().all(|name| !name.starts_with('.')));
}

#[test]
fn a_path_that_leads_out_is_refused_and_a_dropped_tree_leaves_nothing() {
    let dir = Scratch::new();
    let mut tree = stage(&dir.join("to"), None);
    for path in ["../up", "a/../../up", "a/..", "", ".", dir.join("abs").to_str().unwrap()] {
        assert_eq!(write(&mut tree, path).unwrap_err().kind(), ErrorKind::InvalidInput, "{path}");
    }
    drop(tree);
    assert!(dir.names().is_empty());
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_symlink() {
    let dir = Scratch::new();
    let outside = dir.dir("outside");
    let mut tree = stage(&dir.join("to"), None);
    for (link, to) in [("dir", outside.clone()), ("file", outside.join("file"))] {
        std::os::unix::fs::symlink(to, tree.place().path().join(link)).unwrap();
    }
    for path in ["dir/file", "file"] {
        assert_eq!(write(&mut tree, path).unwrap_err().kind(), ErrorKind::AlreadyExists);
    }
    assert!(names(outside).is_empty());
}
