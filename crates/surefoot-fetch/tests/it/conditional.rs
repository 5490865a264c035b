//! `if_changed`.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use surefoot_fetch::{Failure, Fetch};
use surefoot_testkit::Scratch;

use crate::server::{Reply, Request, Server};
use crate::{assert_only, direct, failure, noise, sha256};

const STORED: &str = ".surefoot-762069bc07a6e1b5df123a5ae7bd91c1.validator";
const EARLIER: &str = "Mon, 01 Jan 1990 00:00:00 GMT";
const LATER: &str = "Sat, 01 Jan 2000 00:00:00 GMT";

fn tagged(request: &Request, file: &[u8], etag: &str) -> Reply {
    match request.header("if-none-match") {
        Some(known) if known == etag => Reply::new(304, "").header("ETag", etag),
        _ => Reply::file(request, file, etag),
    }
}

fn steady() -> Server {
    Server::new(|request| tagged(request, b"hello world", "\"v1\""))
}

/// Returns whether `out` was up to date.
#[track_caller]
fn refresh(fetch: Fetch, dir: &Scratch) -> bool {
    fetch.if_changed(true).to(dir.join("out")).unwrap().was_up_to_date()
}

#[test]
fn only_a_changed_file_is_downloaded() {
    for form in ["\"{}\"", "W/\"{}\"", "{}"] {
        let version = Arc::new(AtomicU64::new(1));
        let served = version.clone();
        let server = Server::new(move |request| {
            let now = served.load(Ordering::SeqCst);
            tagged(request, &noise(now, 100), &form.replace("{}", &now.to_string()))
        });
        let dir = Scratch::new();
        for now in 1..3 {
            version.store(now, Ordering::SeqCst);
            assert!(!refresh(server.fetch(), &dir));
            let again = server.fetch().if_changed(true).to(dir.join("out")).unwrap();
            assert_eq!((again.was_up_to_date(), again.size(), again.received()), (true, 100, 0));
            assert_eq!(again.url(), Some(&*server.url("/file")));
            assert!(
                dir.names() == [STORED, "out"]
                    && fs::read(again.path()).unwrap() == noise(now, 100)
            );
        }
    }
}

#[test]
fn version_1_is_written_and_read_byte_for_byte() {
    const VERSION_1: &str = "surefoot-validator 1\n\
        url=d6a4c953db0429652ca5f0092e6d5bd5b1c3025e3181821ab74cd91a5214651e\n\
        source=713d33e333228b18222c2da32d03d61241c329a1f974fb66b071e7fb4cbffa1a\n\
        etag=\"v1\"\n\
        modified=\n\
        sha256=b94d27b9934d3e08a52e52d7da7dabfac484efe37a5380ee9088f7ace2efcde9\n\
        1c5d578e\n";
    let (proxy, written, read) = (steady(), Scratch::new(), Scratch::new());
    let fetch = direct("http://me:pass@127.0.0.1:0/file?key=1#top").proxy(proxy.url(""));
    refresh(fetch.clone(), &written);
    assert_eq!(written.read(STORED), VERSION_1);
    read.file("out", "hello world");
    read.file(STORED, VERSION_1);
    assert!(refresh(fetch, &read));
}

#[test]
fn a_date_is_used_only_if_no_change_can_share_it() {
    for (modified, date, is_used) in
        [(EARLIER, Some(LATER), true), (EARLIER, None, true), (LATER, Some(LATER), false)]
    {
        let server = Server::new(move |request| {
            let is_known = request.header("if-modified-since") == Some(modified);
            let reply = if is_known { Reply::new(304, "") } else { Reply::ok("body") };
            date.into_iter().fold(reply.header("Last-Modified", modified), |reply, date| {
                reply.header("Date", date)
            })
        });
        let dir = Scratch::new();
        assert_eq!([(); 2].map(|()| refresh(server.fetch(), &dir)), [false, is_used]);
    }
}

#[test]
fn any_edit_or_removal_causes_a_download() {
    let edits: [fn(&Path); 4] = [
        |out| fs::remove_file(out).unwrap(),
        |out| fs::write(out, "").unwrap(),
        |out| {
            let then = fs::metadata(out).unwrap().modified().unwrap();
            fs::write(out, "jello world").unwrap();
            File::options().write(true).open(out).unwrap().set_modified(then).unwrap();
        },
        |out| drop(Server::of("other").fetch().to(out)),
    ];
    let (server, dir) = (steady(), Scratch::new());
    refresh(server.fetch(), &dir);
    for edit in edits {
        edit(&dir.join("out"));
        assert!(!refresh(server.fetch(), &dir) && dir.read("out") == "hello world");
    }
    assert!(server.requests().iter().all(|request| request.header("if-none-match").is_none()));
}

#[test]
fn an_edit_during_the_request_causes_a_download() {
    let dir = Scratch::new();
    let out = dir.join("out");
    let server = Server::new(move |request| {
        if request.number == 1 {
            fs::write(&out, "edited").unwrap();
        }
        tagged(request, b"hello world", "\"v1\"")
    });
    assert_eq!([(); 2].map(|()| refresh(server.fetch(), &dir)), [false; 2]);
    assert_eq!(dir.read("out"), "hello world");
}

#[test]
fn a_damaged_validator_is_never_sent() {
    let (server, dir, client) = (steady(), Scratch::new(), surefoot_fetch::Client::new());
    refresh(server.fetch(), &dir);
    let good = fs::read(dir.join(STORED)).unwrap();
    for at in (0..good.len()).step_by(5) {
        let mut flipped = good.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped, &good[..at]] {
            dir.file(STORED, damaged);
            refresh(server.fetch().client(&client).durable(false), &dir);
        }
    }
    assert!(server.requests().iter().all(|request| request.header("if-none-match").is_none()));
}

#[test]
fn a_validator_means_nothing_at_another_url() {
    let server = Server::new(|request| match &*request.path {
        "/file" => Reply::redirect(["/a?signature=1", "/a?signature=2", "/b"][request.number / 2]),
        path => tagged(request, &path.as_bytes()[..2], "\"same\""),
    });
    let dir = Scratch::new();
    assert_eq!([(); 3].map(|()| refresh(server.fetch(), &dir)), [false, true, false]);
    assert!(!refresh(direct(server.url("/c")), &dir) && dir.read("out") == "/c");
}

#[test]
fn a_304_about_an_older_file_is_not_believed() {
    let server =
        Server::new(|request| match (request.number, request.header("if-modified-since")) {
            (0, _) => Reply::ok("new").header("Last-Modified", LATER),
            (_, Some(_)) => Reply::new(304, "").header("Last-Modified", EARLIER),
            (_, None) => Reply::ok("restored"),
        });
    let dir = Scratch::new();
    assert_eq!([(); 2].map(|()| refresh(server.fetch(), &dir)), [false; 2]);
    // That answer had no validator, so none is left.
    assert_only(&dir, "restored");
}

#[test]
fn a_304_that_nobody_asked_for_is_an_error() {
    let (server, dir) = (Server::new(|_| Reply::new(304, "")), Scratch::new());
    assert_eq!(
        failure(server.fetch().if_changed(true).to(dir.file("out", "old"))),
        Failure::Status(304)
    );
}

#[test]
fn an_interrupted_update_resumes_and_is_then_up_to_date() {
    let server = Server::new(|request| match request.number {
        0 => tagged(request, b"old", "\"v1\""),
        1 => tagged(request, &noise(2, 1000), "\"v2\"").cut_at(400),
        _ => tagged(request, &noise(2, 1000), "\"v2\""),
    });
    let (dir, fetch) = (Scratch::new(), server.fetch().if_changed(true).max_retries(0));
    refresh(fetch.clone(), &dir);
    assert_eq!(failure(fetch.to(dir.join("out"))), Failure::Connection);
    assert_eq!(fetch.to(dir.join("out")).unwrap().received(), 600);
    assert!(refresh(fetch, &dir));
}

#[test]
fn a_checksum_outweighs_a_validator() {
    let (server, dir) = (steady(), Scratch::new());
    refresh(server.fetch(), &dir);
    let other = server.fetch().if_changed(true).sha256(sha256("other"));
    assert_eq!(failure(other.to(dir.join("out"))), Failure::ChecksumMismatch);
}

#[test]
#[cfg(unix)]
fn the_validator_is_as_private_as_the_target_and_must_be_ours() {
    let (server, dir) = (steady(), Scratch::new());
    refresh(server.fetch().private(true), &dir);
    assert_eq!(surefoot_testkit::unix::mode(dir.join(STORED)), 0o600);
    if surefoot_testkit::unix::is_root() {
        std::os::unix::fs::chown(dir.join(STORED), Some(1), None).unwrap();
        assert_eq!([(); 2].map(|()| refresh(server.fetch(), &dir)), [false, true]);
    }
    fs::rename(dir.join(STORED), dir.join("planted")).unwrap();
    std::os::unix::fs::symlink("planted", dir.join(STORED)).unwrap();
    assert!(!refresh(server.fetch(), &dir) && dir.join(STORED).is_symlink());
}
