//! The expected checksum.

use std::io::ErrorKind;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256, Sha384, Sha512};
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

#[test]
fn takes_each_algorithm_in_each_spelling() {
    let (server, wrong) = (Server::of("hello"), Server::of("jello"));
    for (bits, digest) in [
        (256, Sha256::digest("hello").to_vec()),
        (384, Sha384::digest("hello").to_vec()),
        (512, Sha512::digest("hello").to_vec()),
    ] {
        let hex: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        for text in [
            format!("sha{bits}:{hex}"),
            format!("SHA-{bits}:{}\r\n", hex.to_uppercase()),
            format!("\u{feff}sha{bits}={hex}"),
            format!("md5-AAAA sha{bits}-{}", STANDARD.encode(&digest)),
            hex,
        ] {
            assert_fetches(server.fetch().checksum(&text), "hello");
            let error = assert_refused(wrong.fetch().checksum(&text));
            assert!(error.to_string().contains(&format!("expected SHA-{bits} ")), "{error}");
            let dir = Scratch::new();
            assert!(
                wrong
                    .fetch()
                    .checksum(&text)
                    .to(dir.file("out", "hello"))
                    .unwrap()
                    .was_up_to_date()
            );
        }
    }
}

#[test]
fn only_the_strongest_algorithm_of_a_list_counts() {
    let (server, strong) =
        (Server::of("hello"), |text: &str| STANDARD.encode(Sha512::digest(text)));
    assert_fetches(
        server.fetch().checksum(format!("{OTHER_SRI} sha512-{}", strong("hello"))),
        "hello",
    );
    let error =
        assert_refused(server.fetch().checksum(format!("sha512-{} {SRI}", strong("jello"))));
    assert_eq!(Failure::of(&error), Some(Failure::ChecksumMismatch));
}

#[test]
fn a_weak_or_mislabelled_checksum_is_refused() {
    let server = Server::of("hello");
    for text in [
        &HEX[..32],
        &HEX[..40],
        "md5:00",
        "sha512:",
        &format!("sha512:{HEX}"),
        &format!("{SRI} sha512-AAAA"),
    ] {
        let error = assert_refused(server.fetch().checksum(text));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption), "{text}");
    }
    assert!(server.requests().is_empty());
}
