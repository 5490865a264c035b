use std::error::Error;
use std::io::ErrorKind;
use std::num::ParseIntError;
use std::time::{Duration, UNIX_EPOCH};

use surefoot_file::{WriteOptions, set_modified, update};
use surefoot_testkit::{Child, Scratch};

fn increment(old: &[u8]) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
    Ok((std::str::from_utf8(old)?.parse::<u32>()? + 1).to_string().into())
}

#[test]
fn racing_processes_lose_no_update_and_leave_no_lock() {
    if let Some(path) = Child::argument() {
        return (0..25)
            .for_each(|_| WriteOptions::new().durable(false).update(&path, increment).unwrap());
    }
    let dir = Scratch::new();
    let path = dir.file("count", "0");
    let children: Vec<Child> = (0..4).map(|_| Child::spawn(&path)).collect();
    children.into_iter().for_each(Child::join);
    assert_eq!((dir.read("count"), dir.names().len()), ("100".into(), 1));
}

#[test]
fn an_update_does_not_drop_a_racing_append() {
    let dir = Scratch::new();
    let (path, quick) = (dir.file("log", ""), WriteOptions::new().durable(false));
    std::thread::scope(|scope| {
        scope.spawn(|| (0..100).for_each(|_| quick.append(&path, "a").unwrap()));
        (0..100).for_each(|_| quick.update(&path, |old| Ok([old, b"u"].concat())).unwrap());
    });
    assert_eq!(dir.read("log").len(), 200);
}

#[test]
fn a_failed_or_idle_closure_leaves_the_file_untouched() {
    let dir = Scratch::new();
    let path = dir.file("a", "words");
    set_modified(&path, UNIX_EPOCH).unwrap();
    let error = update(&path, increment).unwrap_err();
    assert!(error.downcast_ref::<ParseIntError>().is_some() && error.path() == Some(&path));
    let refused = update(&path, |_| Err(std::io::Error::from(ErrorKind::InvalidData).into()));
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::InvalidData);
    let panic = std::panic::catch_unwind(|| update(&path, |_| panic!("in the closure")));
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"in the closure"));
    update(&path, |old| Ok(old.to_vec())).unwrap();
    assert_eq!(path.metadata().unwrap().modified().unwrap(), UNIX_EPOCH);
}

#[test]
fn bad_files_are_refused_before_the_closure_runs() {
    let dir = Scratch::new();
    let options = WriteOptions::new().create_parents(true).max_size(3);
    for (path, kind) in [
        (dir.join("no/file"), ErrorKind::NotFound),
        (dir.dir("sub"), ErrorKind::IsADirectory),
        (dir.file("big", "1234"), ErrorKind::FileTooLarge),
    ] {
        assert_eq!(options.update(&path, |_| unreachable!()).unwrap_err().kind(), kind);
    }
    assert_eq!(dir.names(), ["big", "sub"]);
}

#[test]
fn updating_a_file_within_its_own_update_is_an_error() {
    let dir = Scratch::new();
    let (outer, other) = (dir.file("a", "1"), dir.file("b", "1"));
    update(&outer, |old| {
        update(&other, increment)?;
        assert_eq!(update(&outer, increment).unwrap_err().kind(), ErrorKind::Deadlock);
        increment(old)
    })
    .unwrap();
    assert_eq!((dir.read("a"), dir.read("b")), ("2".into(), "2".into()));
}

fn creating() -> WriteOptions {
    WriteOptions::new().durable(false).create_if_missing(true)
}

#[test]
fn processes_that_race_to_be_first_lose_nothing() {
    if let Some(dir) = Child::argument() {
        for name in 0..40 {
            let path = std::path::Path::new(&dir).join(name.to_string());
            let slowly = |old: &[u8]| {
                std::thread::sleep(Duration::from_micros(300));
                Ok([old, b"u"].concat())
            };
            match (std::process::id() / 4 + name) % 3 {
                0 => creating().append(&path, "a").unwrap(),
                _ => creating().update(&path, slowly).unwrap(),
            }
        }
        return;
    }
    let dir = Scratch::new();
    let children: Vec<Child> = (0..4).map(|_| Child::spawn(dir.path())).collect();
    children.into_iter().for_each(Child::join);
    assert_eq!(dir.names().iter().map(|name| dir.read(name).len()).collect::<Vec<_>>(), [4; 40]);
}

#[test]
fn whoever_finds_it_missing_waits_for_the_first() {
    let dir = Scratch::new();
    let path = &dir.join("new");
    std::thread::scope(|scope| {
        let first = creating().update(path, |old| {
            assert!(old.is_empty() && !path.exists());
            scope.spawn(|| creating().update(path, |old| Ok([old, b"+"].concat())).unwrap());
            scope.spawn(|| creating().append(path, "+").unwrap());
            std::thread::sleep(Duration::from_millis(100));
            Ok("first".into())
        });
        first.unwrap();
    });
    assert_eq!((dir.read("new"), dir.names().len()), ("first++".into(), 1));
}

#[test]
fn a_missing_file_appears_only_with_its_content() {
    let dir = Scratch::new();
    let path = dir.join("new");
    assert!(
        creating().update(&path, increment).unwrap_err().downcast_ref::<ParseIntError>().is_some()
    );
    let nested =
        creating().update(&path, |_| Ok(creating().update(&path, increment).map(|()| vec![])?));
    assert_eq!(nested.unwrap_err().kind(), ErrorKind::Deadlock);
    assert!(dir.names().is_empty());

    let overtaken =
        creating().update(&path, |_| Ok(std::fs::write(&path, "theirs").map(|()| "ours".into())?));
    assert_eq!(overtaken.unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!((dir.read("new"), dir.names().len()), ("theirs".into(), 1));

    creating().create_parents(true).update(dir.join("a/b"), |old| Ok(old.into())).unwrap();
    assert_eq!(dir.read("a/b"), "");
}
