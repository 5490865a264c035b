//! What is tried again, how often and how soon.

use std::time::Duration;

use surefoot_fetch::Failure;
use surefoot_testkit::Scratch;

use crate::server::{Reply, Server};
use crate::{AGES, assert_fetches, assert_refused, failure, noise};

fn failing(times: usize, reply: impl Fn() -> Reply + Send + Sync + 'static) -> Server {
    Server::new(move |request| if request.number < times { reply() } else { Reply::ok("body") })
}

fn gaps(server: &Server) -> Vec<Duration> {
    server.requests().windows(2).map(|pair| pair[1].at - pair[0].at).collect()
}

#[test]
fn passing_troubles_are_retried() {
    for status in [408, 429, 500, 502, 503, 504, 599] {
        assert_fetches(failing(2, move || Reply::new(status, "sorry")).fetch(), "body");
    }
    assert_fetches(failing(2, Reply::hang_up).fetch(), "body");
    let stall = Duration::from_millis(300);
    assert_fetches(
        failing(1, Reply::silence).fetch().stall_timeout(stall).max_retries(100),
        "body",
    );
}

#[test]
fn the_limit_is_five_unless_set() {
    for (limit, requests) in [(None, 6), (Some(0), 1), (Some(2), 3), (Some(100), 101)] {
        let server = failing(usize::MAX, || Reply::new(503, ""));
        let fetch = limit.map_or(server.fetch(), |limit| server.fetch().max_retries(limit));
        assert_eq!(Failure::of(&assert_refused(fetch)), Some(Failure::Status(503)));
        assert_eq!(server.requests().len(), requests);
    }
}

#[test]
fn tries_that_get_further_are_free() {
    let server = Server::new(|request| match request.number % 2 {
        0 => Reply::file(request, &noise(1, 1000), "\"v1\"").cut_at(50),
        _ => Reply::new(503, ""),
    });
    assert_fetches(server.fetch().max_retries(1), noise(1, 1000));
    assert_eq!(server.requests().len(), 39);
}

#[test]
fn a_server_that_always_restarts_uses_up_the_retries() {
    let server = Server::new(|request| {
        let reply = Reply::file(request, &noise(1, 1000), &format!("\"{}\"", request.number));
        reply.cut_at(if request.number % 2 == 0 { 400 } else { 100 })
    });
    let result = server.fetch().max_retries(3).to(Scratch::new().join("out"));
    assert_eq!((failure(result), server.requests().len()), (Failure::Connection, 5));
}

#[test]
fn endless_tiny_progress_ends_at_the_deadline() {
    let server = Server::new(|request| Reply::file(request, &[7; 1 << 20], "\"v1\"").cut_at(1));
    let result = server.fetch().timeout(Duration::from_millis(300)).to(Scratch::new().join("out"));
    assert_eq!(failure(result), Failure::Deadline);
}

#[test]
fn the_delay_doubles_from_a_quarter_of_a_second() {
    let server = failing(3, || Reply::new(500, ""));
    assert_fetches(server.fetch().max_retry_delay(AGES), "body");
    for (gap, least) in gaps(&server).into_iter().zip([200, 400, 800]) {
        assert!(gap >= Duration::from_millis(least), "{gap:?}");
    }
}

#[test]
fn retry_after_is_honoured_in_both_forms() {
    for value in ["1", "Sun, 06 Nov 1994 08:49:38 GMT", "Sunday, 06-Nov-94 08:49:38 GMT"] {
        let server = failing(1, move || {
            let reply = Reply::new(429, "").header("Date", "Sun, 06 Nov 1994 08:49:37 GMT");
            reply.header("Retry-After", value)
        });
        assert_fetches(server.fetch().max_retry_delay(AGES), "body");
        assert!(gaps(&server)[0] >= Duration::from_secs(1), "{value}");
    }
}

#[test]
fn retry_after_is_capped_and_may_be_nonsense() {
    let past = "Sun, 06 Nov 1994 08:49:37 GMT";
    for value in ["86400", &"9".repeat(40), "Fri, 31 Dec 9999 23:59:59 GMT", past, "-1", "soon"] {
        let value = value.to_owned();
        let server = failing(1, move || Reply::new(503, "").header("Retry-After", &value));
        let fetch = server.fetch().max_retry_delay(Duration::from_millis(20)).timeout(AGES);
        assert_fetches(fetch, "body");
    }
}
