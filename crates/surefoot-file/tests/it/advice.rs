//! The errors that a newcomer meets say which side failed, and what to do.

use std::io::ErrorKind::{IsADirectory, NotFound};
use std::path::Path;

use surefoot_file::{WriteOptions, append, append_line, copy_file, head, overwrite, read_text};
use surefoot_file::{replace, touch, truncate, update};
use surefoot_testkit::Scratch;

use crate::saved::assert_fails;

#[test]
fn a_missing_parent_is_told_from_a_missing_file() {
    let dir = Scratch::new();
    let (file, missing, orphan) = (dir.file("f", ""), dir.join("no"), dir.join("no/f"));
    let creating = WriteOptions::new().create_if_missing(true);
    for result in [
        overwrite(&orphan, ""),
        append(&orphan, ""),
        append_line(&orphan, ""),
        touch(&orphan),
        creating.update(&orphan, |_| unreachable!()),
    ] {
        assert_fails(result, &orphan, NotFound, &["parent directory", "create_parents(true)"]);
    }
    assert_fails(
        copy_file(&file, &orphan),
        &orphan,
        NotFound,
        &["target's parent", "create_parents"],
    );
    assert_fails(copy_file(&orphan, &file), &orphan, NotFound, &["the source does not exist"]);
    assert_fails(update(&missing, |_| unreachable!()), &missing, NotFound, &["create_if_missing"]);
    assert_fails(replace(&missing, "a", "b"), &missing, NotFound, &["the file does not exist"]);
    assert_fails(truncate(&orphan, 0), &orphan, NotFound, &["parent directory"]);
    #[cfg(feature = "gzip")]
    assert_fails(surefoot_file::gunzip(&missing, &file), &missing, NotFound, &["the source"]);
}

#[test]
fn a_path_that_means_something_else_than_it_seems() {
    let (relative, tilde) = (Path::new("no-such-file"), Path::new("~/notes.txt"));
    let here = std::env::current_dir().unwrap();
    assert_fails(
        read_text(relative),
        relative,
        NotFound,
        &["working directory", here.to_str().unwrap()],
    );
    assert_fails(head(tilde, 1), tilde, NotFound, &["expand_tilde"]);
    assert_fails(overwrite(tilde, ""), tilde, NotFound, &["expand_tilde"]);
}

#[test]
fn a_directory_where_a_file_is_wanted() {
    let dir = Scratch::new();
    let (file, sub) = (dir.file("f", ""), dir.dir("sub"));
    assert_fails(head(&sub, 1), &sub, IsADirectory, &["list_dir"]);
    assert_fails(overwrite(&sub, ""), &sub, IsADirectory, &["including its name"]);
    assert_fails(copy_file(&sub, &file), &sub, IsADirectory, &["the source", "copy_dir"]);
    assert_fails(copy_file(&file, &sub), &sub, IsADirectory, &["the target", "including its name"]);
}

#[cfg(unix)]
#[test]
fn a_broken_symlink_and_a_file_in_the_way() {
    let dir = Scratch::new();
    let (link, below) = (dir.join("link"), dir.file("f", "").join("a/b"));
    std::os::unix::fs::symlink("gone/away", &link).unwrap();
    assert_fails(read_text(&link), &link, NotFound, &["symlink to \"gone/away\""]);
    assert_fails(overwrite(&link, ""), &link, NotFound, &["symlink", "create_parents"]);
    assert_fails(
        overwrite(&below, ""),
        &below,
        std::io::ErrorKind::NotADirectory,
        &["f\" is a file"],
    );
}

#[cfg(unix)]
#[test]
fn a_denial_says_what_forbids_it() {
    use std::io::ErrorKind::PermissionDenied as Denied;

    use surefoot_testkit::unix::{as_ordinary_user, chmod};

    as_ordinary_user(|| {
        let dir = Scratch::new();
        let (file, sub, new) = (dir.file("sub/f", "a"), dir.join("sub"), dir.join("sub/new"));
        let other = dir.file("other", "");
        chmod(&file, 0o444);
        assert_fails(overwrite(&file, ""), &file, Denied, &["read-only", "replace_read_only"]);
        assert_fails(replace(&file, "a", "b"), &file, Denied, &["read-only", "replace_read_only"]);
        assert_fails(append(&file, ""), &file, Denied, &["the file is read-only"]);
        assert_fails(copy_file(&other, &file), &file, Denied, &["the target is read-only"]);
        chmod(&file, 0o200);
        assert_fails(head(&file, 1), &file, Denied, &["may not read the file"]);
        assert_fails(append_line(&file, ""), &file, Denied, &["may not read the file"]);
        assert_fails(copy_file(&file, &other), &file, Denied, &["may not read the source"]);
        chmod(&sub, 0o500);
        assert_fails(overwrite(&new, ""), &new, Denied, &["may not create the file", "sub\""]);
        assert_fails(append(&new, ""), &new, Denied, &["may not create the file"]);
        assert_fails(copy_file(&other, &new), &new, Denied, &["may not create the target"]);
        chmod(&sub, 0o600);
        assert_fails(read_text(&file), &file, Denied, &["may not enter", "sub\""]);
        chmod(&sub, 0o700);
    });
}
