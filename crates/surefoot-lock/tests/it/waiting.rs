use std::io::ErrorKind;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use surefoot_lock::{Cancel, Lock, LockOptions};
use surefoot_testkit::Scratch;

#[test]
fn a_waiter_is_told_once_and_gets_the_lock_when_it_is_free() {
    let dir = Scratch::new();
    let path = dir.join("lock");
    for options in [LockOptions::new(), LockOptions::new().timeout(Duration::MAX)] {
        let (told, heard) = mpsc::channel();
        let options = options.on_wait(move |path| told.send(path.to_owned()).unwrap());
        let held = options.exclusive(&path).unwrap();
        assert!(heard.try_recv().is_err());
        thread::scope(|scope| {
            let waiter = scope.spawn(|| options.shared(&path).map(drop));
            assert_eq!(heard.recv().unwrap(), path);
            thread::sleep(Duration::from_millis(30));
            assert!(!waiter.is_finished());
            drop(held);
            waiter.join().unwrap().unwrap();
        });
        assert_eq!(heard.try_iter().count(), 0);
    }
}

#[test]
fn giving_up_names_the_file_and_leaves_nothing_that_takes_the_lock_later() {
    let dir = Scratch::new();
    let path = dir.join("lock");
    let held = LockOptions::new().timeout(Duration::ZERO).exclusive(&path).unwrap();

    let late = LockOptions::new().timeout(Duration::from_millis(30)).exclusive(&path).unwrap_err();
    assert_eq!((late.kind(), late.path()), (ErrorKind::TimedOut, Some(&*path)));
    let cancel = Cancel::new();
    let options = LockOptions::new().cancel(&cancel).on_wait(move |_| cancel.cancel());
    assert!(options.shared(&path).unwrap_err().is_cancelled());

    drop(held);
    thread::sleep(Duration::from_millis(50));
    assert!(LockOptions::new().try_exclusive(&path).unwrap().is_some());
}

#[test]
fn locks_and_options_cross_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<LockOptions>();
    let dir = Scratch::new();
    let held = Lock::exclusive(dir.join("lock")).unwrap();
    thread::spawn(move || drop(held)).join().unwrap();
    assert!(LockOptions::new().try_exclusive(dir.join("lock")).unwrap().is_some());
}
