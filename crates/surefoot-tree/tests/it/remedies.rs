use std::io::ErrorKind::{AlreadyExists, IsADirectory, NotADirectory, NotFound};

use surefoot_tree::{CopyDir, Merge, MovePath, copy, copy_dir, move_path};

use crate::support::tree;

#[test]
fn a_failed_copy_or_move_names_its_side_and_the_remedy() {
    let dir = tree("d/x taken/x/ file other");
    let at = |name: &str| dir.join(name);
    let replace = |from: &str, to: &str| MovePath::new(at(from)).replace(true).to(at(to));
    let merge = |to: &str| CopyDir::new(at("d")).merge(Merge::Replace).to(at(to));
    for (outcome, kind, words) in [
        (copy_dir(at("gone"), at("new")), NotFound, "the source does not exist"),
        (copy_dir(at("d"), at("no/new")), NotFound, "create_parents"),
        (copy_dir(at("d"), at("taken")), AlreadyExists, "CopyDir::merge"),
        (copy_dir(at("file"), at("new")), NotADirectory, "copy_file"),
        (copy(at("gone"), at("new")), NotFound, "source"),
        (copy(at("file"), at("no/new")), NotFound, "create_parents"),
        (merge("taken"), IsADirectory, "remove it first"),
        (merge("file"), NotADirectory, "the target"),
        (move_path(at("gone"), at("new")), NotFound, "the source does not exist"),
        (move_path(at("file"), at("no/new")), NotFound, "create_parents"),
        (move_path(at("file"), at("other")), AlreadyExists, "MovePath::replace"),
        (replace("file", "d"), IsADirectory, "preserve"),
        (replace("d", "file"), NotADirectory, "preserve"),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
    }
    assert_eq!(dir.names(), ["d", "file", "other", "taken"]);
}
