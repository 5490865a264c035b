//! Against real servers and proxies. Run by `cargo xtask interop`, and not by `cargo test`.

mod daemon;
#[cfg(target_os = "linux")]
mod locks;
mod nginx;
mod proxies;

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use surefoot_fetch::{Cancel, Client, Failure, Fetch};
use surefoot_testkit::{Child, Scratch};

use crate::nginx::Nginx;

const SIZE: u64 = 8 << 20;

fn fetch(url: &str) -> Fetch {
    Fetch::new(url).use_proxy(false).root_certificate(include_str!("../certs/root.pem"))
}

fn version(seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; SIZE as usize];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Fetches `url`, which must give exactly `content`. Returns the bytes that it took.
#[track_caller]
fn finish(url: &str, dir: &Scratch, content: &[u8]) -> u64 {
    let fetched = fetch(url).max_retries(0).to(dir.join("out")).unwrap();
    assert!(dir.names() == ["out"] && fs::read(fetched.path()).unwrap() == content);
    fetched.received()
}

/// Starts nginx, or in the child of [`kill_midway`] fetches until it is killed.
fn start() -> Nginx {
    if let Some(argument) = Child::argument() {
        let (url, target) = argument.to_str().unwrap().split_once(' ').unwrap();
        let pausing = fetch(url).progress(|now| {
            if now.done() > SIZE / 4 {
                eprintln!("{}", now.done());
                thread::sleep(Duration::from_secs(60));
            }
        });
        panic!("not killed: {:?}", pausing.to(target));
    }
    let nginx = Nginx::start();
    nginx.publish(&version(1), 2);
    nginx
}

/// Kills a process in the middle of a fetch. Returns its directory and how far it got.
fn kill_midway(url: &str) -> (Scratch, u64) {
    let dir = Scratch::new();
    let mut command = Child::command(format!("{url} {}", dir.file("out", "old").display()));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let report = BufReader::new(child.stderr.as_mut().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(dir.read("out"), "old");
    (dir, report.unwrap().unwrap().parse().unwrap())
}

#[test]
fn resumes_after_the_client_is_killed() {
    let nginx = start();
    for (url, path) in [
        (nginx.http("/file"), "/file"),
        (nginx.https("/file"), "/file"),
        (nginx.http("/moved"), "/file"),
        (nginx.http("/dated"), "/dated"),
    ] {
        let (dir, done) = kill_midway(&url);
        assert_eq!(finish(&url, &dir, &version(1)), SIZE - done);
        nginx.expect_log(&format!("GET {path} 206 bytes={done}-"));
    }
}

#[test]
fn a_file_that_changed_in_between_arrives_whole() {
    let nginx = start();
    for path in ["/file", "/dated"] {
        nginx.publish(&version(1), 2);
        let (dir, done) = kill_midway(&nginx.http(path));
        nginx.publish(&version(2), 1);
        assert_eq!(finish(&nginx.http(path), &dir, &version(2)), SIZE);
        nginx.expect_log(&format!("GET {path} 200 bytes={done}-"));
    }
}

#[test]
fn starts_again_where_ranges_are_off() {
    let nginx = start();
    let (dir, _) = kill_midway(&nginx.http("/unranged"));
    assert_eq!(finish(&nginx.http("/unranged"), &dir, &version(1)), SIZE);
}

#[test]
fn a_complete_partial_is_finished_by_a_416() {
    let (nginx, dir, cancel) = (start(), Scratch::new(), Cancel::new());
    let stopping = fetch(&nginx.http("/file")).cancel(&cancel).progress(move |now| {
        if now.done() == SIZE {
            cancel.cancel();
        }
    });
    assert!(stopping.to(dir.join("out")).unwrap_err().is_cancelled());
    assert_eq!(finish(&nginx.http("/file"), &dir, &version(1)), 0);
    nginx.expect_log(&format!("GET /file 416 bytes={SIZE}-"));
}

#[test]
fn failures_are_told_apart() {
    let (nginx, dir) = (start(), Scratch::new());
    for (fetch, failure) in [
        (fetch(&nginx.http("/missing")), Failure::Status(404)),
        (fetch(&nginx.http("/loop")), Failure::TooManyRedirects),
        (fetch(&nginx.https("/insecure")), Failure::BadRedirect),
        (Fetch::new(nginx.https("/file")).use_proxy(false), Failure::Certificate),
    ] {
        let error = fetch.to(dir.file("out", "old")).unwrap_err();
        assert_eq!(Failure::of(&error), Some(failure), "{error}");
        assert!(dir.names() == ["out"] && dir.read("out") == "old");
    }
}

#[test]
fn a_304_leaves_the_file_alone() {
    let nginx = start();
    for path in ["/file", "/dated"] {
        let (dir, fetch) = (Scratch::new(), fetch(&nginx.https(path)).if_changed(true));
        // The second is older, as a file is that was restored from a backup.
        for seed in [1, 2] {
            nginx.publish(&version(seed), seed);
            let run = |()| fetch.to(dir.join("out")).unwrap().was_up_to_date();
            assert_eq!([(); 2].map(run), [false, true]);
            assert!(fs::read(dir.join("out")).unwrap() == version(seed));
        }
        nginx.expect_log(&format!("GET {path} 304 "));
    }
}

#[test]
fn https_uses_http2_only_with_the_feature() {
    let (nginx, dir) = (start(), Scratch::new());
    let secure = if cfg!(feature = "http2") { "HTTP/2.0" } else { "HTTP/1.1" };
    for (url, protocol) in [(nginx.https("/file"), secure), (nginx.http("/file"), "HTTP/1.1")] {
        assert_eq!(fetch(&url).to(dir.join("out")).unwrap().header("x-protocol"), Some(protocol));
    }
}

#[test]
fn paused_fetches_hold_up_no_other_on_their_connection() {
    fn nest(shared: Fetch, depth: usize) {
        let (dir, mut inner) = (Scratch::new(), (depth > 0).then(|| shared.clone()));
        let fetch =
            shared.progress(move |_| inner.take().map_or((), |inner| nest(inner, depth - 1)));
        assert!(fs::read(fetch.to(dir.join("out")).unwrap().path()).unwrap() == version(1));
    }
    let nginx = start();
    nest(fetch(&nginx.https("/file")).client(&Client::new()).max_retries(0).durable(false), 3);
}

#[test]
fn a_client_certificate_goes_to_the_first_origin_only() {
    let (nginx, dir) = (start(), Scratch::new());
    let both = [include_str!("../certs/client.pem"), include_str!("../certs/client.key")].concat();
    let run = |url: &str| fetch(url).client_certificate(&both, &both).to(dir.join("out"));
    assert_eq!(run(&nginx.mutual("/file")).unwrap().size(), SIZE);
    // nginx finishes the handshake, and then says that the certificate is missing.
    for refused in [run(&nginx.https("/mutual")), fetch(&nginx.mutual("/file")).to(dir.join("out"))]
    {
        assert_eq!(Failure::of(&refused.unwrap_err()), Some(Failure::Status(400)));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_under_32_mib() {
    let Some(url) = Child::argument() else {
        let nginx = start();
        fs::File::create(nginx.site("large")).unwrap().set_len(128 << 20).unwrap();
        return Child::spawn(nginx.https("/large")).join();
    };
    // The pause lets the server send all that it may.
    let mut pause = Duration::from_secs(1);
    let fetch =
        fetch(url.to_str().unwrap()).progress(move |_| thread::sleep(std::mem::take(&mut pause)));
    assert_eq!(fetch.durable(false).to(Scratch::new().join("out")).unwrap().size(), 128 << 20);
    let peak = surefoot_testkit::unix::peak_memory();
    assert!(peak < 32 << 20, "{peak}");
}
