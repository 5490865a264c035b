//! The expected SHA-256.

use std::io::ErrorKind;

use surefoot_fetch::Failure;
use surefoot_testkit::Scratch;

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_only, assert_refused, cutting_once, interrupt, noise, sha256};

const HEX: &str = "2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824";
const SRI: &str = "sha256-LPJNul+wow4m6DsqxbninhsWHlwfp0JecwQzYpOLmCQ=";
const OTHER_SRI: &str = "sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=";

#[test]
fn takes_hex_and_subresource_integrity() {
    let (server, wrong) = (Server::of("hello"), Server::of("jello"));
    for text in [
        HEX,
        &HEX.to_uppercase(),
        &format!(" {HEX}\n"),
        SRI,
        SRI.trim_end_matches('='),
        &format!("{SRI}?option"),
        &format!("sha512-AAAA {OTHER_SRI}\t{SRI}"),
    ] {
        assert_fetches(server.fetch().sha256(text), "hello");
        let error = assert_refused(wrong.fetch().sha256(text));
        assert_eq!(Failure::of(&error), Some(Failure::ChecksumMismatch), "{text}");
    }
}

#[test]
fn a_malformed_checksum_is_refused_before_any_request() {
    let server = Server::of("hello");
    for text in [
        "",
        &HEX[1..],
        &format!("{HEX}0"),
        &format!("+{}", &HEX[1..]),
        &"é".repeat(32),
        "sha256-",
        "sha256-AAAA",
        "sha512-AAAA",
        &format!("{SRI} sha256-!"),
    ] {
        let error = assert_refused(server.fetch().sha256(text));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption), "{text}");
    }
    assert!(server.requests().is_empty());
}

#[test]
fn a_mismatch_names_both_and_is_not_retried() {
    let server = Server::of("jello");
    let error = assert_refused(server.fetch().sha256(SRI));
    assert_eq!(error.kind(), ErrorKind::InvalidData);
    assert!(error.to_string().ends_with(&format!("SHA-256 {HEX}, got {}", sha256("jello"))));
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn a_target_that_matches_needs_no_request() {
    let (server, dir) = (cutting_once(b"hello", 2), Scratch::new());
    interrupt(&server, &dir.join("out"));
    let fetched = server.fetch().sha256(HEX).to(dir.file("out", "hello")).unwrap();
    assert_eq!((fetched.was_up_to_date(), fetched.size(), fetched.received()), (true, 5, 0));
    assert_eq!(server.requests().len(), 1);
    assert_only(&dir, "hello");

    assert!(!server.fetch().sha256(HEX).to(dir.file("out", "jello")).unwrap().was_up_to_date());
    assert_only(&dir, "hello");
}

#[test]
fn a_checksum_stands_in_for_a_validator() {
    let server = Server::new(|request| Reply::ranged(request, &noise(1, 1000)).cut_at(400));
    let dir = Scratch::new();
    interrupt(&server, &dir.join("out"));
    server.fetch().sha256(sha256(noise(1, 1000))).to(dir.join("out")).unwrap();
    assert_only(&dir, noise(1, 1000));
    assert_eq!(server.offsets(), [None, Some(400), Some(800)]);
    assert_eq!(server.requests()[1].header("if-range"), None);
}

#[test]
fn a_resumed_file_that_fails_is_fetched_whole_once() {
    for (expected, fits) in [(2, true), (3, false)] {
        let server = Server::new(|request| match request.number {
            0 => Reply::ok(noise(1, 1000)).cut_at(400),
            _ => Reply::ranged(request, &noise(2, 1000)),
        });
        let fetch = server.fetch().sha256(sha256(noise(expected, 1000)));
        if fits {
            assert_fetches(fetch, noise(2, 1000));
        } else {
            assert_eq!(Failure::of(&assert_refused(fetch)), Some(Failure::ChecksumMismatch));
        }
        assert_eq!(server.offsets(), [None, Some(400), None]);
    }
}
