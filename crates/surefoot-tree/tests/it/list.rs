//! Listings of one directory.

use std::io::ErrorKind;

use surefoot_tree::{Replacer, Walk, int_dirs, list_dir, list_names, replace_in_tree};

use crate::support::{found, tree};

#[test]
fn lists_names_and_paths_in_byte_order() {
    let root = tree("f2 f10 a/inner B .dot");
    assert_eq!(list_names(root.path()).unwrap(), [".dot", "B", "a", "f10", "f2"]);
    assert_eq!(found(&root, list_dir(root.path()).unwrap().iter().map(Ok)), ".dot B a f10 f2");
}

#[test]
fn what_cannot_be_listed_is_an_error() {
    let root = tree("file");
    let error = list_dir(root.join("missing")).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*root.join("missing"))));
    for error in [list_names(root.join("file")).err(), int_dirs(root.join("file")).err()] {
        let error = error.unwrap();
        assert_eq!(error.kind(), ErrorKind::NotADirectory);
        assert!(error.to_string().ends_with("is a file; give the path of a directory"), "{error}");
    }
}

#[test]
fn a_root_that_is_missing_by_a_common_mistake_gets_a_remedy() {
    for (root, remedy) in [
        ("", r#"the path is empty; use "." for the working directory"#),
        ("~/missing", "use `expand_tilde`"),
        ("*.missing", "use `glob`"),
        ("missing", "a relative path starts from the working directory"),
    ] {
        let walked = Walk::new(root).into_iter().next().unwrap().unwrap_err();
        let replaced = replace_in_tree(root, &Replacer::literal("a", "b").unwrap()).unwrap_err();
        for error in [walked, replaced, list_names(root).unwrap_err()] {
            assert!(error.to_string().contains(remedy), "{error}");
        }
    }
}

#[test]
#[cfg(unix)]
fn a_broken_symlink_is_not_just_called_missing() {
    let root = tree("");
    std::os::unix::fs::symlink("gone", root.join("link")).unwrap();
    let message = list_dir(root.join("link")).unwrap_err().to_string();
    assert!(message.ends_with(r#"it is a symlink to "gone", which does not exist"#), "{message}");
}

#[test]
fn finds_directories_with_integer_names() {
    let root = tree("2/ 3/ 4/ 5/ 6/ 7/ 8/ 9/ 10/ 1 11 -1/ 1x/ 99999999999999999999/ words/0/");
    #[cfg(unix)]
    std::os::unix::fs::symlink("2", root.join("12")).unwrap();
    let dirs = int_dirs(root.path()).unwrap();
    assert_eq!((dirs.lowest(), dirs.highest()), (Some(2), Some(10)));
    let expected = [10, 2, 3, 4, 5, 6, 7, 8, 9].map(|n: u64| (n, root.join(n.to_string())));
    assert_eq!(Vec::from_iter(dirs), expected);

    assert_eq!(int_dirs(root.join("words")).unwrap().highest(), Some(0));
    let none = int_dirs(root.join("2")).unwrap();
    assert_eq!((none.lowest(), none.highest(), none.iter().len()), (None, None, 0));
}
