use std::io::{ErrorKind, Read};
use std::path::Path;

use surefoot_excl::{Excl, TempDir, TempFile, write_temp_in};
use surefoot_testkit::{Scratch, in_own_process};

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

#[test]
fn the_random_part_replaces_the_star_or_ends_the_name() {
    let dir = Scratch::new();
    for (pattern, prefix, suffix) in [("a-*.txt", "a-", ".txt"), ("log", "log", ""), ("", "", "")] {
        let file = TempFile::new_in(dir.path(), pattern).unwrap();
        let sub = TempDir::new_in(dir.path(), pattern).unwrap();
        for name in [name(file.path()), name(sub.path())] {
            let random = name.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(suffix));
            assert_eq!(random.map(str::len), Some(10), "{name}");
        }
    }
    assert!(dir.names().is_empty());
}

#[test]
fn bad_patterns_and_places_are_named() {
    let dir = Scratch::new();
    for pattern in ["../x*", "a*/b", "/abs"] {
        assert_eq!(
            TempFile::new_in(dir.path(), pattern).unwrap_err().kind(),
            ErrorKind::InvalidInput
        );
        assert_eq!(
            TempDir::new_in(dir.path(), pattern).unwrap_err().kind(),
            ErrorKind::InvalidInput
        );
    }
    let error = TempFile::new_in(dir.join("gone"), "x").unwrap_err();
    assert!(error.raw_os_error().is_some() && error.to_string().contains("gone"), "{error}");
}

#[test]
fn kept_ones_stay_and_discarded_ones_go() {
    let dir = Scratch::new();
    let mut file = write_temp_in(dir.path(), "*", "text").unwrap();
    let mut text = String::new();
    file.read_to_string(&mut text).unwrap();
    assert_eq!(text, "text");
    assert_eq!(dir.read(file.keep().unwrap().1), "text");
    assert!(TempDir::new_in(dir.path(), "*").unwrap().keep().is_dir());
    TempFile::new_in(dir.path(), "*").unwrap().discard().unwrap();
    TempDir::new_in(dir.path(), "*").unwrap().discard().unwrap();
    assert_eq!(dir.names().len(), 2);
}

#[test]
fn a_change_of_directory_does_not_misdirect_the_clean_up() {
    in_own_process(|| {
        let dir = Scratch::new();
        std::env::set_current_dir(dir.dir("first")).unwrap();
        let made = (TempFile::new_in(".", "*").unwrap(), TempDir::new_in("", "*").unwrap());
        assert_eq!(Excl::new("a.txt").write("").unwrap(), Path::new("a.txt"));
        std::env::set_current_dir(std::env::temp_dir()).unwrap();
        drop(made);
        assert_eq!(surefoot_testkit::names(dir.join("first")), ["a.txt"]);
    });
}
