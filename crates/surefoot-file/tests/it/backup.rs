use std::fs;
use std::io::ErrorKind;
use std::time::{Duration, UNIX_EPOCH};

use surefoot_file::{back_up, overwrite, preserve, utc_stamp};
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
    assert_eq!(back_up(dir.path()).unwrap_err().kind(), ErrorKind::IsADirectory);
    assert!(preserve(dir.join(".")).is_err());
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
    assert_eq!(surefoot_file::backups(dir.join("a")).unwrap(), own.map(|name| dir.join(name)));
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
    assert_eq!(surefoot_file::backups(dir.join("a")).unwrap(), own.map(|name| dir.join(name)));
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
