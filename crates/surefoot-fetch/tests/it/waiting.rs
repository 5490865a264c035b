//! Stalls, deadlines and cancelling.

use std::io::ErrorKind;
use std::thread;
use std::time::{Duration, Instant};

use surefoot_fetch::{Cancel, Failure};
use surefoot_testkit::Scratch;

use crate::server::{Reply, Server};
use crate::{AGES, assert_fetches, assert_only, assert_refused, failure, noise};

const MOMENT: Duration = Duration::from_millis(200);

/// Servers that keep a fetch waiting: for the headers, for the body and for a retry.
fn tiresome() -> [Server; 3] {
    let replies: [fn() -> Reply; 3] = [
        Reply::silence,
        || Reply::ok("body").stall_at(0),
        || Reply::new(503, "").header("Retry-After", "3600"),
    ];
    replies.map(|reply| Server::new(move |_| reply()))
}

#[test]
fn a_slow_server_is_not_a_silent_one() {
    let server = Server::new(|_| Reply::ok([7; 50]).trickle(Duration::from_millis(100)));
    assert_fetches(server.fetch().stall_timeout(Duration::from_secs(3)).max_retries(0), [7; 50]);
}

#[test]
fn silence_fails_and_keeps_the_partial() {
    let server = Server::new(|request| {
        let reply = Reply::file(request, &noise(1, 1000), "\"v1\"");
        if request.number == 0 { reply.stall_at(400) } else { reply }
    });
    let (dir, started, limit) = (Scratch::new(), Instant::now(), Duration::from_secs(2));
    let error = server.fetch().stall_timeout(limit).max_retries(0).to(dir.join("out")).unwrap_err();
    assert_eq!((Failure::of(&error), error.kind()), (Some(Failure::Stalled), ErrorKind::TimedOut));
    assert!((limit..AGES).contains(&started.elapsed()));

    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 600);
    assert_only(&dir, noise(1, 1000));
}

#[test]
fn a_cancel_ends_any_wait() {
    for server in tiresome() {
        let (cancel, started) = (Cancel::new(), Instant::now());
        let fetch = server.fetch().stall_timeout(AGES).max_retry_delay(AGES).cancel(&cancel);
        let fetching = thread::spawn(|| assert_refused(fetch));
        while server.requests().is_empty() {
            thread::sleep(MOMENT);
        }
        cancel.cancel();
        let error = fetching.join().unwrap();
        assert!(error.is_cancelled() && error.kind() != ErrorKind::Interrupted, "{error:?}");
        assert!(started.elapsed() < AGES);
    }
}

#[test]
fn a_deadline_ends_any_wait() {
    for server in tiresome() {
        let fetch = || server.fetch().stall_timeout(AGES).max_retry_delay(AGES);
        let started = Instant::now();
        let own = assert_refused(fetch().timeout(MOMENT));
        let cancels = assert_refused(fetch().cancel(&Cancel::after(MOMENT)));
        assert!(Failure::of(&own) == Some(Failure::Deadline) && cancels.is_cancelled());
        assert_eq!([own.kind(), cancels.kind()], [ErrorKind::TimedOut; 2]);
        assert!((2 * MOMENT..AGES).contains(&started.elapsed()));
    }
}

#[test]
fn a_deadline_ends_a_trickle() {
    let server = Server::new(|_| Reply::ok([7; 100_000]).trickle(Duration::from_millis(10)));
    let result = server.fetch().timeout(MOMENT).to(Scratch::new().join("out"));
    assert_eq!(failure(result), Failure::Deadline);
}

#[test]
fn a_cancel_beforehand_asks_for_nothing() {
    let (server, cancel) = (Server::of("body"), Cancel::new());
    cancel.cancel();
    assert!(assert_refused(server.fetch().cancel(&cancel)).is_cancelled());
    assert!(server.requests().is_empty());
}

#[test]
fn a_cancel_at_the_last_byte_keeps_the_old_target_and_the_partial() {
    let (server, dir, cancel) = (Server::of("new"), Scratch::new(), Cancel::new());
    let fetch = server.fetch().cancel(&cancel).progress(move |now| {
        if now.done() == 3 {
            cancel.cancel();
        }
    });
    assert!(fetch.to(dir.file("out", "old")).unwrap_err().is_cancelled());
    assert_eq!(dir.read("out"), "old");
    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 0);
    assert_only(&dir, "new");
}

#[test]
fn the_longest_limits_mean_none() {
    let server = Server::new(|_| Reply::ok("body").trickle(Duration::from_millis(5)));
    let fetch = server.fetch().timeout(Duration::MAX).stall_timeout(Duration::MAX);
    assert_fetches(fetch.max_retry_delay(Duration::MAX).max_retries(usize::MAX), "body");
}
