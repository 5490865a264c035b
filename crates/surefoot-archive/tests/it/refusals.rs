//! Archives that must not be unpacked.

use surefoot_archive::{Failure, Unpack};
use surefoot_testkit::Scratch;

use crate::build::{Zipped, gzip, tar, zip, zipped};
use crate::{assert_failure, contents, failed, listing, refused};

#[test]
fn what_is_no_archive_is_called_that() {
    refused(b"\n<!DOCTYPE html><title>404</title>", Failure::NotAnArchive, "error page");
    refused(br#"{"message": "Not Found"}"#, Failure::NotAnArchive, "JSON");
    refused(b"", Failure::NotAnArchive, "empty");
    refused(b"\x7fELF and so on", Failure::NotAnArchive, "program");
    refused(&gzip(&[b'x'; 2000]), Failure::NotAnArchive, "not a tar");
    refused(b"7z\xbc\xaf\x27\x1c", Failure::Unsupported, "7z");
}

#[test]
fn a_format_that_is_off_names_its_feature() {
    let formats = [
        (cfg!(feature = "xz"), &b"\xfd7zXZ\0"[..], "`xz` feature"),
        (cfg!(feature = "zstd"), b"\x28\xb5\x2f\xfd", "`zstd` feature"),
        (cfg!(feature = "bzip2"), b"BZh9", "`bzip2` feature"),
    ];
    for (is_on, start, words) in formats {
        match is_on {
            true => refused(start, Failure::Truncated, "cut short"),
            false => refused(start, Failure::Unsupported, words),
        }
    }
}

#[test]
fn a_cut_anywhere_is_an_error() {
    let entries = tar().file("a", "1").pax(&[("path", "b")]).file("x", &"2".repeat(600));
    let (end, plain) = (entries.0.len() + 512, entries.end());
    for len in (512..end).step_by(128) {
        refused(&plain[..len], Failure::Truncated, "cut short");
        refused(&gzip(&plain[..len]), Failure::Truncated, "cut short");
    }
    refused(&plain[..1024], Failure::Truncated, r#"the last entry read was "a""#);
    refused(&plain[..2600], Failure::Truncated, r#"cannot unpack "b" from"#);
    let inner = Zipped { method: 0, ..zipped("inner.zip", zip(&[zipped("b", "2")])) };
    for archive in [gzip(&plain), zip(&[zipped("a", "1"), inner])] {
        (1..archive.len())
            .for_each(|len| refused(&archive[..len], Failure::Truncated, "cut short"));
    }
}

#[test]
fn a_changed_byte_is_an_error_or_changes_no_name_and_no_content() {
    let archives = [
        gzip(&tar().file("name", "content").end()),
        zip(&[zipped("name", "content"), zipped("other", "")]),
    ];
    for archive in archives {
        let expected = contents(&archive, |u| u);
        for at in 0..archive.len() {
            let (scratch, mut changed) = (Scratch::new(), archive.clone());
            changed[at] ^= 4;
            match Unpack::from_reader(&changed[..]).durable(false).to(scratch.join("out")) {
                Ok(_) => assert_eq!(listing(&scratch.join("out")), expected, "at {at}"),
                Err(e) => assert!(Failure::of(&e).is_some() && scratch.names().is_empty(), "{e}"),
            }
        }
    }
}

#[test]
fn damage_is_told_from_a_cut() {
    let sound = tar().file("a", "1").file("b", "2").file("c", "3").end();
    let changed =
        |bytes: &[u8], at: usize| [&bytes[..at], &[!bytes[at]], &bytes[at + 1..]].concat();
    refused(&changed(&sound, 0), Failure::Damaged, "checksum");
    refused(&changed(&sound, 1024), Failure::Damaged, "checksum");
    refused(&changed(&gzip(&sound), gzip(&sound).len() - 6), Failure::Damaged, "checksum");
    let wiped = [&sound[..1024], &[0; 1024], &sound[2048..]].concat();
    refused(&wiped, Failure::Damaged, "after its end");
    refused(&tar().raw(b'x', "x", b"9 a=b\n", |_| {}).file("a", "").end(), Failure::Damaged, "pax");
    refused(&tar().hard_link("a", "missing").end(), Failure::Damaged, r#"link to "missing""#);
    refused(&tar().file(".", "").end(), Failure::Damaged, "no name");
}

#[test]
fn what_cannot_be_unpacked_is_never_skipped() {
    let second = |entry: Zipped| zip(&[zipped("a", "1"), entry]);
    refused(&second(Zipped { flags: 1, ..zipped("b", "2") }), Failure::Encrypted, r#""b" from"#);
    refused(&second(Zipped { method: 98, ..zipped("b", "2") }), Failure::Unsupported, "98");
    for (kind, words) in [(b'3', "device"), (b'4', "device"), (b'M', "type 'M'")] {
        refused(&tar().raw(kind, "a", b"", |_| {}).end(), Failure::Unsupported, words);
    }
}

#[test]
fn a_name_that_leads_out_is_refused() {
    let beside = Scratch::new();
    let absolute = format!("/{}", beside.join("x").display());
    for name in ["../x", "a/../../x", "a/../x", &absolute] {
        let archive = tar().pax(&[("path", name)]).file("x", "").end();
        assert_failure(&failed(&archive, |u| u.strip_components(1)), Failure::LeadsOut, name);
        refused(&zip(&[zipped(name, "")]), Failure::LeadsOut, "lead out");
        let archive = tar().pax(&[("linkpath", name)]).hard_link("a", "x").end();
        refused(&archive, Failure::LeadsOut, "lead out");
    }
    refused(&zip(&[zipped(r"..\x", "")]), Failure::LeadsOut, "../x");
    refused(&zip(&[zipped("C:x", "")]), Failure::LeadsOut, "drive");
    assert_eq!(beside.names(), [""; 0]);
}

#[cfg(windows)]
#[test]
fn a_name_that_means_something_else_on_windows_is_refused() {
    refused(&tar().file(r"..\x", "").end(), Failure::LeadsOut, "Windows");
    refused(&tar().file("a/NUL", "").end(), Failure::Unsupported, "Windows");
    refused(&tar().file("file:stream", "").end(), Failure::Unsupported, "Windows");
}

#[test]
fn names_that_differ_in_case_never_share_a_file() {
    let scratch = Scratch::new();
    scratch.file("probe", "");
    for names in [["A", "a"], ["A/1", "a/2"], ["A", "a/2"]] {
        let archive = tar().file(names[0], "1").file(names[1], "2").end();
        if scratch.join("PROBE").exists() {
            refused(&archive, Failure::NameClash, "case");
        } else {
            assert_eq!(
                contents(&archive, |u| u),
                [names[0].to_owned() + "=1", names[1].to_owned() + "=2"]
            );
        }
    }
}
