//! Decompressing leaves the old target or the whole new one.

use std::fs;
use std::io::ErrorKind::{
    FileTooLarge, InvalidData, InvalidInput, IsADirectory, NotFound, UnexpectedEof,
};
use std::io::Write;
use std::sync::mpsc;

use flate2::Compression;
use flate2::write::GzEncoder;
use surefoot_file::{Cancel, Gunzip, gunzip};
use surefoot_testkit::Scratch;

use crate::saved::assert_fails;

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn members_are_joined_and_padding_is_ignored() {
    let dir = Scratch::new();
    let archive =
        dir.file("a.gz", [gzip("one "), gzip(""), gzip("two"), vec![0; 200_000]].concat());
    assert_eq!(Gunzip::new(&archive).create_parents(true).to(dir.join("new/a")).unwrap(), 7);
    assert_eq!(dir.read("new/a"), "one two");
    assert_eq!(gunzip(dir.file("b.gz", gzip("")), dir.join("new/a")).unwrap(), 0);
    assert_eq!(dir.read("new/a"), "");
}

#[test]
fn a_bad_archive_leaves_the_target_alone() {
    let dir = Scratch::new();
    let (whole, target) = (gzip("some text, some more text"), dir.file("out", "old"));
    let fails = |content: &[u8], kind, cause| {
        let archive = dir.file("a.gz", content);
        assert_fails(gunzip(&archive, &target), &archive, kind, &[cause]);
        assert_eq!(
            (dir.read("out"), dir.names()),
            ("old".into(), vec!["a.gz".into(), "out".into()])
        );
    };
    fails(b"", UnexpectedEof, "empty");
    fails(b"<html>", InvalidData, "not a gzip archive");
    fails(&[0; 64], InvalidData, "not a gzip archive");
    for len in 1..whole.len() {
        fails(&whole[..len], UnexpectedEof, "truncated");
        fails(&[&whole, &whole[..len]].concat(), UnexpectedEof, "truncated");
    }
    for from_end in [1, 8] {
        let mut flipped = whole.clone();
        flipped[whole.len() - from_end] ^= 1;
        fails(&flipped, InvalidData, "damaged");
    }
    fails(&[&whole[..], b"junk"].concat(), InvalidData, "other data");
    fails(&[&whole[..], &[0; 9], &whole].concat(), InvalidData, "other data");
    assert_fails(gunzip(dir.join("no"), &target), &dir.join("no"), NotFound, &[]);
    assert_fails(gunzip(dir.path(), &target), dir.path(), IsADirectory, &[]);
}

#[test]
fn stray_bytes_after_the_archive_can_be_ignored_but_damage_cannot() {
    let dir = Scratch::new();
    let (whole, out, archive) =
        ([gzip("one "), gzip("two")].concat(), dir.join("out"), dir.join("a.gz"));
    let lenient = |after: &[u8]| {
        Gunzip::new(dir.file("a.gz", [&whole, after].concat())).ignore_trailing_bytes(true).to(&out)
    };
    for stray in [&b"\n"[..], b"<html>", b"\x1F\x00", b"\0\0junk", &[0xFF; 200_000]] {
        assert_eq!((lenient(stray).unwrap(), dir.read("out")), (7, "one two".into()));
        assert_fails(gunzip(&archive, &out), &archive, InvalidData, &["ignore_trailing_bytes"]);
    }
    assert_fails(lenient(&whole[..12]), &archive, UnexpectedEof, &["truncated"]);
    assert_fails(
        lenient(&[&[0; 9], &whole[..]].concat()),
        &archive,
        InvalidData,
        &["another archive"],
    );
}

#[test]
fn the_archive_is_not_its_own_target_under_any_name() {
    let dir = Scratch::new();
    let archive = dir.file("a.gz", gzip("text"));
    fs::hard_link(&archive, dir.join("hard")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("a.gz", dir.join("soft")).unwrap();
    for name in dir.names() {
        assert_fails(
            gunzip(&archive, dir.join(".").join(name)),
            &archive,
            InvalidInput,
            &["same file"],
        );
    }
    assert_eq!(fs::read(&archive).unwrap(), gzip("text"));
}

#[test]
fn the_size_cap_counts_every_member() {
    let dir = Scratch::new();
    let archive = dir.file("a.gz", gzip([0; 1000]).repeat(2));
    let capped = |max_size| Gunzip::new(&archive).max_size(max_size).to(dir.join("out"));
    assert_fails(capped(1999), &archive, FileTooLarge, &["1999 bytes", "max_size"]);
    assert_eq!(dir.names(), ["a.gz"]);
    assert_eq!(capped(2000).unwrap(), 2000);
}

#[test]
fn it_can_be_watched_and_stopped() {
    fn shareable<T: Send + Sync + Clone + std::fmt::Debug>(value: T) -> T {
        value
    }
    let dir = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let content: Vec<u8> = (0..400_000).map(|_| rng.u8(..)).collect();
    let archive = dir.file("a.gz", gzip(&content));
    let size = fs::metadata(&archive).unwrap().len();

    let cancel = Cancel::new();
    let stopping = shareable(Gunzip::new(&archive)).cancel(&cancel).progress(move |progress| {
        if progress.done() > size / 2 {
            cancel.cancel();
        }
    });
    assert!(stopping.to(dir.join("out")).unwrap_err().is_cancelled());
    assert_eq!(dir.names(), ["a.gz"]);

    let (sender, reports) = mpsc::channel();
    Gunzip::new(&archive)
        .progress(move |now| sender.send(now).unwrap())
        .to(dir.join("out"))
        .unwrap();
    let done: Vec<u64> = reports
        .iter()
        .inspect(|now| assert_eq!(now.total(), Some(size)))
        .map(|now| now.done())
        .collect();
    assert!(done.is_sorted() && done.len() > 2 && done.last() == Some(&size), "{done:?}");
    assert!(fs::read(dir.join("out")).unwrap() == content);
}

#[cfg(unix)]
#[test]
fn the_output_is_no_more_readable_than_the_archive() {
    use surefoot_testkit::unix::{chmod, mode, set_umask};
    surefoot_testkit::in_own_process(|| {
        set_umask(0o022);
        for (of_archive, new, existing) in
            [(0o600, 0o600, 0o700), (0o640, 0o640, 0o770), (0o444, 0o644, 0o775)]
        {
            let dir = Scratch::new();
            let (archive, old) = (dir.file("a.gz", gzip("secret")), dir.file("old", ""));
            chmod(&archive, of_archive);
            chmod(&old, 0o775);
            gunzip(&archive, dir.join("new")).unwrap();
            gunzip(&archive, &old).unwrap();
            assert_eq!((mode(dir.join("new")), mode(old)), (new, existing));
        }
    });
}

#[test]
fn a_large_archive_arrives_in_order_and_a_late_write_error_is_reported() {
    surefoot_testkit::in_own_process(|| {
        let dir = Scratch::new();
        let members: Vec<Vec<u8>> = (0..9).map(|byte| vec![byte; 300_001]).collect();
        let archive = dir.file("a.gz", members.iter().flat_map(gzip).collect::<Vec<u8>>());
        assert_eq!(gunzip(&archive, dir.join("a")).unwrap(), 2_700_009);
        assert!(std::fs::read(dir.join("a")).unwrap() == members.concat());
        #[cfg(unix)]
        for limit in [2_700_000, 600_000] {
            surefoot_testkit::unix::limit_file_size(limit);
            let error = gunzip(&archive, dir.join("b")).unwrap_err();
            assert_eq!(
                (error.kind(), dir.names().len()),
                (std::io::ErrorKind::FileTooLarge, 2),
                "{error}"
            );
        }
    });
}
