//! Partial downloads that the first release left behind. These tests stay for good.
//!
//! Each directory in `tests/released` was written by a build of commit 5496fda, whose download of
//! [`URL`] was cut after [`HELD`] bytes. Never edit them or write them again with newer code.

use std::fs;
use std::path::Path;

use surefoot_fetch::{Fetch, Fetched, Result};
use surefoot_testkit::{Child, Scratch, names};

use crate::server::{Reply, Request, Server};
use crate::{assert_only, assert_passes, child, sha256};

/// A record holds a hash of its URL, so the URL is fixed, and a proxy on any port answers for it.
const URL: &str = "http://127.0.0.1:0/out?key=1";
const HELD: usize = 1500;
const MODIFIED: &str = "Mon, 01 Jan 1990 00:00:00 GMT";

fn content() -> Vec<u8> {
    (0..400).flat_map(|line| format!("line {line:04}\n").into_bytes()).collect()
}

fn copy_of(fixture: &str) -> Scratch {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(fixture);
    let dir = Scratch::new();
    for name in names(&source) {
        dir.file(&name, fs::read(source.join(&name)).unwrap());
    }
    assert_eq!(dir.names().len(), 2);
    dir
}

/// Requires `finish` to complete the fixture with one request for the missing bytes.
fn assert_resumed(
    fixture: &str,
    headers: &'static [(&str, &str)],
    finish: fn(Fetch, &Scratch) -> Result<Fetched>,
) {
    if Child::argument().is_some() {
        let dir = copy_of(fixture);
        let fetched = finish(Fetch::new(URL).max_retries(0), &dir).unwrap();
        assert_eq!(fetched.received(), (content().len() - HELD) as u64);
        return assert_only(&dir, content());
    }
    let proxy = Server::new(move |request: &Request| {
        let reply = Reply::ranged(request, &content());
        headers.iter().fold(reply, |reply, (name, value)| reply.header(name, value))
    });
    assert_passes(child("").env("HTTP_PROXY", proxy.url("")));
    assert_eq!(proxy.offsets(), [Some(HELD)]);
}

#[test]
fn one_with_an_etag_is_resumed() {
    assert_resumed("etag", &[("ETag", "\"v1\"")], |fetch, dir| fetch.to(dir.join("out")));
}

#[test]
fn one_with_a_date_is_resumed() {
    assert_resumed("date", &[("Last-Modified", MODIFIED)], |fetch, dir| fetch.to(dir.join("out")));
}

#[test]
fn one_with_only_a_checksum_is_resumed() {
    assert_resumed("checksum", &[], |fetch, dir| {
        fetch.sha256(sha256(content())).to(dir.join("out"))
    });
}

#[test]
fn one_with_an_etag_and_a_checksum_is_resumed() {
    assert_resumed("etag-and-checksum", &[("ETag", "\"v1\"")], |fetch, dir| {
        fetch.sha256(sha256(content())).to(dir.join("out"))
    });
}

#[test]
fn one_in_a_directory_is_resumed() {
    assert_resumed("directory", &[("ETag", "\"v1\"")], |fetch, dir| fetch.to_dir(dir.path()));
}

#[test]
fn one_in_a_directory_is_resumed_with_a_checksum() {
    assert_resumed("directory", &[("ETag", "\"v1\"")], |fetch, dir| {
        fetch.sha256(sha256(content())).to_dir(dir.path())
    });
}
