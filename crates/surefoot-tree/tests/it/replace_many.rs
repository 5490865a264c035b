//! Replacements that are watched, cancelled, large, or run beside other writers.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use surefoot_testkit::{Child, Scratch};
use surefoot_tree::{Cancel, Filter, Progress, ReplaceTree, Replacer, Walk, replace_in_tree};

/// A tree of `count` files in seven directories.
fn numbered(count: usize, content: &str) -> Scratch {
    let root = Scratch::new();
    (0..count).for_each(|number| drop(root.file(format!("{}/{number}", number % 7), content)));
    root
}

/// The content of every file, hidden ones included, in the order of a walk.
fn contents(root: &Scratch) -> Vec<String> {
    let files = Walk::new(root.path()).filter(Filter::files()).into_iter();
    files.map(|file| fs::read_to_string(file.unwrap()).unwrap()).collect()
}

fn double() -> Replacer {
    Replacer::literal("a", "aa").unwrap()
}

#[test]
fn progress_counts_every_file_and_ends_at_the_total() {
    let root = numbered(20, "a-");
    root.file("binary", "a\0-");
    root.file("large", "-".repeat(200));
    root.file("none", "-");
    fs::hard_link(root.join("0/0"), root.join("link")).unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&seen);
    let edit = ReplaceTree::new(root.path()).progress(move |now| record.lock().unwrap().push(now));
    let report = edit.max_size(100).apply(&double()).unwrap();
    assert_eq!((report.replacements(), report.failed().len()), (20, 1));

    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted_by_key(|now| now.done()) && seen.len() >= 20);
    assert!(seen.iter().all(|now| now.total() == Some(246)));
    assert_eq!(seen.last(), Some(&Progress::new(246, Some(246))));
}

#[test]
fn a_cancelled_replacement_reports_exactly_what_it_changed() {
    let root = numbered(100, "a");
    let (cancel, calls) = (Cancel::new(), AtomicUsize::new(0));
    let edit = ReplaceTree::new(root.path()).cancel(&cancel);
    let report = edit.apply_fn(|_, _| {
        if calls.fetch_add(1, SeqCst) >= 10 {
            cancel.cancel();
        }
        "b".to_owned()
    });
    let report = report.unwrap();
    let after = contents(&root);
    assert_eq!(after.len(), 100);
    assert_eq!(after.iter().filter(|text| *text == "b").count(), report.changed().len());
    assert!((11..30).contains(&report.changed().len()));
    assert_eq!(report.failed().len(), 1);
    assert!(report.into_result().unwrap_err().is_cancelled());

    assert!(edit.apply(&double()).unwrap_err().is_cancelled());
    assert_eq!(contents(&root), after);
}

#[test]
fn waiting_for_one_lock_holds_no_other_and_can_be_cancelled() {
    let root = numbered(20, "a");
    let (busy, cancel) = (root.join("0/0"), Cancel::new());
    let (sender, receiver) = mpsc::channel();
    let edit = ReplaceTree::new(root.path()).cancel(&cancel);
    thread::scope(|scope| {
        let hold = |old: &[u8]| {
            let replacing = scope.spawn(|| {
                edit.apply_fn(|path, _| {
                    sender.send(path.to_owned()).unwrap();
                    "b".to_owned()
                })
            });
            // Each of these is locked by the time that its path arrives.
            for path in receiver.iter().take(19) {
                surefoot_file::update(path, |old| Ok([old, b"c"].concat()))?;
            }
            cancel.cancel();
            let report = replacing.join().unwrap()?;
            assert_eq!(report.changed().len(), 19);
            assert!(report.into_result().unwrap_err().is_cancelled());
            Ok(old.to_vec())
        };
        surefoot_file::update(&busy, hold).unwrap();
    });
    assert_eq!(contents(&root), [vec!["a"], vec!["bc"; 19]].concat());
}

#[test]
fn a_closure_may_update_a_file_that_the_replacement_has_just_edited() {
    let root = numbered(40, "a");
    let previous = Mutex::new(None);
    let report = ReplaceTree::new(root.path()).apply_fn(|path, _| {
        let earlier = previous.lock().unwrap().replace(path.to_owned());
        if let Some(earlier) = earlier.filter(|_| path.ends_with("6/6")) {
            surefoot_file::update(earlier, |old| Ok([old, b"c"].concat())).unwrap();
        }
        "b".to_owned()
    });
    assert_eq!(report.unwrap().into_result().unwrap().len(), 40);
    assert_eq!(contents(&root).iter().filter(|text| *text == "bc").count(), 1);
}

#[test]
fn processes_that_meet_the_same_files_in_opposite_orders_lose_nothing() {
    let grow = Replacer::literal("a", "a+").unwrap();
    if let Some(root) = Child::argument() {
        let edit = ReplaceTree::new(root).follow_links(true);
        let edit = edit.cancel(&Cancel::after(Duration::from_secs(300)));
        return (0..3).for_each(|_| drop(edit.apply(&grow).unwrap().into_result().unwrap()));
    }
    let (root, mirror) = (Scratch::new(), Scratch::new());
    for number in 0..30 {
        let _file = root.file(format!("{number:02}"), "a");
        #[cfg(unix)]
        std::os::unix::fs::symlink(_file, mirror.join(format!("{}", 99 - number))).unwrap();
    }
    let reversed = if cfg!(unix) { &mirror } else { &root };
    [&root, reversed, &root].map(|it| Child::spawn(it.path())).into_iter().for_each(Child::join);
    assert_eq!(contents(&root), ["a+++++++++"; 30]);
}

#[test]
fn a_match_is_found_at_any_size_and_a_large_binary_file_is_no_failure() {
    let root = Scratch::new();
    let sizes = [1, 65_535, 65_536, 65_537, 300_000];
    for size in sizes {
        root.file(format!("{size:06}"), "-".repeat(size - 1) + "a");
    }
    root.file("binary", vec![0; 400_000]);
    let report = ReplaceTree::new(root.path()).max_size(300_001).apply(&double()).unwrap();
    assert_eq!(report.binary(), [root.join("binary")]);
    assert_eq!(report.into_result().unwrap().len(), 5);
    assert_eq!(contents(&root)[..5], sizes.map(|size| "-".repeat(size - 1) + "aa"));
}

#[test]
fn an_error_about_the_text_names_the_file() {
    let root = Scratch::new();
    let file = root.file("unmarked", b"a\0b\0c\0\n\0");
    let error = replace_in_tree(root.path(), &double()).unwrap().into_result().unwrap_err();
    assert_eq!((error.kind(), error.path()), (std::io::ErrorKind::InvalidData, Some(&*file)));
    assert_eq!(error.to_string().matches("cannot").count(), 1, "{error}");
}

#[test]
#[cfg(unix)]
fn hard_links_stay_links_however_many_files_lie_between_them() {
    let root = numbered(4200, "a");
    fs::hard_link(root.join("0/0"), root.join("last")).unwrap();
    let report = ReplaceTree::new(root.path()).durable(false).apply(&double()).unwrap();
    assert_eq!(report.into_result().unwrap().len(), 4200);
    assert_eq!(contents(&root), ["aa"; 4201]);
    assert!(surefoot_file::same_file(root.join("0/0"), root.join("last")).unwrap());
}

#[test]
fn a_search_that_pauses_for_its_edits_misses_and_repeats_nothing() {
    // Each thread is deep in a part of its own, with ancestors that it had to close.
    let (root, deep) = (Scratch::new(), "d/".repeat(9));
    for number in 0..9000 {
        root.file(format!("{}/{}{number}", number % 5, &deep[..number % 9 * 2]), "a");
    }
    let report = ReplaceTree::new(root.path()).durable(false).apply(&double()).unwrap();
    let files = Walk::new(root.path()).filter(Filter::files()).into_iter();
    let files: Vec<_> = files.map(|file| (file.unwrap().into_path(), 1)).collect();
    assert!(report.into_result().unwrap() == files);
    assert!(contents(&root) == ["aa"; 9000]);
}

#[test]
#[cfg(unix)]
fn it_makes_do_with_the_descriptors_that_the_program_has_left() {
    surefoot_testkit::in_own_process(|| {
        let root = numbered(150, "a");
        surefoot_testkit::unix::limit_descriptors(1024);
        let mut taken: Vec<_> = std::iter::from_fn(|| fs::File::open("/dev/null").ok()).collect();
        for freed in [40, 100] {
            taken.truncate(taken.len() - freed);
            let report = replace_in_tree(root.path(), &double()).unwrap();
            assert_eq!(report.into_result().unwrap().len(), 150);
        }
        assert_eq!(contents(&root), ["aaaa"; 150]);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_follow_the_number_of_files() {
    use surefoot_testkit::unix::peak_memory;

    surefoot_testkit::in_own_process(|| {
        // Through symlinks, 80 entries make 32,000 files whose paths fill 20 MB.
        let root = Scratch::new();
        for number in 0..40 {
            for level in 0..2 {
                let link = root.dir(level.to_string()).join(format!("{number:0200}"));
                std::os::unix::fs::symlink(format!("../{}", level + 1), link).unwrap();
            }
            root.file(format!("2/{:0200}", number / 2), "-");
        }
        let run = |top: &str| ReplaceTree::new(root.join(top)).follow_links(true).apply(&double());
        assert_eq!(run("1").unwrap().into_result().unwrap(), []);
        let before = peak_memory();
        assert_eq!(run("0").unwrap().into_result().unwrap(), []);
        assert!(peak_memory() - before < 4 << 20, "{before} grew to {}", peak_memory());
    });
}
