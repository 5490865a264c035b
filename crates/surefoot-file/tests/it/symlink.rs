use std::io::ErrorKind;

use surefoot_file::symlink;
use surefoot_testkit::Scratch;

#[test]
fn only_a_symlink_is_replaced() {
    let dir = Scratch::new();
    for taken in [dir.file("file", "precious"), dir.dir("dir")] {
        let error = symlink("elsewhere", &taken).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::AlreadyExists, Some(&*taken)));
    }
    assert_eq!(symlink("", dir.join("link")).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert!(symlink("a", dir.join("no/link")).unwrap_err().to_string().contains("create_parents"));
    assert_eq!((dir.read("file"), dir.names().len()), ("precious".into(), 2));
}

#[cfg(unix)]
#[test]
fn a_link_to_a_directory_or_to_nothing_is_switched() {
    let dir = Scratch::new();
    let link = dir.join("new/current");
    let options = surefoot_file::WriteOptions::new().create_parents(true);
    for original in [dir.dir("one"), "broken".into(), dir.dir("two")] {
        options.symlink(&original, &link).unwrap();
        assert_eq!(link.read_link().unwrap(), original);
    }
    assert_eq!(surefoot_testkit::names(dir.join("new")), ["current"]);
    assert!(surefoot_testkit::names(dir.join("one")).is_empty());
}

#[cfg(unix)]
#[test]
fn a_reader_never_finds_the_link_missing_while_writers_race() {
    let dir = Scratch::new();
    let (link, quick) = (dir.join("current"), surefoot_file::WriteOptions::new().durable(false));
    symlink("a", &link).unwrap();
    std::thread::scope(|scope| {
        let (link, quick) = (&link, &quick);
        let writers = ["a", "b"]
            .map(|to| scope.spawn(move || (0..300).for_each(|_| quick.symlink(to, link).unwrap())));
        while !writers.iter().all(|writer| writer.is_finished()) {
            assert!(matches!(link.read_link().unwrap().to_str(), Some("a" | "b")));
        }
    });
    assert_eq!(dir.names(), ["current"]);
}
