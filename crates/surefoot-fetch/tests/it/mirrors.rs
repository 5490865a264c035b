//! Other URLs for the same file.

use surefoot_fetch::Failure;

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_refused, cut_and_then, direct, noise, sha256};

fn dying() -> Server {
    cut_and_then(|_| Reply::new(404, ""))
}

#[test]
fn they_are_tried_in_turn_until_one_works() {
    let [missing, busy] = [404, 503].map(|status| Server::new(move |_| Reply::new(status, "")));
    let (good, spare) = (Server::of("body"), Server::of("spare"));
    let fetch = [&busy, &good, &spare]
        .iter()
        .fold(missing.fetch(), |fetch, next| fetch.mirror(next.url("/copy")));
    assert_eq!(assert_fetches(fetch.max_retries(2), "body").url(), Some(&*good.url("/copy")));
    assert_eq!([missing, busy, good, spare].map(|server| server.requests().len()), [1, 3, 1, 0]);
}

#[test]
fn their_bytes_are_joined_only_under_a_checksum() {
    // The tag is the same, but means nothing on another server.
    let mirror = Server::of(noise(2, 1000));
    let first = dying();
    assert_fetches(first.fetch().mirror(mirror.url("/file")), noise(2, 1000));
    assert_eq!(mirror.offsets(), [None]);

    let (first, mirror) =
        (dying(), Server::new(|request| Reply::file(request, &noise(1, 1000), "\"other\"")));
    let fetch = first.fetch().mirror(mirror.url("/file")).sha256(sha256(noise(1, 1000)));
    assert_eq!(assert_fetches(fetch, noise(1, 1000)).received(), 1000);
    assert_eq!(mirror.offsets(), [Some(400)]);
}

#[test]
fn wrong_bytes_give_way_to_the_next() {
    let (good, bad) = (Server::of(noise(2, 1000)), Server::of(noise(3, 1000)));
    let (half_bad, portal, large) =
        (dying(), Server::new(|_| Reply::login_page()), Server::of([0; 2000]));
    for first in [&bad, &half_bad, &portal, &large] {
        let fetch = first.fetch().mirror(good.url("/file")).max_size(1000);
        assert_fetches(fetch.sha256(sha256(noise(2, 1000))), noise(2, 1000));
    }
}

#[test]
fn a_bad_one_does_not_cost_the_bytes_that_came_before_it() {
    let bad_tail = [&noise(1, 1000)[..900], &[0; 100]].concat();
    let whole = bad_tail.clone();
    let unranged = Server::new(move |_| Reply::ok(&*whole));
    for bad in [Server::of(noise(3, 1000)), Server::of(bad_tail), unranged, Server::of([0; 500])] {
        let (first, good) = (dying(), Server::of(noise(1, 1000)));
        let fetch = first.fetch().mirror(bad.url("/file")).mirror(good.url("/file"));
        assert_fetches(fetch.sha256(sha256(noise(1, 1000))), noise(1, 1000));
        assert_eq!(good.offsets(), [Some(400)]);
    }
}

#[test]
fn one_that_keeps_cutting_still_replaces_bytes_that_are_wrong_only_at_their_end() {
    let mut right = noise(1, 1000);
    right[399] ^= 1;
    let served = right.clone();
    let (first, flaky) =
        (dying(), Server::new(move |request| Reply::ranged(request, &served).cut_at(100)));
    assert_fetches(first.fetch().mirror(flaky.url("/file")).sha256(sha256(&right)), &right);
}

#[test]
fn the_error_gives_every_cause() {
    let (missing, bad) = (Server::new(|_| Reply::new(404, "")), Server::of("jello"));
    let error = assert_refused(missing.fetch().mirror(bad.url("/copy")).sha256(sha256("hello")));
    assert_eq!(Failure::of(&error), Some(Failure::ChecksumMismatch));
    let expected =
        format!("404 Not Found; then, at the mirror {}: checksum mismatch", bad.url("/copy"));
    assert!(error.to_string().contains(&expected), "{error}");
}

#[test]
fn a_malformed_one_is_refused_before_any_request() {
    let server = Server::of("body");
    assert_eq!(
        Failure::of(&assert_refused(server.fetch().mirror("nonsense"))),
        Some(Failure::BadUrl)
    );
    assert!(server.requests().is_empty());
}

#[test]
fn each_gets_only_its_own_secrets() {
    let refusing = || Server::new(|_| Reply::new(403, "").header("Set-Cookie", "session=1"));
    let (first, second, third) = (refusing(), refusing(), Server::of("body"));
    let fetch = direct(first.url("/").replace("//", "//one:1@")).header("X-Key", "key");
    let fetch = fetch.mirror(second.url("/").replace("//", "//two:2@")).mirror(third.url("/"));
    assert_fetches(fetch, "body");
    for (server, expected) in [
        (first, [Some("Basic b25lOjE="), Some("key"), None]),
        (second, [Some("Basic dHdvOjI="), None, None]),
        (third, [None, None, None]),
    ] {
        let request = &server.requests()[0];
        assert_eq!(["authorization", "x-key", "cookie"].map(|name| request.header(name)), expected);
    }
}
