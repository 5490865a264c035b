use std::collections::BTreeSet;
use std::fs;
use std::io::{ErrorKind, Read, Seek, Write};
use std::path::PathBuf;

use surefoot_excl::{Excl, Numbering, mk_excl_dir, open_excl_file};
use surefoot_testkit::{Child, Scratch};

fn name(path: PathBuf) -> String {
    path.file_name().unwrap().to_str().unwrap().to_owned()
}

#[test]
fn counts_up_without_piling_suffixes() {
    let dir = Scratch::new();
    let excl = Excl::new(dir.join("output.png"));
    let names: Vec<String> = (0..4).map(|_| name(excl.create_file().unwrap().1)).collect();
    assert_eq!(names, ["output.png", "output-1.png", "output-2.png", "output-3.png"]);
}

#[test]
fn the_number_goes_before_the_extensions() {
    for (first, second) in [
        ("filename.tar.gz", "filename-1.tar.gz"),
        ("v1.2.3.zip", "v1.2.3-1.zip"),
        ("Footage 04.04.83.mp4", "Footage 04.04.83-1.mp4"),
        ("app.log.1", "app.log.1-1"),
        ("a.7z", "a-1.7z"),
        ("a.7z.part", "a-1.7z.part"),
        ("main.c++", "main-1.c++"),
        ("Dr. Who.pdf", "Dr. Who-1.pdf"),
        ("St. Ives", "St. Ives-1"),
        ("No.\u{a0}Six.tar.gz", "No.\u{a0}Six-1.tar.gz"),
        ("Vol.1 of.txt", "Vol.1 of-1.txt"),
        ("pp.3-17.pdf", "pp.3-17-1.pdf"),
        ("scan.(old).png", "scan.(old)-1.png"),
        ("wait...txt", "wait..-1.txt"),
        ("app-1.0b2.zip", "app-1.0b2-1.zip"),
        ("v1.2.3-rc.tar.gz", "v1.2.3-rc-1.tar.gz"),
        (".env", ".env-1"),
        (".config.toml", ".config-1.toml"),
        ("README", "README-1"),
        ("f.abcdefg.gz", "f.abcdefg-1.gz"),
        ("写真.日本語", "写真-1.日本語"),
    ] {
        let dir = Scratch::new();
        let excl = Excl::new(dir.file(first, "old")).durable(false);
        assert_eq!(name(excl.write("new").unwrap()), second);
        assert_eq!((dir.read(first), dir.read(second)), ("old".into(), "new".into()));
        assert_eq!(dir.names().len(), 2);
    }
}

#[test]
fn directories_are_numbered_at_the_end() {
    let dir = Scratch::new();
    dir.file("site.old", "");
    assert_eq!(name(mk_excl_dir(dir.path(), "site.old", 0o777).unwrap()), "site.old-1");
    let excl = Excl::new(dir.join("site.old/")).numbering(Numbering::Underscore);
    assert_eq!(name(excl.create_dir().unwrap()), "site.old_1");
}

#[test]
fn a_directory_takes_a_name_and_the_file_is_open_both_ways() {
    let dir = Scratch::new();
    dir.dir("atxt");
    let (mut file, path) = open_excl_file(dir.path(), "a", "txt", 0o666).unwrap();
    assert_eq!(path, dir.join("a-1txt"));
    let mut text = String::new();
    file.write_all(b"hi").and_then(|()| file.rewind()).unwrap();
    file.read_to_string(&mut text).unwrap();
    assert_eq!(text, "hi");
    assert_eq!(name(Excl::new(dir.join("atxt")).write("").unwrap()), "atxt-1");
}

#[test]
fn early_gaps_are_reused_and_a_long_run_is_continued() {
    let dir = Scratch::new();
    let next = || name(open_excl_file(dir.path(), "a", ".txt", 0o666).unwrap().1);
    assert_eq!(next(), "a.txt");
    (1..300).for_each(|number| assert_eq!(next(), format!("a-{number}.txt")));
    fs::remove_file(dir.join("a-15.txt")).unwrap();
    fs::remove_file(dir.join("a-3.txt")).unwrap();
    assert_eq!([next(), next(), next()], ["a-3.txt", "a-15.txt", "a-300.txt"]);
}

#[test]
fn names_planted_at_every_doubling_do_not_stop_it() {
    let dir = Scratch::new();
    dir.file("a", "");
    for number in (1..=16).chain((1..64).map(|bits| 15 + (1_u64 << bits))) {
        dir.file(format!("a-{number}"), "");
    }
    assert_eq!(name(Excl::new(dir.join("a")).create_file().unwrap().1), "a-18");
}

#[test]
fn a_full_length_name_loses_whole_characters() {
    // Only Linux measures a name in bytes.
    let wide = cfg!(target_os = "linux").then(|| format!("xx{}", "語".repeat(83)));
    for stem in wide.into_iter().chain(["x".repeat(251)]) {
        let dir = Scratch::new();
        let excl = Excl::new(dir.join(format!("{stem}.txt"))).durable(false);
        excl.write("").unwrap();
        for number in 1..20 {
            let name = name(excl.write("").unwrap());
            let kept = name.strip_suffix(&format!("-{number}.txt")).unwrap();
            assert!(stem.starts_with(kept) && kept.len() >= 246, "{name}");
        }
    }
}

#[test]
fn a_name_that_cannot_fit_is_an_error() {
    let dir = Scratch::new();
    let error = Excl::new(dir.join("x".repeat(300))).write("").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidFilename);
    let ext = "e".repeat(254);
    open_excl_file(dir.path(), "a", &ext, 0o666).unwrap();
    let error = open_excl_file(dir.path(), "a", &ext, 0o666).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidFilename);
    assert_eq!(dir.names().len(), 1);
}

#[test]
fn nothing_lands_outside_the_parent() {
    let dir = Scratch::new();
    let inner = dir.dir("inner");
    for (stem, ext) in [("../x", ""), ("a", "/b"), ("", ""), (".", "."), (".", ""), ("a/", "")] {
        let error = open_excl_file(&inner, stem, ext, 0o666).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput, "{stem}{ext}");
        let error = mk_excl_dir(&inner, format!("{stem}{ext}"), 0o777).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput, "{stem}{ext}");
    }
    for (path, kind) in [
        ("inner/..", ErrorKind::InvalidInput),
        ("inner/.", ErrorKind::InvalidInput),
        ("inner/", ErrorKind::IsADirectory),
    ] {
        assert_eq!(Excl::new(dir.join(path)).write("").unwrap_err().kind(), kind, "{path}");
    }
    assert_eq!(dir.names(), ["inner"]);
    assert!(surefoot_testkit::names(inner).is_empty());
}

#[test]
fn parents_are_made_only_on_request() {
    let dir = Scratch::new();
    let path = dir.join("a/b/c.txt");
    let error = Excl::new(&path).write("").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*path)));
    assert_eq!(Excl::new(&path).create_parents(true).write("").unwrap(), path);
}

#[test]
fn a_missing_parent_comes_with_the_remedy_for_that_call() {
    let dir = Scratch::new();
    let (missing, excl) = (dir.join("missing"), Excl::new(dir.join("missing/a")));
    for (error, remedy) in [
        (excl.write("").unwrap_err(), "set `create_parents(true)`"),
        (excl.create_file().unwrap_err(), "set `create_parents(true)`"),
        (excl.create_dir().unwrap_err(), "set `create_parents(true)`"),
        (open_excl_file(&missing, "a", "", 0o666).unwrap_err(), "create it first"),
        (mk_excl_dir(&missing, "a", 0o777).unwrap_err(), "create it first"),
        (surefoot_excl::TempFile::new_in(&missing, "*").unwrap_err(), "create it first"),
    ] {
        assert_eq!(error.kind(), ErrorKind::NotFound);
        let end = format!("its parent directory does not exist: {remedy}");
        assert!(error.to_string().ends_with(&end), "{error}");
    }
}

#[test]
fn racing_threads_keep_every_content() {
    let dir = Scratch::new();
    let excl = &Excl::new(dir.join("image.jpg"));
    std::thread::scope(|scope| {
        for number in 0..15 {
            scope.spawn(move || excl.write(number.to_string()).unwrap());
        }
    });
    let contents: BTreeSet<String> = dir.names().iter().map(|name| dir.read(name)).collect();
    assert_eq!((dir.names().len(), contents.len()), (15, 15));
}

#[test]
fn eight_racing_processes_get_two_thousand_names() {
    if let Some(dir) = Child::argument() {
        for _ in 0..250 {
            let (mut file, _) = open_excl_file(&dir, "race", ".txt", 0o666).unwrap();
            file.write_all(b"x").unwrap();
        }
        return;
    }
    let dir = Scratch::new();
    let children: Vec<Child> = (0..8).map(|_| Child::spawn(dir.path())).collect();
    children.into_iter().for_each(Child::join);
    assert_eq!(dir.names().len(), 2000);
}
