use std::fs;
use std::io::ErrorKind;
use std::sync::mpsc;

use surefoot_file::{Cancel, CopyFile, Progress, copy_file};
use surefoot_testkit::Scratch;

#[test]
fn copies_over_an_existing_file_and_reports_progress() {
    let dir = Scratch::new();
    let mut bytes = vec![0; 9 << 20];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    let (from, to) = (dir.file("a", &bytes), dir.file("b", "old"));
    let (sender, reports) = mpsc::channel();
    let copy = CopyFile::new(&from).durable(false).progress(move |now| sender.send(now).unwrap());
    assert_eq!(copy.to(&to).unwrap(), 9 << 20);
    assert!(fs::read(&to).unwrap() == bytes);
    let reports: Vec<Progress> = reports.try_iter().collect();
    assert!(reports.len() > 2 && reports.is_sorted_by_key(|report| report.done()));
    assert_eq!(reports.last(), Some(&Progress::new(9 << 20, Some(9 << 20))));
    // With nobody watching, Windows copies in another way.
    assert_eq!(copy_file(&from, dir.file("c", "old")).unwrap(), 9 << 20);
    assert!(fs::read(dir.join("c")).unwrap() == bytes);
    assert_eq!(copy_file(dir.file("empty", ""), &to).unwrap(), 0);
}

#[test]
fn a_cancel_midway_leaves_the_target() {
    let dir = Scratch::new();
    let (from, to) = (dir.file("a", vec![1; 9 << 20]), dir.file("b", "old"));
    let cancel = Cancel::new();
    let copy = CopyFile::new(from).cancel(&cancel).progress(move |now| {
        if now.done() > 0 {
            cancel.cancel();
        }
    });
    assert!(copy.to(to).unwrap_err().is_cancelled());
    assert_eq!((dir.read("b"), dir.names().len()), ("old".into(), 2));
}

#[test]
fn a_file_is_not_copied_onto_itself() {
    let dir = Scratch::new();
    let file = dir.file("f", "kept");
    fs::hard_link(&file, dir.join("hard")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("f", dir.join("soft")).unwrap();
    for alias in dir.names().iter().map(String::as_str).chain(["./f"]) {
        let error = copy_file(&file, dir.join(alias)).unwrap_err();
        assert!(error.to_string().contains("same file"), "{error}");
    }
    assert_eq!(dir.read("f"), "kept");
}

#[test]
fn a_bad_source_or_target_changes_nothing() {
    let dir = Scratch::new();
    let (file, sub) = (dir.file("f", "kept"), dir.dir("sub"));
    assert_eq!(copy_file(&sub, &file).unwrap_err().kind(), ErrorKind::IsADirectory);
    assert_eq!(copy_file(&file, &sub).unwrap_err().kind(), ErrorKind::IsADirectory);
    let error = copy_file(dir.join("gone"), &file).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*dir.join("gone"))));
    assert_eq!((dir.read("f"), dir.names().len()), ("kept".into(), 2));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileExt, MetadataExt, chown};

    use surefoot_file::copy_permissions;
    use surefoot_testkit::unix::{chmod, is_root, mode};

    use super::*;

    #[test]
    fn the_mode_is_kept_less_setuid_under_a_new_owner() {
        let dir = Scratch::new();
        let (from, to) = (dir.file("a", "x"), dir.file("b", ""));
        for exact in [0o600, 0o4755] {
            chmod(&from, exact);
            copy_file(&from, &to).unwrap();
            assert_eq!(mode(&to), exact);
        }
        if is_root() {
            chown(&from, Some(1234), Some(1234)).unwrap();
            chmod(&from, 0o6751);
            copy_file(&from, &to).unwrap();
            copy_permissions(&from, dir.file("c", "")).unwrap();
            assert_eq!((mode(&to), mode(dir.join("c"))), (0o751, 0o751));
        }
        assert_eq!(
            copy_permissions(&from, dir.join("gone")).unwrap_err().kind(),
            ErrorKind::NotFound
        );
    }

    #[test]
    fn holes_stay_holes_on_any_filesystem() {
        let dir = Scratch::new();
        let sparse = fs::File::create(dir.join("a")).unwrap();
        sparse.set_len(1 << 30).and_then(|()| sparse.write_all_at(b"island", 1 << 29)).unwrap();
        for other in [Some(Scratch::new()), Scratch::on_other_filesystem()].into_iter().flatten() {
            assert_eq!(copy_file(dir.join("a"), other.join("b")).unwrap(), 1 << 30);
            let copy = fs::File::open(other.join("b")).unwrap();
            let (meta, mut found) = (copy.metadata().unwrap(), [0; 8]);
            copy.read_exact_at(&mut found, (1 << 29) - 1).unwrap();
            assert_eq!((&found, meta.len()), (b"\0island\0", 1 << 30));
            assert!(meta.blocks() < 1 << 16);
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn files_that_misstate_their_size_are_copied_whole() {
        let dir = Scratch::new();
        for path in ["/proc/version", "/sys/devices/system/cpu/possible"] {
            let Ok(content) = fs::read(path) else { continue };
            let copy = dir.join(content.len().to_string());
            assert_eq!(copy_file(path, &copy).unwrap(), content.len() as u64);
            assert_eq!(fs::read(copy).unwrap(), content);
        }
        assert!(!dir.names().is_empty());
    }
}
