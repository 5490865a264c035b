//! What the first release stored still opens. These tests stay for good, and so do their fixtures.
//!
//! `make.rs` says how the fixtures were made. surefoot-fetch tests its own partial downloads.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use surefoot::excl::is_staged;
use surefoot::file::{Backup, backups, overwrite, set_modified};
use surefoot::path::RelPath;
use surefoot::process::Multipart;
use surefoot::tree::CopyDir;
use surefoot_testkit::{Scratch, names};

const STAGED: &str = ".sf-72e583bdae64.tmp";
const NOTES: [&str; 3] =
    ["notes.txt~20261220072825", "notes.txt~20261220072825-1", "notes.txt~20261220072825-2"];
const SITE: &str = "site~20261220072825";

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/0.1.0").join(name)
}

/// A copy of the backups. Git keeps no times, so all get the one that their names show.
fn stored_backups(scratch: &Scratch) -> PathBuf {
    let dir = scratch.join("backups");
    CopyDir::new(fixture("backups")).durable(false).to(&dir).unwrap();
    for name in NOTES {
        set_modified(dir.join(name), UNIX_EPOCH + Duration::from_secs(1_797_751_705)).unwrap();
    }
    dir
}

#[test]
fn multipart_text_parses_and_prints_as_it_was() {
    let output = [("stdout", "one\ntwo\n"), ("stderr", "warning"), ("exitval", "3")];
    let awkward = [
        ("empty", ""),
        ("two words", "CRLF\r\nand CR\r"),
        ("nested", "==part0== inner\nvalue\n==part0== break"),
        ("日本語", "\n\né\n"),
    ];
    for (name, delimiter, sections) in [
        ("output.txt", "==part0==", &output[..]),
        ("awkward.txt", "==part1==", &awkward[..]),
        ("delimited.txt", "END", &[("host", "fir")][..]),
    ] {
        let text = fs::read_to_string(fixture("multipart").join(name)).unwrap();
        for parts in [text.parse(), Multipart::parse_delimited(&text, delimiter)] {
            let parts = parts.unwrap();
            assert_eq!(parts.iter().collect::<Vec<_>>(), sections, "{name}");
            assert_eq!(parts.to_string(), text, "{name}");
        }
    }
}

#[test]
fn serialized_paths_load_and_are_stored_as_they_were() {
    let json = fs::read_to_string(fixture("rel_paths.json")).unwrap();
    let paths: Vec<RelPath> = serde_json::from_str(&json).unwrap();
    assert_eq!(
        paths,
        [".", "docs/intro.md", "a b/日本語.txt", r"back\slash", "c:/nul", "..a/\"\n"]
    );
    assert_eq!(serde_json::to_string(&paths).unwrap(), json);
}

#[test]
fn backups_are_listed_in_the_order_that_they_were_made() {
    let scratch = Scratch::new();
    let dir = stored_backups(&scratch);
    let notes = backups(dir.join("notes.txt")).unwrap();
    assert_eq!(notes, NOTES.map(|name| dir.join(name)));
    let texts: Vec<String> = notes.iter().map(|path| scratch.read(path)).collect();
    assert_eq!(texts, ["first\n", "second\n", "third\n"]);

    assert_eq!(backups(dir.join("site")).unwrap(), [dir.join(SITE)]);
    assert_eq!(scratch.read(dir.join(SITE).join("css/main.css")), "style\n");
}

#[test]
fn backups_can_be_restored_and_discarded() {
    let scratch = Scratch::new();
    let dir = stored_backups(&scratch);
    let open = |name: &str| Backup::open(dir.join(name)).unwrap();
    for (name, text) in [(NOTES[0], "first\n"), (NOTES[2], "third\n")] {
        open(name).restore().unwrap();
        assert_eq!(scratch.read(dir.join("notes.txt")), text);
    }
    open(NOTES[1]).discard().unwrap();
    open(SITE).restore().unwrap();
    assert_eq!(scratch.read(dir.join("site/index.html")), "home\n");
    assert_eq!(names(dir), ["notes.txt", "site"]);
}

#[test]
fn what_a_killed_writer_left_is_recognized_and_stops_no_later_write() {
    let scratch = Scratch::new();
    for name in names(fixture("staged")) {
        fs::copy(fixture("staged").join(&name), scratch.join(&name)).unwrap();
    }
    assert_eq!(scratch.names(), [STAGED, "config.toml"]);
    assert!(is_staged(scratch.join(STAGED)) && !is_staged(scratch.join("config.toml")));
    assert_eq!(scratch.read("config.toml"), "old = true\n");

    overwrite(scratch.join("config.toml"), "new = true\n").unwrap();
    assert_eq!(scratch.read("config.toml"), "new = true\n");
}
