//! The walk that uses several threads.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex};
use std::thread;
use std::time::Duration;

use surefoot_testkit::Scratch;
use surefoot_tree::{Filter, Result, Walk};

use crate::support::{in_parallel, random_tree};

fn flat(count: usize) -> Scratch {
    let root = Scratch::new();
    (0..count).for_each(|number| drop(root.file(number.to_string(), "")));
    root
}

#[test]
fn visits_everything_once_and_a_directory_on_the_right_side_of_its_contents() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..20 {
        let root = random_tree(&mut rng, &["a", "b", "c", "d", "e"], 150);
        let contents_first = round % 2 == 0;
        let walk = Walk::new(root.path()).contents_first(contents_first).threads(rng.usize(..20));
        let mut items = in_parallel(walk.clone());
        if contents_first {
            items.reverse();
        }
        let mut seen = HashSet::new();
        for entry in items.into_iter().map(Result::unwrap) {
            assert!(entry.depth() == 0 || seen.contains(entry.path().parent().unwrap()));
            assert!(seen.insert(entry.into_path()));
        }
        assert_eq!(seen, walk.into_iter().map(|entry| entry.unwrap().into_path()).collect());
    }
}

#[test]
fn shares_even_a_single_directory_among_the_threads() {
    let root = flat(40);
    let (inside, arrived) = (Mutex::new(HashSet::new()), Condvar::new());
    let walk = Walk::new(root.path()).filter(Filter::files()).threads(4);
    let outcome: Result<()> = walk.par_for_each(|_| {
        let mut inside = inside.lock().unwrap();
        inside.insert(thread::current().id());
        arrived.notify_all();
        let patience = Duration::from_secs(60);
        let waited = arrived.wait_timeout_while(inside, patience, |ids| ids.len() < 4).unwrap();
        assert!(!waited.1.timed_out());
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn stops_at_the_first_error() {
    let root = flat(1000);
    let calls = AtomicUsize::new(0);
    let outcome = Walk::new(root.path()).threads(4).par_for_each(|entry| {
        entry?;
        anyhow::ensure!(calls.fetch_add(1, SeqCst) != 5, "enough");
        thread::sleep(Duration::from_millis(20));
        Ok(())
    });
    assert_eq!(outcome.unwrap_err().to_string(), "enough");
    assert!(calls.into_inner() < 900);
}

#[test]
fn a_panic_on_any_thread_reaches_the_caller() {
    let root = flat(50);
    for name in ["0", "17", "33", "49"] {
        let walk = Walk::new(root.path()).threads(4);
        let in_filter = walk.clone().filter(Filter::from_fn(move |entry| {
            if entry.file_name() == name { panic::resume_unwind(Box::new(name)) } else { true }
        }));
        for walk in [walk, in_filter] {
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
                walk.par_for_each(|entry| -> Result<()> {
                    if entry?.file_name() == name {
                        panic::resume_unwind(Box::new(name));
                    }
                    Ok(())
                })
            }));
            assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&name));
        }
    }
}
