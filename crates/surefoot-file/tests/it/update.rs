use std::error::Error;
use std::io::ErrorKind;
use std::num::ParseIntError;
use std::time::UNIX_EPOCH;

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
    assert!(std::panic::catch_unwind(|| update(&path, |_| panic!("in the closure"))).is_err());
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
