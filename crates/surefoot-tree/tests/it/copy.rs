use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, UNIX_EPOCH};

use surefoot_testkit::Scratch;
use surefoot_tree::{Cancel, CopyDir, Filter, Merge, MovePath, Progress, Walk, copy, copy_dir};

use crate::support::{below, random_tree, tree};

/// Every path below `root`, with spaces between.
pub(crate) fn listing(root: impl AsRef<Path>) -> String {
    let entries = Walk::new(&root).min_depth(1).into_iter();
    entries.map(|entry| below(root.as_ref(), entry.unwrap().path())).collect::<Vec<_>>().join(" ")
}

#[test]
fn any_shape_of_tree_arrives() {
    let mut rng = fastrand::Rng::with_seed(1);
    let long = "n".repeat(255);
    for names in [&["a", "b", ".c"][..], &["a", "語 x", &long]] {
        let (from, out) = (random_tree(&mut rng, names, 60), Scratch::new());
        CopyDir::new(from.path()).durable(false).to(out.join("copy")).unwrap();
        assert_eq!((listing(out.join("copy")), out.names().len()), (listing(from.path()), 1));
    }
}

#[test]
fn contents_times_and_hard_links_are_kept() {
    let dir = Scratch::new();
    for number in 0..200 {
        dir.file(format!("from/many/{number}"), number.to_string());
    }
    fs::hard_link(dir.join("from/many/7"), dir.join("from/seven")).unwrap();
    let then = UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_700);
    for name in ["", "many", "many/1"] {
        surefoot_file::set_modified(dir.join("from").join(name), then).unwrap();
    }
    copy_dir(dir.join("from"), dir.join("to/")).unwrap();
    assert!((0..200).all(|number| dir.read(format!("to/many/{number}")) == number.to_string()));
    for name in ["to", "to/many", "to/many/1"] {
        assert_eq!(dir.join(name).metadata().unwrap().modified().unwrap(), then, "{name}");
    }
    assert!(surefoot_file::same_file(dir.join("to/seven"), dir.join("to/many/7")).unwrap());
    assert!(!surefoot_file::same_file(dir.join("to/seven"), dir.join("from/seven")).unwrap());
    assert_eq!(dir.names(), ["from", "to"]);
}

#[test]
fn bad_pairs_are_refused_before_anything_is_made() {
    let dir = tree("d/sub/file empty/ file");
    let before = listing(dir.path());
    for (from, to, kind) in [
        ("d", "empty", ErrorKind::AlreadyExists),
        ("d", "file", ErrorKind::AlreadyExists),
        ("d", "d", ErrorKind::InvalidInput),
        ("d", "d/new", ErrorKind::InvalidInput),
        ("d", "d/sub/new/deeper", ErrorKind::InvalidInput),
        ("d", "no/parent", ErrorKind::NotFound),
        ("gone", "new", ErrorKind::NotFound),
        ("file", "new", ErrorKind::NotADirectory),
    ] {
        let error = copy_dir(dir.join(from), dir.join(to)).unwrap_err();
        assert_eq!((error.kind(), error.path()), (kind, Some(&*dir.join(from))), "{error}");
    }
    let eager = CopyDir::new(dir.join("d")).create_parents(true).merge(Merge::Replace);
    for to in [dir.join("d/a/b"), dir.join("d/sub/.."), "".into()] {
        assert_eq!(eager.to(to).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
    assert_eq!(copy_dir("", dir.join("new")).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(listing(dir.path()), before);
}

#[test]
fn copy_takes_a_file_or_a_directory() {
    let dir = tree("d/a");
    copy(dir.join("d"), dir.join("e")).and_then(|()| copy(dir.join("d/a"), dir.join("b"))).unwrap();
    assert_eq!(listing(dir.path()), "b d d/a e e/a");
}

#[test]
fn one_filter_chooses_files_and_another_directories() {
    let dir = tree("from/a.rs from/a.o from/src/b.rs from/src/skip.rs from/.git/c.rs");
    CopyDir::new(dir.join("from"))
        .filter(Filter::suffixes([".rs"]))
        .filter(Filter::from_fn(|entry| entry.relative_path() != Path::new("src/skip.rs")))
        .enter(!Filter::hidden())
        .create_parents(true)
        .to(dir.join("deep/to"))
        .unwrap();
    assert_eq!(listing(dir.join("deep/to")), "a.rs src src/b.rs");
}

#[test]
fn a_merge_skips_or_replaces_and_keeps_the_rest() {
    for (merge, clash) in [(Merge::Skip, "old"), (Merge::Replace, "new")] {
        let dir = tree("from/added/x from/both/added to/own to/both/own");
        dir.file("from/both/clash", "new");
        dir.file("to/both/clash", "old");
        let copy = CopyDir::new(dir.join("from")).merge(merge);
        copy.to(dir.join("to")).and_then(|()| copy.to(dir.join("fresh"))).unwrap();
        assert_eq!(
            listing(dir.join("to")),
            "added added/x both both/added both/clash both/own own"
        );
        assert_eq!(dir.read("to/both/clash"), clash);
        assert_eq!(listing(dir.join("fresh")), listing(dir.join("from")));
    }
}

#[test]
fn a_merge_never_trades_a_directory_for_a_file() {
    for paths in ["from/a from/x/y from/z to/x", "from/a from/x from/z to/x/y"] {
        let dir = tree(paths);
        let (copy, before) = (CopyDir::new(dir.join("from")), listing(dir.join("to")));
        let error = copy.clone().merge(Merge::Replace).to(dir.join("to")).unwrap_err();
        assert_eq!(
            (error.path(), listing(dir.join("to"))),
            (Some(&*dir.join("to/x")), before.clone())
        );
        copy.merge(Merge::Skip).to(dir.join("to")).unwrap();
        assert_eq!(listing(dir.join("to")), format!("a {before} z"));
    }
}

#[test]
fn progress_rises_to_the_total() {
    let dir = Scratch::new();
    (0..150).for_each(|number| drop(dir.file(format!("from/{}/{number}", number % 3), "ab")));
    fs::hard_link(dir.join("from/0/0"), dir.join("from/again")).unwrap();
    let (sender, reports) = mpsc::channel();
    let copy = CopyDir::new(dir.join("from")).durable(false);
    copy.progress(move |now| sender.send(now).unwrap()).to(dir.join("to")).unwrap();
    let reports: Vec<Progress> = reports.iter().collect();
    assert!(reports.is_sorted_by_key(|report| report.done()));
    assert_eq!(
        [reports[0], reports[reports.len() - 1]],
        [0, 302].map(|done| Progress::new(done, Some(302)))
    );
}

#[test]
fn a_cancel_or_a_panic_at_any_point_leaves_nothing() {
    let dir = tree("merged/");
    (0..5).for_each(|number| drop(dir.file(format!("from/{number}/file"), "x")));
    let before = listing(dir.path());
    for (stop_at, to) in (0..=5).flat_map(|stop_at| [(stop_at, "new"), (stop_at, "merged")]) {
        let cancel = Cancel::new();
        let copy = CopyDir::new(dir.join("from")).merge(Merge::Replace).cancel(&cancel);
        let copy = copy.progress(move |now| {
            if now.done() == stop_at {
                cancel.cancel();
            }
        });
        assert!(copy.to(dir.join(to)).unwrap_err().is_cancelled());
    }
    let panicky = CopyDir::new(dir.join("from")).progress(|now| assert!(now.done() < 2));
    let attempt = std::panic::AssertUnwindSafe(|| panicky.to(dir.join("new")));
    assert!(std::panic::catch_unwind(attempt).is_err());
    assert_eq!(listing(dir.path()), before);
}

#[test]
fn entries_that_vanish_are_left_out() {
    let dir = tree("from/file from/sub/x from/stays");
    let vanish = Filter::from_fn(|entry| {
        entry.file_name() == "stays" || surefoot_tree::remove_all(entry).is_ok()
    });
    CopyDir::new(dir.join("from")).filter(vanish.clone()).enter(vanish).to(dir.join("to")).unwrap();
    assert_eq!(listing(dir.join("to")), "stays");
}

#[test]
fn a_target_that_appears_meanwhile_is_not_replaced() {
    let dir = tree("from/file");
    let to = dir.join("to");
    let copy = CopyDir::new(dir.join("from")).progress(move |_| fs::create_dir_all(&to).unwrap());
    assert_eq!(copy.to(dir.join("to")).unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(listing(dir.path()), "from from/file to");
}

#[test]
fn builders_cross_threads() {
    fn check<T: Send + Sync + Clone + std::fmt::Debug>() {}
    check::<(CopyDir, MovePath, Merge)>();
}
