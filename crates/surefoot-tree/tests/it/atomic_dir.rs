use std::fs;
use std::io::ErrorKind;

use surefoot_tree::AtomicDir;

use crate::copy::listing;
use crate::support::tree;

#[test]
fn it_takes_the_place_of_nothing_or_of_a_directory_only_on_commit() {
    let dir = tree("old/stale/file");
    for (name, count) in [("new", 2), ("old", 20)] {
        let before = listing(dir.path());
        let abandoned = AtomicDir::create(dir.join(name)).unwrap();
        fs::write(abandoned.staged_path().join("file"), "").unwrap();
        drop(abandoned);
        assert_eq!(listing(dir.path()), before);

        let next = AtomicDir::create(dir.join(name)).unwrap();
        fs::create_dir(next.staged_path().join("sub")).unwrap();
        for number in 0..count {
            fs::write(next.staged_path().join(format!("sub/{number}")), name).unwrap();
        }
        let staged = listing(next.staged_path());
        next.commit().unwrap();
        assert_eq!(listing(dir.join(name)), staged);
    }
    assert_eq!(dir.names(), ["new", "old"]);
}

#[test]
fn bad_targets_are_refused_at_once() {
    let dir = tree("file");
    for (path, kind) in [
        (dir.join("file"), ErrorKind::NotADirectory),
        (dir.join("no/dir"), ErrorKind::NotFound),
        ("".into(), ErrorKind::InvalidInput),
    ] {
        let error = AtomicDir::create(&path).unwrap_err();
        assert_eq!((error.kind(), error.path()), (kind, Some(&*path)));
    }
    assert_eq!(dir.names(), ["file"]);
}

#[cfg(unix)]
mod unix {
    use surefoot_testkit::unix::{as_ordinary_user, chmod, mode};

    use super::*;

    #[test]
    fn half_of_the_work_is_not_published_if_the_stage_was_taken_away() {
        let dir = tree("site/old");
        let next = AtomicDir::create(dir.join("site")).unwrap();
        fs::write(next.staged_path().join("first"), "").unwrap();
        fs::remove_dir_all(next.staged_path()).unwrap();
        fs::create_dir_all(next.staged_path().join("second")).unwrap();
        assert_eq!(next.commit().unwrap_err().kind(), ErrorKind::NotFound);
        assert_eq!(listing(dir.path()), "site site/old");
    }

    #[test]
    fn the_old_permissions_are_kept_unless_the_filler_chose_others() {
        as_ordinary_user(|| {
            let dir = tree("site/old");
            std::os::unix::fs::symlink("site/", dir.join("link")).unwrap();
            for (old, chosen) in [(0o750, None), (0o500, None), (0o755, Some(0o700))] {
                chmod(dir.join("site"), old);
                let next = AtomicDir::create(dir.join("link")).unwrap();
                assert_eq!(mode(next.staged_path()), old | 0o700);
                fs::write(next.staged_path().join("unreadable"), "").unwrap();
                chmod(next.staged_path().join("unreadable"), 0);
                chosen.inspect(|&chosen| chmod(next.staged_path(), chosen));
                next.commit().unwrap();
                assert_eq!(mode(dir.join("site")), chosen.unwrap_or(old));
                assert_eq!(listing(dir.path()), "link site site/unreadable");
            }
        });
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_reader_never_finds_the_path_missing_during_a_swap_or_a_replacing_move() {
        let dir = tree("site/page");
        let site = dir.join("site");
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                for _ in 0..100 {
                    let next = AtomicDir::create(&site).unwrap().durable(false);
                    fs::write(next.staged_path().join("page"), "").unwrap();
                    next.commit().unwrap();
                    dir.file("fresh/page", "");
                    let replace = surefoot_tree::MovePath::new(dir.join("fresh")).replace(true);
                    replace.durable(false).to(&site).unwrap();
                }
            });
            while !writer.is_finished() {
                assert!(site.symlink_metadata().unwrap().is_dir());
            }
        });
        assert_eq!(listing(dir.path()), "site site/page");
    }
}
