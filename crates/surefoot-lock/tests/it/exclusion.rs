use std::io::{BufRead, BufReader, ErrorKind};
use std::path::PathBuf;
use std::process::Stdio;
use std::{fs, thread};

use surefoot_lock::{Lock, LockOptions};
use surefoot_testkit::{Child, Scratch};

#[test]
fn processes_take_turns() {
    if let Some(dir) = Child::argument().map(PathBuf::from) {
        for _ in 0..30 {
            let lock = Lock::exclusive(dir.join("lock")).unwrap();
            let count: u32 = fs::read_to_string(dir.join("count")).unwrap().parse().unwrap();
            fs::write(dir.join("count"), (count + 1).to_string()).unwrap();
            // Those who wait for this file must notice that the path has lost it.
            if cfg!(unix) && count.is_multiple_of(3) {
                fs::remove_file(lock.path()).unwrap();
            }
        }
        return;
    }
    let dir = Scratch::new();
    dir.file("count", "0");
    let children: Vec<Child> = (0..4).map(|_| Child::spawn(dir.path())).collect();
    children.into_iter().for_each(Child::join);
    assert_eq!(dir.read("count"), "120");
}

#[test]
fn shared_locks_exclude_only_an_exclusive_one_and_leave_the_content() {
    let dir = Scratch::new();
    let (path, options) = (dir.file("lock", "content"), LockOptions::new());
    let readers = [Lock::shared(&path).unwrap(), options.try_shared(&path).unwrap().unwrap()];
    assert!(options.try_exclusive(&path).unwrap().is_none());
    drop(readers);
    let writer = options.try_exclusive(&path).unwrap().unwrap();
    assert!(options.try_shared(&path).unwrap().is_none());
    drop(writer);
    assert_eq!(dir.read("lock"), "content");
}

#[test]
fn a_lock_ends_when_its_holder_is_killed() {
    if let Some(path) = Child::argument() {
        let _held = Lock::exclusive(path).unwrap();
        println!("held");
        loop {
            thread::park();
        }
    }
    let dir = Scratch::new();
    let mut child = Child::command(dir.join("lock")).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().ends_with("held")));
    let while_alive = LockOptions::new().try_exclusive(dir.join("lock"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(while_alive.unwrap().is_none());
    assert_eq!(Lock::exclusive(dir.join("lock")).unwrap().path(), dir.join("lock"));
}

#[test]
fn a_missing_directory_is_named_with_its_remedy() {
    let dir = Scratch::new();
    let path = dir.join("a/b/lock");
    let error = Lock::shared(&path).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*path)));
    assert!(error.to_string().contains("create_parents"), "{error}");
    assert_eq!(Lock::shared("").unwrap_err().kind(), ErrorKind::InvalidInput);
    drop(LockOptions::new().create_parents(true).shared(&path).unwrap());
    assert!(path.is_file());
}
