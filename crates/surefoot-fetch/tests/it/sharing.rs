//! Fetches side by side: on one client, to one target, and inside a runtime.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use surefoot_fetch::{Client, Failure, Fetch, Fetched, Result};
use surefoot_testkit::{Child, Scratch};

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_only, cutting_once, direct, failure, noise, sha256};

/// Runs `fetch`, and `meanwhile` once its first bytes are on disk.
pub(crate) fn pausing(fetch: Fetch, target: &Path, meanwhile: impl FnOnce()) -> Result<Fetched> {
    let ((pause, paused), (resume, resumed)) = (mpsc::channel(), mpsc::channel::<()>());
    let fetch = fetch.progress(move |now| {
        if now.done() > 0 {
            _ = pause.send(());
            _ = resumed.recv();
        }
    });
    thread::scope(|scope| {
        let fetching = scope.spawn(move || fetch.to(target));
        paused.recv().unwrap();
        meanwhile();
        drop(resume);
        fetching.join().unwrap()
    })
}

#[test]
fn a_client_reuses_its_connection() {
    let (server, client) = (Server::of("body"), Client::new());
    for _ in 0..10 {
        assert_fetches(server.fetch().client(&client), "body");
    }
    // A connection may be a moment late back in the pool.
    assert!(server.requests().iter().all(|request| request.connection < 5));
}

#[test]
fn a_paused_fetch_holds_up_no_other_on_its_client() {
    let (server, client, dir) = (Server::of(noise(1, 3 << 20)), Client::new(), Scratch::new());
    let fetch = server.fetch().client(&client);
    let other = || drop(assert_fetches(fetch.clone(), noise(1, 3 << 20)));
    pausing(fetch.clone(), &dir.join("out"), other).unwrap();
    assert_only(&dir, noise(1, 3 << 20));
}

#[test]
fn a_second_fetch_to_one_target_neither_waits_nor_mixes() {
    let (first, second) = (Server::of(noise(1, 2 << 20)), Server::of(noise(2, 1000)));
    let dir = Scratch::new();
    let meanwhile = || {
        second.fetch().to(dir.join("out")).unwrap();
        assert!(fs::read(dir.join("out")).unwrap() == noise(2, 1000));
    };
    pausing(first.fetch(), &dir.join("out"), meanwhile).unwrap();
    assert_only(&dir, noise(1, 2 << 20));
}

#[test]
fn threads_and_processes_racing_to_one_target_never_mix() {
    let race = |site: &str, target: &Path| {
        thread::scope(|scope| {
            for version in 0..3 {
                scope.spawn(move || {
                    for _ in 0..5 {
                        let fetch = direct(format!("{site}/{version}")).durable(false);
                        fetch.to(target).unwrap();
                        let found = fs::read(target).unwrap();
                        assert!((0..3).any(|version| found == noise(version, 100_000)));
                    }
                });
            }
        });
    };
    if let Some(argument) = Child::argument() {
        let (site, target) = argument.to_str().unwrap().split_once(' ').unwrap();
        return race(site, target.as_ref());
    }
    let server = Server::new(|request| {
        let file = noise(request.path[1..].parse().unwrap(), 100_000);
        Reply::file(request, &file, "\"same\"").cut_at(40_000)
    });
    let dir = Scratch::new();
    let argument = format!("{} {}", server.url(""), dir.join("out").display());
    [Child::spawn(&argument), Child::spawn(&argument)].into_iter().for_each(Child::join);
    assert_eq!(dir.names(), ["out"]);
}

#[test]
fn works_inside_a_tokio_runtime() {
    // More waits than tokio lets a task make without yielding.
    let server = Server::new(|_| Reply::ok([7; 400]).trickle(Duration::from_millis(1)));
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let fetch = server.fetch().max_retries(0);
    let task = runtime.spawn(async move {
        assert_fetches(fetch.clone(), [7; 400]);
        assert_fetches(fetch.client(&Client::new()), [7; 400]);
    });
    runtime.block_on(task).unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn no_thread_or_socket_outlives_a_fetch() {
    let Some(site) = Child::argument() else {
        let server = Server::new(|request| match &*request.path {
            "/good" => Reply::ok("body"),
            _ => Reply::silence(),
        });
        return Child::spawn(server.url("")).join();
    };
    let site = site.to_str().unwrap();
    let count =
        || ["task", "fd"].map(|of| fs::read_dir(format!("/proc/self/{of}")).unwrap().count());
    let before = count();
    assert_fetches(direct(format!("{site}/good")), "body");
    crate::assert_refused(direct(format!("{site}/silent")).timeout(Duration::from_millis(200)));
    assert_eq!(count()[1], before[1]);
    // A thread stays listed for a moment after it is joined.
    let started = std::time::Instant::now();
    while count() != before {
        assert!(started.elapsed() < crate::AGES);
        thread::yield_now();
    }
}

/// Starts `second` while `first` is paused, and lets `first` go on once `second` has had to wait.
fn queued(first: Fetch, second: Fetch, target: &Path) -> (Result<Fetched>, Fetched) {
    let second = second.wait_for_others(true);
    thread::scope(|scope| {
        let mut waiting = None;
        let first = pausing(first, target, || {
            let impatient = || second.clone().timeout(Duration::from_secs(1)).to(target);
            waiting = Some(scope.spawn(|| second.to(target)));
            assert_eq!(failure(impatient()), Failure::Deadline);
        });
        (first, waiting.unwrap().join().unwrap().unwrap())
    })
}

#[test]
fn a_fetch_that_waits_does_not_download_again() {
    let (server, dir) = (Server::of(noise(1, 1000)), Scratch::new());
    let (_, second) = queued(server.fetch(), server.fetch(), &dir.file("out", "old"));
    assert_eq!((second.was_up_to_date(), second.size()), (true, 1000));
    let other = direct(server.url("/other")).sha256(sha256(noise(1, 1000)));
    assert!(queued(server.fetch(), other, &dir.file("out", "old")).1.was_up_to_date());
    assert_eq!(server.requests().len(), 2);
    assert_only(&dir, noise(1, 1000));
}

#[test]
fn a_fetch_that_waits_for_another_file_gets_its_own() {
    let (first, second, dir) = (Server::of("first"), Server::of("second"), Scratch::new());
    for fetch in [second.fetch(), second.fetch().sha256(sha256("second"))] {
        queued(first.fetch(), fetch, &dir.file("out", "old")).0.unwrap();
        assert_only(&dir, "second");
    }
}

#[test]
fn a_fetch_that_waits_resumes_what_the_other_gave_up() {
    let (server, dir) = (cutting_once(&noise(1, 1000), 400), Scratch::new());
    let (first, second) = queued(server.fetch().max_retries(0), server.fetch(), &dir.join("out"));
    assert_eq!((failure(first), second.received()), (Failure::Connection, 600));
    assert_only(&dir, noise(1, 1000));
}
