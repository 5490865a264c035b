//! The shapes that a sound tar can have.

use std::fs;
use std::time::{Duration, UNIX_EPOCH};

use surefoot_archive::{Failure, Unpack};

use crate::build::{TIME, gzip, tar};
use crate::{contents, refused, streamed, unpacked};

#[test]
fn entries_come_in_any_order_and_directories_may_be_missing() {
    let archive = tar().file("a/b/1", "1").file("c/2", "2").dir("a/").file("./a//3", "3").dir("d");
    assert_eq!(contents(&archive.end(), |u| u), ["a/3=3", "a/b/1=1", "c/2=2", "d/"]);
    assert_eq!(contents(&tar().end(), |u| u), [""; 0]);
}

#[test]
fn the_last_of_a_repeated_name_wins_whatever_its_kind() {
    let archive = tar().file("a", "1").hard_link("kept", "a").file("a", "2").hard_link("a", "a");
    let archive = archive.file("b", "1").dir("b").file("b/c", "3").dir("d").file("d", "4");
    let archive = archive.dir("e").file("e", "5").dir("e");
    assert_eq!(contents(&archive.end(), |u| u), ["a=2", "b/c=3", "d=4", "e/", "kept=1"]);
    refused(&tar().file("a/b", "").file("a", "").end(), Failure::NameClash, r#""a" from"#);
    refused(&tar().file("a", "").file("a/b", "").end(), Failure::NameClash, "not a directory");
}

#[test]
fn many_files_and_large_ones_arrive_whole() {
    let text = |n: usize| format!("{n:07}\n").repeat(if n % 50 == 7 { n * 300 } else { n });
    let name = |n: usize| format!("{}/{n}", n / 40);
    let archive = (0..300).fold(tar(), |tar, n| tar.file(name(n), &text(n))).end();
    let (scratch, unpacked) = unpacked(&archive, |u| u.durable(true));
    for n in 0..300 {
        assert!(scratch.read(format!("out/{}", name(n))) == text(n), "{n}");
    }
    let size: usize = (0..300).map(|n| text(n).len()).sum();
    assert_eq!((unpacked.entries(), unpacked.size()), (300, size as u64));
}

#[test]
fn gzip_may_have_many_members_and_padding() {
    let archive = tar().file("a", "1").file("b", "2").end();
    let mut packed: Vec<u8> = archive.chunks(100).flat_map(gzip).collect();
    packed.extend([0; 1000]);
    assert_eq!(contents(&packed, |u| u), ["a=1", "b=2"]);
    assert_eq!(streamed(Unpack::from_reader(&packed[..])), ["a=1", "b=2"]);
}

#[test]
fn a_first_name_may_look_like_a_signature() {
    for name in ["BZh9", "MZ", "PK00"] {
        assert_eq!(contents(&tar().file(name, "1").end(), |u| u), [format!("{name}=1")]);
    }
}

#[test]
fn pax_records_override_the_header_and_may_hold_newlines() {
    let records = [
        ("SCHILY.xattr.com.apple.provenance", "\n\n11 path=no\n"),
        ("path", "long"),
        ("size", "2"),
        ("mtime", "1234567890.25"),
    ];
    let archive = tar().pax(&records).raw(b'0', "short", b"12", |header| header.set_size(0));
    let (scratch, _) = unpacked(&archive.file("dir/next", "").dir("dir").end(), |u| u);
    let time =
        |name: &str| fs::metadata(scratch.join("out").join(name)).unwrap().modified().unwrap();
    assert_eq!(scratch.read("out/long"), "12");
    assert_eq!(time("long"), UNIX_EPOCH + Duration::from_millis(1_234_567_890_250));
    assert_eq!([time("dir"), time("dir/next")], [UNIX_EPOCH + Duration::from_secs(TIME); 2]);
}

#[test]
fn sparse_files_get_their_own_name_and_layout() {
    let size = ("GNU.sparse.size", "8");
    let [offset, len] = ["GNU.sparse.offset", "GNU.sparse.numbytes"];
    let name = ("GNU.sparse.name", "s");
    let archives = [
        tar().pax(&[size, (offset, "1"), (len, "2"), (offset, "5"), (len, "1")]).file("s", "abc"),
        tar().pax(&[size, ("GNU.sparse.map", "1,2,5,1,8,0"), name]).file("fake/s", "abc"),
        tar()
            .pax(&[("GNU.sparse.major", "1"), ("GNU.sparse.realsize", "8"), name])
            .file("fake/s", &format!("{:\0<512}abc", "2\n1\n2\n5\n1\n")),
    ];
    for archive in archives {
        assert_eq!(contents(&archive.end(), |u| u), ["s=\0ab\0\0c\0\0"]);
    }
    for map in ["1,2,2,1", "1,2,8,1", "1,2", "1,2,5", "18446744073709551615,3"] {
        let archive = tar().pax(&[size, ("GNU.sparse.map", map)]).file("s", "abc").end();
        refused(&archive, Failure::Damaged, "sparse");
    }
}
