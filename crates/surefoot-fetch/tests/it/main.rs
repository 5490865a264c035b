//! The public API, against loopback servers.

mod basics;
mod checksums;
mod conditional;
mod cookies;
mod environment;
mod errors;
#[cfg(feature = "tokio")]
mod futures;
mod keeping;
mod mirrors;
mod names;
mod partials;
mod proxies;
mod redirects;
mod released;
mod resume;
mod retries;
mod server;
mod sharing;
#[cfg(unix)]
mod targets;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod tls;
mod waiting;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sha2::{Digest, Sha256};
use surefoot_fetch::{Failure, Fetch, Fetched, Result};
use surefoot_testkit::{Child, Scratch};

use crate::server::{Reply, Request, Server};

/// Far longer than anything here should take, even on a busy machine.
const AGES: Duration = Duration::from_secs(60);

/// A fetch that ignores the environment's proxy and retries without delay.
fn direct(url: impl AsRef<str>) -> Fetch {
    Fetch::new(url).use_proxy(false).max_retry_delay(Duration::ZERO)
}

/// Bytes in which any wrong join shows.
fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[track_caller]
fn failure(result: Result<Fetched>) -> Failure {
    let error = result.unwrap_err();
    Failure::of(&error).unwrap_or_else(|| panic!("no failure behind {error:?}"))
}

/// Fails unless `dir` holds only `out`, with this content.
#[track_caller]
fn assert_only(dir: &Scratch, content: impl AsRef<[u8]>) {
    assert_eq!(dir.names(), ["out"]);
    assert!(fs::read(dir.join("out")).unwrap() == content.as_ref(), "wrong content");
}

/// Runs `fetch` to a new `out`, which must end up alone and with this content.
#[track_caller]
fn assert_fetches(fetch: Fetch, content: impl AsRef<[u8]>) -> Fetched {
    let dir = Scratch::new();
    let fetched = fetch.to(dir.join("out")).unwrap();
    assert_only(&dir, content);
    fetched
}

/// Runs `fetch` over an old file, which must be left alone and intact.
#[track_caller]
fn assert_refused(fetch: Fetch) -> surefoot_fetch::Error {
    let dir = Scratch::new();
    let error = fetch.to(dir.file("out", "old")).unwrap_err();
    assert_only(&dir, "old");
    error
}

/// A server of `file` that cuts its first answer after `cut` bytes.
fn cutting_once(file: &[u8], cut: usize) -> Server {
    let file = file.to_vec();
    Server::new(move |request| {
        let reply = Reply::file(request, &file, "\"v1\"");
        if request.number == 0 { reply.cut_at(cut) } else { reply }
    })
}

/// A server that cuts its first answer of `noise(1, 1000)` after 400 bytes, and then says `then`.
fn cut_and_then(then: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Server {
    Server::new(move |request| match request.number {
        0 => Reply::file(request, &noise(1, 1000), "\"v1\"").cut_at(400),
        _ => then(request),
    })
}

/// Makes one try that is cut short, and returns the partial file and its record.
#[track_caller]
fn interrupt(server: &Server, target: &Path) -> (PathBuf, PathBuf) {
    assert_eq!(failure(server.fetch().max_retries(0).to(target)), Failure::Connection);
    let key = &sha256(target.file_name().unwrap().as_encoded_bytes())[..32];
    let beside = |ext: &str| target.with_file_name(format!(".surefoot-{key}.{ext}"));
    (beside("part"), beside("resume"))
}

/// This test in a child process that has no proxy variables.
fn child(argument: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Child::command(argument);
    for name in ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY", "REQUEST_METHOD"] {
        command.env_remove(name).env_remove(name.to_lowercase());
    }
    command
}

#[track_caller]
fn assert_passes(child: &mut Command) {
    let output = child.output().unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|out| String::from_utf8_lossy(out));
    assert!(output.status.success() && stdout.contains("1 passed"), "{stdout}\n{stderr}");
}

/// Runs `body` where the free functions, which heed proxy variables, reach loopback.
fn without_proxy(body: impl FnOnce()) {
    match Child::argument() {
        Some(_) => body(),
        None => assert_passes(&mut child("alone")),
    }
}
