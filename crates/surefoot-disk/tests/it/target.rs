use std::io::{ErrorKind, Write};
use std::path::Path;

use surefoot_disk::{Access, Durability, Flush, Locking, Target, Wait, WriteRules};
use surefoot_testkit::Scratch;

fn locked(path: &Path, wait: Wait<'_>) -> std::io::Result<Target> {
    let mut target = Target::locate(path, WriteRules::default())?;
    target.open_in_turn(Access::Read, Locking::Required, wait).map(|_| target)
}

#[test]
fn locks_may_be_released_in_any_order() {
    let dir = Scratch::new();
    let (a, b) = (dir.file("a", ""), dir.file("b", ""));
    let (first, _second) = (locked(&a, Wait::Forever).unwrap(), locked(&b, Wait::Forever).unwrap());
    drop(first);
    assert_eq!(locked(&b, Wait::Forever).unwrap_err().kind(), ErrorKind::Deadlock);
    assert_eq!(locked(&b, Wait::Never).unwrap_err().kind(), ErrorKind::WouldBlock);
    locked(&a, Wait::Never).unwrap();
}

#[test]
fn many_files_are_prepared_before_any_is_published() {
    let dir = Scratch::new();
    let names: Vec<String> = (10..30).map(|number| number.to_string()).collect();
    let resolve = |name: &String| Target::resolve(&dir.file(name, "old"), WriteRules::default());
    let mut targets: Vec<Target> = names.iter().map(|name| resolve(name).unwrap()).collect();
    let flush = Flush::new(&targets[0].place().unwrap().dir, Durability::Synced);
    let prepare = |target: &mut Target| {
        let staged = target.stage().unwrap();
        staged.file().write_all(b"new").unwrap();
        target.prepare_in(staged, &flush).unwrap()
    };
    let prepared: Vec<_> = targets.iter_mut().map(prepare).collect();
    flush.finish().unwrap();
    assert!(names.iter().all(|name| dir.read(name) == "old"));
    for (target, prepared) in targets.iter().zip(prepared) {
        target.publish(prepared, Durability::Unsynced).unwrap();
    }
    assert!(names.iter().all(|name| dir.read(name) == "new"));
    assert_eq!(dir.names(), names);
}

#[cfg(unix)]
#[test]
fn a_target_stays_with_its_directory_when_that_is_renamed() {
    let dir = Scratch::new();
    let mut target = locked(&dir.file("before/a", "old"), Wait::Forever).unwrap();
    std::fs::rename(dir.join("before"), dir.join("after")).unwrap();
    dir.file("before/a", "another");
    let staged = target.stage().unwrap();
    staged.file().write_all(b"new").unwrap();
    target.commit(staged).unwrap();
    assert_eq!([dir.read("before/a"), dir.read("after/a")], ["another", "new"]);
}
