use std::fs;
use std::io::ErrorKind;
use std::time::{Duration, UNIX_EPOCH};

use surefoot_file::{Backup, WriteOptions, back_up, backups, overwrite, preserve, utc_stamp};
use surefoot_testkit::Scratch;

#[test]
fn the_name_is_the_original_and_the_time() {
    let dir = Scratch::new();
    let before = utc_stamp();
    let kept = preserve(dir.file("a.txt", "old")).unwrap().unwrap().keep();
    let stamp = kept.to_str().unwrap().strip_prefix(dir.join("a.txt~").to_str().unwrap()).unwrap();
    assert!(stamp.len() == 14 && *before <= *stamp && *stamp <= *utc_stamp(), "{stamp}");
    assert_eq!((dir.read(&kept), dir.names().len()), ("old".into(), 1));
}

#[test]
fn nothing_to_preserve_is_fine_but_nothing_to_back_up_is_not() {
    let dir = Scratch::new();
    assert!(
        preserve(dir.join("a")).unwrap().is_none() && preserve(dir.join("a/b")).unwrap().is_none()
    );
    assert_eq!(back_up(dir.join("a")).unwrap_err().kind(), ErrorKind::NotFound);
    let error = back_up(dir.path()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::IsADirectory);
    assert!(error.to_string().contains("`preserve`"), "{error}");
    assert_eq!(preserve(dir.join(".")).unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[test]
fn backups_in_one_second_never_share_a_name() {
    for name in ["a".to_owned(), "n".repeat(255)] {
        let dir = Scratch::new();
        let kept: Vec<_> = (0..6)
            .map(|round| {
                let path = dir.file(&name, round.to_string());
                if round % 2 == 0 { back_up(path) } else { preserve(path).map(Option::unwrap) }
                    .unwrap()
                    .keep()
            })
            .collect();
        assert_eq!(kept.iter().map(|path| dir.read(path)).collect::<String>(), "012345");
    }
}

/// These names are a stored format.
#[test]
fn backups_are_listed_by_time_and_then_by_number() {
    let dir = Scratch::new();
    let own = ["a~20251231235959", "a~20260101000000", "a~20260101000000-2", "a~20260101000000-10"];
    let others =
        ["a", "a~", "a~2026", "ab~20260101000000", "a~20260101000000-x", "a~+0260101000000"];
    own.iter().chain(&others).for_each(|name| drop(dir.file(name, "")));
    assert_eq!(backups(dir.join("a")).unwrap(), own.map(|name| dir.join(name)));
}

/// Otherwise a program that prunes the oldest would delete its latest backup.
#[test]
fn a_backup_that_takes_a_freed_number_is_still_the_latest() {
    let dir = Scratch::new();
    let own = ["a~20260101000000-1", "a~20260101000000-2", "a~20260101000000", "a~20260101000001"];
    for (name, seconds) in own.iter().zip([10, 20, 30, 0]) {
        let modified = UNIX_EPOCH + Duration::from_secs(1_000_000_000 + seconds);
        surefoot_file::set_modified(dir.file(name, ""), modified).unwrap();
    }
    assert_eq!(backups(dir.join("a")).unwrap(), own.map(|name| dir.join(name)));
}

#[test]
fn a_file_that_looks_like_a_backup_is_not_harmed() {
    let dir = Scratch::new();
    let (path, lookalike) = (dir.file("a", "new"), dir.file("a~", "older"));
    let kept = back_up(&path).unwrap().keep();
    surefoot_file::copy_file(&lookalike, &path).unwrap();
    assert_eq!([path, lookalike, kept].map(|path| dir.read(path)), ["older", "older", "new"]);
}

#[test]
fn restore_replaces_whatever_stands_there() {
    for saved in ["t", "t/inner"] {
        for usurper in [None, Some("t"), Some("t/sub/other")] {
            let dir = Scratch::new();
            dir.file(saved, "good");
            let slash = if saved == "t" { "t" } else { "t/" };
            let backup = preserve(dir.join(slash)).unwrap().unwrap();
            if let Some(name) = usurper {
                dir.file(name, "bad");
            }
            backup.restore().unwrap();
            assert_eq!((dir.read(saved), dir.names()), ("good".into(), vec!["t".into()]));
            assert!(!dir.join("t/sub").exists());
        }
    }
}

#[test]
fn restoring_a_lost_backup_leaves_the_target() {
    let dir = Scratch::new();
    let backup = preserve(dir.dir("t")).unwrap().unwrap();
    fs::remove_dir(backup.path()).unwrap();
    dir.file("t/only", "copy");
    assert_eq!(backup.restore().unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(dir.read("t/only"), "copy");
}

#[test]
fn only_discard_deletes() {
    let dir = Scratch::new();
    let path = dir.file("a", "good");
    assert!(preserve(&path).unwrap().unwrap().revert_if_missing().unwrap());
    drop(preserve(&path).unwrap());
    assert_eq!((dir.read("a"), dir.names().len()), ("good".into(), 1));

    let (first, second) = (back_up(&path).unwrap(), back_up(&path).unwrap());
    let saved = [first.path().to_owned(), second.path().to_owned()];
    overwrite(&path, "").unwrap();
    assert!(!first.revert_if_missing().unwrap());
    drop(second);
    assert_eq!(saved.map(|path| dir.read(path)), ["good", "good"]);

    dir.file("tree/sub/file", "");
    preserve(dir.join("tree")).unwrap().unwrap().discard().unwrap();
    preserve(&path).unwrap().unwrap().discard().unwrap();
    assert_eq!(dir.names().len(), 2);
}

#[test]
fn a_later_run_can_restore_or_discard() {
    for (name, inner) in
        [("a", "a"), ("a~b", "a~b"), ("a~20260101000000", "a~20260101000000"), ("t", "t/f")]
    {
        let dir = Scratch::new();
        for text in ["first", "second", "third"] {
            dir.file(inner, text);
            preserve(dir.join(name)).unwrap().unwrap().keep();
        }
        dir.file(inner, "bad");
        let kept = backups(dir.join(name)).unwrap();
        Backup::open(&kept[1]).unwrap().restore().unwrap();
        Backup::open(&kept[0]).unwrap().discard().unwrap();
        drop(Backup::open(&kept[2]).unwrap());
        assert_eq!(dir.read(inner), "second");
        assert_eq!(backups(dir.join(name)).unwrap(), kept[2..]);
    }
}

#[test]
fn only_a_backup_can_be_opened_as_one() {
    let dir = Scratch::new();
    for name in ["a", "a~", "a~2026", "~20260101000000", "..~20260101000000", "a~20260101000000-x"]
    {
        let error = Backup::open(dir.file(name, "")).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::InvalidInput, Some(&*dir.join(name))));
        assert!(error.to_string().contains("`backups`"), "{error}");
    }
    let error = Backup::open(dir.join("a~20260101000000")).unwrap_err();
    assert_eq!((error.kind(), dir.names().len()), (ErrorKind::NotFound, 6));
}

#[test]
fn a_shortened_name_is_never_restored_to_the_wrong_file() {
    let dir = Scratch::new();
    let (long, short) = ("n".repeat(255), "n".repeat(240));
    let kept = back_up(dir.file(&long, "long")).unwrap().keep();
    let assert_refused = || {
        let error = Backup::open(&kept).unwrap_err();
        assert!(error.to_string().contains("may have been shortened"), "{error}");
    };
    assert_refused();
    dir.file(&short, "short");
    assert_refused();

    fs::remove_file(dir.join(long)).and_then(|()| fs::remove_file(&kept)).unwrap();
    let whole = back_up(dir.join(&short)).unwrap().keep();
    dir.file(&short, "bad");
    Backup::open(whole).unwrap().restore().unwrap();
    assert_eq!(dir.read(short), "short");
}

#[test]
fn a_restore_reaches_every_hard_link() {
    for edit in ["", "bad", "worse, and longer"] {
        let dir = Scratch::new();
        let path = dir.file("a", "good");
        fs::hard_link(&path, dir.join("b")).unwrap();
        let then = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
        surefoot_file::set_modified(&path, then).unwrap();

        let backup = back_up(&path).unwrap();
        WriteOptions::new().in_place(true).overwrite(&path, edit).unwrap();
        backup.restore().unwrap();
        assert_eq!(["a", "b"].map(|name| dir.read(name)), ["good", "good"]);
        assert_eq!(dir.names(), ["a", "b"]);
        assert!(surefoot_file::same_file(&path, dir.join("b")).unwrap());
        assert_eq!(path.metadata().unwrap().modified().unwrap(), then);
    }
}

#[test]
fn a_restore_never_writes_into_another_file_that_was_linked_there() {
    for (by_copy, reopened) in [(true, false), (true, true), (false, false), (false, true)] {
        let dir = Scratch::new();
        let (path, other) = (dir.join("a"), dir.file("v2", "two"));
        fs::hard_link(dir.file("v1", "one"), &path).unwrap();
        let backup = if by_copy { back_up(&path) } else { preserve(&path).map(Option::unwrap) };
        let backup = backup.unwrap();
        surefoot_file::touch(&path).unwrap();
        fs::remove_file(&path).and_then(|()| fs::hard_link(other, &path)).unwrap();

        let backup = if reopened { Backup::open(backup.keep()).unwrap() } else { backup };
        backup.restore().unwrap();
        assert_eq!(["a", "v1", "v2"].map(|name| dir.read(name)), ["one", "one", "two"]);
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;
    use std::time::{Duration, UNIX_EPOCH};

    use surefoot_testkit::unix::{as_ordinary_user, chmod, mode};

    use super::*;

    #[test]
    fn a_restore_brings_back_the_mode_and_time_behind_a_link() {
        let dir = Scratch::new();
        let (real, link) = (dir.file("dotfiles/rc", "good"), dir.join("rc"));
        symlink("dotfiles/rc", &link).unwrap();
        chmod(&real, 0o640);
        let then = UNIX_EPOCH - Duration::from_secs(86_400);
        surefoot_file::set_modified(&real, then).unwrap();

        let backup = back_up(&link).unwrap();
        overwrite(&link, "bad").unwrap();
        backup.restore().unwrap();
        assert!(link.is_symlink());
        assert_eq!((dir.read(&real), mode(&real)), ("good".into(), 0o640));
        assert_eq!(real.metadata().unwrap().modified().unwrap(), then);
    }

    #[test]
    fn the_backups_of_a_symlink_include_those_of_its_file() {
        let dir = Scratch::new();
        let (real, link) = (dir.file("dotfiles/rc", "good"), dir.join(".rc"));
        symlink("dotfiles/rc", dir.join("between")).unwrap();
        symlink("between", &link).unwrap();
        let of_link = dir.file(".rc~20200101000000", "");
        let of_file = back_up(&link).unwrap().keep();
        assert_eq!(backups(&link).unwrap(), [&*of_link, &of_file]);
        assert_eq!(backups(&real).unwrap(), [&*of_file]);

        fs::remove_file(&real).unwrap();
        Backup::open(backups(&link).unwrap().pop().unwrap()).unwrap().restore().unwrap();
        assert!(link.is_symlink() && dir.read(&link) == "good");
    }

    #[test]
    fn a_symlink_to_anything_but_a_file_has_only_its_own_backups() {
        for original in ["release", "release/", "..", "missing/file"] {
            let dir = Scratch::new();
            dir.dir("release");
            dir.dir("release~20200101000000");
            symlink(original, dir.join("current")).unwrap();
            let own = dir.file("current~20200101000000", "");
            assert_eq!(backups(dir.join("current")).unwrap(), [own], "{original}");
        }
    }

    #[test]
    fn a_later_run_reaches_every_hard_link_and_leaves_no_attribute() {
        for in_place in [true, false] {
            let dir = Scratch::new();
            let path = dir.file("a", "good");
            if xattr::set(&path, "user.tag", b"").is_err() {
                return eprintln!("skipped: the scratch directory has no extended attributes");
            }
            fs::hard_link(&path, dir.join("b")).unwrap();
            chmod(&path, 0o600);
            let attributes = || xattr::list(&path).unwrap().collect::<Vec<_>>();
            let (before, kept) = (attributes(), back_up(&path).unwrap().keep());
            WriteOptions::new().in_place(in_place).overwrite(&path, "bad").unwrap();
            chmod(&path, 0o644);

            Backup::open(kept).unwrap().restore().unwrap();
            assert_eq!(["a", "b"].map(|name| dir.read(name)), ["good", "good"]);
            assert_eq!((mode(&path), attributes()), (0o600, before));
        }
    }

    #[test]
    fn a_read_only_hard_link_is_an_error_only_if_it_was_edited() {
        as_ordinary_user(|| {
            let dir = Scratch::new();
            let path = dir.file("a", "good");
            fs::hard_link(&path, dir.join("b")).unwrap();
            let (first, second) = (back_up(&path).unwrap(), back_up(&path).unwrap());
            let kept = first.path().to_owned();
            let set = |text: &str| {
                chmod(&path, 0o644);
                chmod(dir.file("a", text), 0o444);
            };
            set("good, or not");
            let error = first.restore().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::PermissionDenied);
            assert!(error.to_string().contains("has other hard links"), "{error}");
            assert_eq!(dir.read(kept), "good");
            set("good");
            second.restore().unwrap();
            assert_eq!(dir.read("a"), "good");
        });
    }

    #[test]
    fn a_refusal_says_whether_the_file_or_its_directory_is_at_fault() {
        as_ordinary_user(|| {
            let dir = Scratch::new();
            let (open, closed) = (dir.file("d/open", ""), dir.file("d/closed", ""));
            chmod(&closed, 0o200);
            chmod(dir.join("d"), 0o555);
            let errors = [back_up(&open).unwrap_err(), preserve(&open).unwrap_err()];
            let unreadable = back_up(&closed).unwrap_err();
            chmod(dir.join("d"), 0o755);
            for error in errors {
                assert!(
                    error.to_string().ends_with("directory, which must be writable"),
                    "{error}"
                );
            }
            assert!(unreadable.to_string().contains("may not read the file"), "{unreadable}");
        });
    }

    #[test]
    fn a_dangling_link_is_preserved_and_counts_as_present() {
        let dir = Scratch::new();
        symlink("nowhere", dir.join("link")).unwrap();
        let backup = preserve(dir.join("link")).unwrap().unwrap();
        assert!(backup.path().is_symlink());
        symlink("elsewhere", dir.join("link")).unwrap();
        assert!(!backup.revert_if_missing().unwrap());
    }

    #[test]
    fn read_only_directories_are_restored_over_and_discarded() {
        as_ordinary_user(|| {
            let dir = Scratch::new();
            let make = |text: &str| {
                dir.file("t/sub/file", text);
                chmod(dir.join("t/sub"), 0o555);
                chmod(dir.join("t"), 0o555);
            };
            make("good");
            let backup = preserve(dir.join("t")).unwrap().unwrap();
            make("bad");
            backup.restore().unwrap();
            assert_eq!((dir.read("t/sub/file"), dir.names().len()), ("good".into(), 1));
            preserve(dir.join("t")).unwrap().unwrap().discard().unwrap();
            assert!(dir.names().is_empty());
        });
    }
}
