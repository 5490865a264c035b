//! A partial download is dropped only when its bytes are known to be wrong or out of date.

use std::fs;

use surefoot_fetch::{Cancel, Failure, Fetch};
use surefoot_testkit::Scratch;

use crate::server::{Reply, Request, Server};
use crate::{assert_only, cut_and_then, cutting_once, direct, failure, interrupt, noise, sha256};

fn file() -> Vec<u8> {
    noise(1, 1000)
}

fn checked(fetch: Fetch) -> Fetch {
    fetch.sha256(sha256(file()))
}

/// Requires a fetch that meets `trouble` to fail so, and the next one to resume.
#[track_caller]
fn assert_survives(options: fn(Fetch) -> Fetch, trouble: fn() -> Reply, expected: Failure) {
    let server = cut_and_then(move |request| match request.header("x-trouble") {
        Some(_) => trouble(),
        None => Reply::file(request, &file(), "\"v1\""),
    });
    let (dir, fetch) = (Scratch::new(), options(server.fetch()));
    interrupt(&server, &dir.file("out", "old"));
    assert_eq!(failure(fetch.clone().header("X-Trouble", "1").to(dir.join("out"))), expected);
    assert_eq!(dir.read("out"), "old");
    assert_eq!(fetch.to(dir.join("out")).unwrap().received(), 600);
    assert_only(&dir, file());
}

#[test]
fn it_survives_every_refusal() {
    let troubles: [(fn() -> Reply, Failure); 10] = [
        (|| Reply::new(400, ""), Failure::Status(400)),
        (|| Reply::new(401, ""), Failure::Status(401)),
        (|| Reply::new(403, ""), Failure::Status(403)),
        (|| Reply::new(404, ""), Failure::Status(404)),
        (|| Reply::new(416, ""), Failure::Status(416)),
        (|| Reply::new(500, ""), Failure::Status(500)),
        (|| Reply::redirect("/file"), Failure::TooManyRedirects),
        (|| Reply::redirect("file:///"), Failure::BadRedirect),
        (|| Reply::ok("x").header("Transfer-Encoding", "gzip"), Failure::BadResponse),
        (|| Reply::ok(file()).header("ETag", "\"v1\"").cut_at(100), Failure::Connection),
    ];
    for (trouble, expected) in troubles {
        assert_survives(|fetch| fetch, trouble, expected);
        assert_survives(checked, trouble, expected);
    }
}

#[test]
fn it_survives_a_login_page() {
    for page in [Reply::login_page, || Reply::login_page().chunked()] {
        assert_survives(|fetch| fetch, page, Failure::BadResponse);
        assert_survives(checked, page, Failure::ChecksumMismatch);
    }
    assert_survives(checked, || Reply::login_page().cut_at(5), Failure::Connection);
    for page in [|| Reply::ok(""), || Reply::ok(noise(2, 1000)), || Reply::ok(noise(2, 300_000))] {
        assert_survives(checked, page, Failure::ChecksumMismatch);
    }
}

#[test]
fn a_web_page_can_still_be_a_new_version() {
    let tagged = cut_and_then(|_| Reply::login_page().header("ETag", "\"v2\""));
    let of_a_page = Server::new(|request| match request.number {
        0 => Reply::ok("\n<p>The first version").header("ETag", "\"v1\"").cut_at(10),
        _ => Reply::login_page(),
    });
    for server in [tagged, of_a_page] {
        let dir = Scratch::new();
        interrupt(&server, &dir.join("out"));
        server.fetch().to(dir.join("out")).unwrap();
        assert_only(&dir, "<html>Please log in</html>");
    }
}

#[test]
fn it_survives_a_failed_fetch_of_another_url() {
    let (server, dir) = (cutting_once(&file(), 400), Scratch::new());
    interrupt(&server, &dir.join("out"));
    let missing = Server::new(|_| Reply::new(404, ""));
    assert_eq!(failure(missing.fetch().to(dir.join("out"))), Failure::Status(404));
    #[cfg(any(feature = "rustls", feature = "native-tls"))]
    {
        let untrusted = Server::tls(|_| Reply::ok(""));
        assert_eq!(failure(checked(untrusted.fetch()).to(dir.join("out"))), Failure::Certificate);
    }
    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 600);
}

#[test]
#[cfg(unix)]
fn it_survives_a_full_disk() {
    use surefoot_testkit::Child;

    if let Some(argument) = Child::argument() {
        let (url, target) = argument.to_str().unwrap().split_once(' ').unwrap();
        surefoot_testkit::unix::limit_file_size(700);
        return assert_eq!(
            direct(url).to(target).unwrap_err().kind(),
            std::io::ErrorKind::FileTooLarge
        );
    }
    let (server, dir) = (cutting_once(&file(), 400), Scratch::new());
    interrupt(&server, &dir.join("out"));
    Child::spawn(format!("{} {}", server.url("/file"), dir.join("out").display())).join();
    assert!(server.fetch().to(dir.join("out")).unwrap().received() <= 600);
    assert_only(&dir, file());
}

#[test]
fn it_survives_a_rename_that_fails() {
    let (server, dir) = (Server::of(file()), Scratch::new());
    let block = || drop(dir.file("out/in-the-way", ""));
    let error = crate::sharing::pausing(server.fetch(), &dir.join("out"), block).unwrap_err();
    assert_eq!((Failure::of(&error), error.path()), (None, Some(&*dir.join("out"))));
    fs::remove_dir_all(dir.join("out")).unwrap();
    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 0);
    assert_only(&dir, file());
}

#[test]
fn a_checksum_resumes_from_any_url_whatever_its_tag() {
    let expired = Server::new(|request| Reply::file(request, &file(), "\"v1\"").cut_at(400));
    let fresh = Server::new(|request| Reply::file(request, &file(), "\"other\""));
    let [first, second] = [expired.url("/out?signature=1"), fresh.url("/out?signature=2")]
        .map(|url| checked(direct(url)).max_retries(0));
    for into_directory in [false, true] {
        let dir = Scratch::new();
        let run = |fetch: &Fetch| match into_directory {
            true => fetch.to_dir(dir.path()),
            false => fetch.to(dir.join("out")),
        };
        assert_eq!(failure(run(&first)), Failure::Connection);
        assert_eq!(run(&second).unwrap().received(), 600);
        assert_only(&dir, file());
    }
}

#[test]
fn another_checksum_is_another_file() {
    let (old, new, dir) = (cutting_once(&file(), 400), Server::of(noise(2, 1000)), Scratch::new());
    assert_eq!(
        failure(checked(old.fetch()).max_retries(0).to(dir.join("out"))),
        Failure::Connection
    );
    new.fetch().sha256(sha256(noise(2, 1000))).to(dir.join("out")).unwrap();
    assert_eq!(new.offsets(), [None]);
    assert_only(&dir, noise(2, 1000));
}

#[test]
fn bytes_that_were_joined_under_a_checksum_need_one_to_go_on() {
    let server = cut_and_then(|request| {
        let reply = Reply::file(request, &noise(2, 1000), "\"v2\"");
        if request.number == 1 { reply.cut_at(100) } else { reply }
    });
    let dir = Scratch::new();
    interrupt(&server, &dir.join("out"));
    assert_eq!(
        failure(checked(server.fetch()).max_retries(0).to(dir.join("out"))),
        Failure::Connection
    );
    server.fetch().to(dir.join("out")).unwrap();
    assert_eq!(server.offsets(), [None, Some(400), None]);
    assert_only(&dir, noise(2, 1000));
}

#[test]
fn a_whole_partial_with_the_checksum_needs_no_request() {
    let (server, dir, cancel) = (Server::of(file()), Scratch::new(), Cancel::new());
    let stopping = checked(server.fetch()).cancel(&cancel).progress(move |now| {
        if now.done() == 1000 {
            cancel.cancel();
        }
    });
    assert!(stopping.to(dir.join("out")).unwrap_err().is_cancelled());
    let fetched = checked(server.fetch()).to(dir.join("out")).unwrap();
    assert_eq!((fetched.received(), fetched.was_up_to_date(), fetched.url()), (0, false, None));
    assert_eq!(server.requests().len(), 1);
    assert_only(&dir, file());
}

#[test]
fn wrong_bytes_give_way_even_to_a_server_that_keeps_cutting() {
    for len in [300, 1000, 2000, 6 << 20] {
        let right = noise(2, len);
        let (checksum, step) = (sha256(&right), len / 5 * 4);
        let then = move |request: &Request| Reply::ranged(request, &right).cut_at(step);
        let (server, dir) = (cut_and_then(then), Scratch::new());
        interrupt(&server, &dir.join("out"));
        server.fetch().sha256(checksum).durable(false).to(dir.join("out")).unwrap();
        assert_only(&dir, noise(2, len));
    }
}

#[test]
fn random_misbehaviour_under_a_checksum_yields_the_file_or_an_error() {
    for seed in 0..60 {
        let server = Server::new(move |request| {
            let mut rng = fastrand::Rng::with_seed(seed * 1000 + request.number as u64);
            let reply = match rng.u8(..if request.number < 12 { 9 } else { 1 }) {
                0 => return Reply::ranged(request, &file()),
                1 => Reply::new(500, ""),
                2 => Reply::login_page(),
                3 => Reply::ok(file()),
                4 => Reply::ranged(request, &noise(2, 1000)),
                5 => Reply::ranged(request, &file()[..rng.usize(..1000)]),
                _ => Reply::ranged(request, &file()),
            };
            let reply = if rng.bool() { reply.chunked() } else { reply };
            reply.header("ETag", format!("\"{}\"", rng.u8(..2))).cut_at(rng.usize(..1200))
        });
        let (dir, fetch) = (Scratch::new(), checked(server.fetch()).durable(false));
        while let Err(error) = fetch.to(dir.join("out")) {
            assert!(
                Failure::of(&error).is_some() && server.requests().len() < 16,
                "{seed}: {error}"
            );
            assert!(!dir.join("out").exists());
        }
        assert_only(&dir, file());
    }
}
