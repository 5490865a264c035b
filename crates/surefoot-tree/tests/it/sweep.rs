use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};
use std::{fs, process, thread};

use surefoot_file::{AtomicFile, WriteOptions, set_modified};
use surefoot_testkit::Child;
use surefoot_tree::{AtomicDir, CopyDir, Merge, Sweep, sweep};

use crate::copy::listing;
use crate::support::tree;

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn the_work_of_a_dead_writer_goes_at_once_and_that_of_a_live_one_stays() {
    if let Some(dir) = Child::argument().map(PathBuf::from) {
        let unfinished = AtomicDir::create(dir.join("deep/site")).unwrap();
        fs::write(unfinished.staged_path().join("page"), "").unwrap();
        let _file = AtomicFile::create(dir.join("file")).unwrap();
        let dying = CopyDir::new(dir.join("deep")).progress(|_| process::exit(3));
        dying.to(dir.join("copy")).unwrap();
    }
    let dir = tree("deep/site/old file");
    let before = listing(dir.path());
    assert_eq!(Child::command(dir.path()).output().unwrap().status.code(), Some(3));

    let live_dir = AtomicDir::create(dir.join("deep/site")).unwrap();
    let mut live_file = AtomicFile::create(dir.join("file")).unwrap();
    fs::write(live_dir.staged_path().join("old"), "new").unwrap();
    set_modified(live_dir.staged_path(), SystemTime::UNIX_EPOCH).unwrap();
    let shallow = Sweep::new(dir.path()).max_depth(1).run().unwrap();
    assert!(!shallow.is_empty() && shallow.iter().all(|path| path.parent() == Some(dir.path())));
    let deep = sweep(dir.path()).unwrap();
    assert!(matches!(&*deep, [stage] if stage.parent() == Some(&dir.join("deep"))), "{deep:?}");

    live_file.write_all(b"new").unwrap();
    live_file.commit().and_then(|()| live_dir.commit()).unwrap();
    assert_eq!(listing(dir.path()), before);
    assert_eq!([dir.read("file"), dir.read("deep/site/old")], ["new", "new"]);
}

#[test]
fn old_stages_and_partial_downloads_go_by_age_and_nothing_else_goes() {
    let dir = tree("");
    let partial = |key: &str, ext: &str| format!(".surefoot-{}.{ext}", key.repeat(32));
    let (goes, stays) = (true, false);
    let mut wanted = Vec::new();
    for (name, hours, removed) in [
        (".sf-0123456789ab.tmp".to_owned(), 25, goes),
        (".sf-000000000000.tmp".to_owned(), 23, stays),
        (partial("a", "part"), 200, goes),
        (partial("a", "resume"), 200, goes),
        (partial("b", "part"), 100, stays),
        (partial("b", "resume"), 200, stays),
        (".surefoot-notes.part".to_owned(), 9000, stays),
        (".sf-notes.tmp".to_owned(), 9000, stays),
        ("notes~20200101000000".to_owned(), 9000, stays),
    ] {
        let path = dir.file(name, "");
        set_modified(&path, SystemTime::now() - hours * HOUR).unwrap();
        wanted.extend(removed.then_some(path));
    }
    assert_eq!((sweep(dir.path()).unwrap(), dir.names().len()), (wanted, 6));

    let eager = Sweep::new(dir.path()).stage_age(HOUR).download_age(HOUR);
    let running = fs::File::open(dir.join(partial("b", "part"))).unwrap();
    running.lock().unwrap();
    assert_eq!(eager.run().unwrap(), [dir.join(".sf-000000000000.tmp")]);
    drop(running);
    assert_eq!(eager.run().unwrap().len(), 2);
    assert_eq!(sweep(dir.join("missing")).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn writers_go_on_unharmed_beside_a_constant_sweep() {
    let dir = tree("from/sub/a from/b to/sub/ file");
    fs::hard_link(dir.join("from/b"), dir.join("from/twin")).unwrap();
    let quick = WriteOptions::new().durable(false);
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for _ in 0..30 {
                quick.overwrite(dir.join("file"), "new").unwrap();
                quick.update(dir.join("file"), |old| Ok(old.repeat(2))).unwrap();
                let merge = CopyDir::new(dir.join("from")).merge(Merge::Replace).durable(false);
                merge.to(dir.join("to")).unwrap();
                #[cfg(unix)]
                quick.symlink("file", dir.join("link")).unwrap();
            }
        });
        while !writer.is_finished() {
            assert_eq!(sweep(dir.path()).unwrap(), [] as [PathBuf; 0]);
        }
    });
    assert_eq!(
        (dir.read("file"), listing(dir.join("to"))),
        ("newnew".into(), listing(dir.join("from")))
    );
}

#[cfg(unix)]
#[test]
fn a_symlink_is_not_followed() {
    let dir = tree("swept/");
    set_modified(dir.file("outside/.sf-0123456789ab.tmp", ""), SystemTime::UNIX_EPOCH).unwrap();
    std::os::unix::fs::symlink("../outside", dir.join("swept/link")).unwrap();
    assert!(sweep(dir.join("swept")).unwrap().is_empty());
    assert_eq!(sweep(dir.join("swept/link")).unwrap().len(), 1);
}
