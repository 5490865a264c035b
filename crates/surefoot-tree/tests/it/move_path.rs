use std::io::ErrorKind;

use surefoot_tree::{MovePath, move_path};

use crate::copy::listing;
use crate::support::tree;

#[test]
fn moves_files_and_trees() {
    let dir = tree("d/sub/x file");
    move_path(dir.join("d/"), dir.join("e/")).unwrap();
    // Where case is ignored, this target exists: it is the source.
    move_path(dir.join("file"), dir.join("FILE")).unwrap();
    MovePath::new(dir.join("e/sub")).create_parents(true).to(dir.join("f/g")).unwrap();
    assert!(dir.join("FILE").is_file() && dir.names().len() == 3);
    assert_eq!((listing(dir.join("e")), listing(dir.join("f"))), (String::new(), "g g/x".into()));
}

#[test]
fn an_existing_target_is_replaced_only_on_request() {
    let dir = tree("new/a old/b empty/ two");
    dir.file("one", "1");
    for (from, to) in [("one", "two"), ("new", "old"), ("old", "empty")] {
        assert_eq!(
            move_path(dir.join(from), dir.join(to)).unwrap_err().kind(),
            ErrorKind::AlreadyExists
        );
        MovePath::new(dir.join(from)).replace(true).to(dir.join(to)).unwrap();
    }
    assert_eq!((listing(dir.path()), dir.read("two")), ("empty empty/a two".into(), "1".into()));
}

#[test]
fn moves_that_would_destroy_something_are_refused() {
    let dir = tree("d/sub/x d/y file");
    std::fs::hard_link(dir.join("file"), dir.join("twin")).unwrap();
    let before = listing(dir.path());
    for (from, to) in [
        ("d", "d/sub/new/inner"),
        ("d/sub", "d"),
        ("d", "d"),
        ("d", "file"),
        ("file", "d"),
        ("file", "file"),
        ("file", "twin"),
        ("file", "new/"),
        ("gone", "file"),
    ] {
        let eager = MovePath::new(dir.join(from)).replace(true).create_parents(true);
        assert_eq!(eager.to(dir.join(to)).unwrap_err().target(), Some(&*dir.join(to)));
        assert_eq!(listing(dir.path()), before, "{from} to {to}");
    }
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::fs::{FileTypeExt, MetadataExt, lchown, symlink};

    use surefoot_testkit::Scratch;
    use surefoot_testkit::unix::{as_ordinary_user, chmod, is_root};
    use surefoot_tree::Cancel;

    use super::*;
    use crate::copy_unix::{assortment, kept, unlock};

    #[test]
    fn a_whole_tree_arrives_on_any_filesystem() {
        as_ordinary_user(|| {
            for out in [Some(Scratch::new()), Scratch::on_other_filesystem()].into_iter().flatten()
            {
                let dir = assortment();
                let before = kept(&dir.join("from"));
                out.file("to/stale", "");
                MovePath::new(dir.join("from")).replace(true).to(out.join("to")).unwrap();
                assert_eq!(kept(&out.join("to")), before);
                assert_eq!((dir.names().len(), out.names().len()), (0, 1));
                unlock(&out);
            }
        });
    }

    #[test]
    fn a_link_does_not_replace_the_file_behind_it() {
        let dir = tree("file");
        symlink("file", dir.join("link")).unwrap();
        let error = MovePath::new(dir.join("link")).replace(true).to(dir.join("file")).unwrap_err();
        assert!(error.to_string().contains("the same file"), "{error}");
        assert!(!dir.join("file").is_symlink());
    }

    #[test]
    fn single_entries_cross_filesystems_with_their_owners() {
        let Some(out) = Scratch::on_other_filesystem() else { return };
        let dir = assortment();
        let tagged = [dir.join("from/file"), out.file("file", "")].iter().all(|path| {
            rustix::fs::setxattr(
                path,
                "user.tag",
                path.as_os_str().as_encoded_bytes(),
                rustix::fs::XattrFlags::empty(),
            )
            .is_ok()
        });
        for name in ["file", "link", "pipe", "socket", "empty"] {
            let from = dir.join("from").join(name);
            if from.symlink_metadata().is_err() {
                continue;
            } else if is_root() {
                lchown(&from, Some(1234), Some(5678)).unwrap();
            }
            let facts = |meta: fs::Metadata| {
                (meta.mode(), meta.uid(), meta.gid(), meta.modified().unwrap())
            };
            let before = facts(from.symlink_metadata().unwrap());
            if name != "empty" {
                out.file(name, "old");
            }
            MovePath::new(&from).replace(true).to(out.join(name)).unwrap();
            assert_eq!(facts(out.join(name).symlink_metadata().unwrap()), before, "{name}");
            assert_eq!(from.symlink_metadata().unwrap_err().kind(), ErrorKind::NotFound);
        }
        assert!(out.join("pipe").metadata().unwrap().file_type().is_fifo());
        if tagged {
            let mut tag = [0; 256];
            let len = rustix::fs::getxattr(out.join("file"), "user.tag", &mut tag).unwrap();
            assert!(tag[..len].ends_with(b"from/file"));
        }
        unlock(&dir);
    }

    #[test]
    fn a_source_that_changes_during_a_move_stays_whole_for_the_next_try() {
        let Some(out) = Scratch::on_other_filesystem() else { return };
        let dir = tree("from/same");
        let (edited, late) = (dir.file("from/edited", "old"), dir.join("from/late"));
        let busy = MovePath::new(dir.join("from")).progress(move |now| {
            if now.done() > 0 {
                fs::write(&edited, "newer").and_then(|()| fs::write(&late, "")).unwrap();
            }
        });
        assert!(busy.to(out.join("to")).unwrap_err().to_string().contains("changed"));
        assert_eq!(
            (listing(dir.join("from")), dir.read("from/edited")),
            ("edited late same".into(), "newer".into())
        );
        assert_eq!(listing(out.join("to")), "edited same");

        MovePath::new(dir.join("from")).replace(true).to(out.join("to")).unwrap();
        assert_eq!(
            (listing(out.join("to")), out.read("to/edited")),
            ("edited late same".into(), "newer".into())
        );
        assert!(dir.names().is_empty());
    }

    #[test]
    fn a_failed_move_loses_neither_side() {
        as_ordinary_user(|| {
            let Some(out) = Scratch::on_other_filesystem() else { return };
            let dir = tree("from/secret");
            dir.file("from/open", "text");
            out.file("to/old", "");
            let (before, replace) =
                (listing(dir.path()), MovePath::new(dir.join("from")).replace(true));

            let cancel = Cancel::new();
            let cancelled = replace.clone().cancel(&cancel).progress(move |_| cancel.cancel());
            assert!(cancelled.to(out.join("to")).unwrap_err().is_cancelled());
            for (path, mode) in [(dir.path(), 0o500), (&dir.join("from/secret"), 0o000)] {
                chmod(path, mode);
                assert_eq!(
                    replace.to(out.join("to")).unwrap_err().kind(),
                    ErrorKind::PermissionDenied
                );
                chmod(path, 0o700);
            }
            assert_eq!((listing(dir.path()), listing(out.path())), (before, "to to/old".into()));
        });
    }
}
