//! Errors that can be told apart, and that keep secrets.

use std::error::Error as StdError;
use std::io::{self, ErrorKind};
use std::{fs, iter};

use surefoot_fetch::Failure;
use surefoot_testkit::Scratch;

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_refused, direct, noise};

#[test]
fn an_answer_that_is_not_the_file_is_final() {
    for (status, kind) in [
        (202, ErrorKind::Other),
        (204, ErrorKind::Other),
        (206, ErrorKind::Other),
        (300, ErrorKind::Other),
        (304, ErrorKind::Other),
        (400, ErrorKind::Other),
        (401, ErrorKind::PermissionDenied),
        (403, ErrorKind::PermissionDenied),
        (404, ErrorKind::NotFound),
        (410, ErrorKind::NotFound),
        (416, ErrorKind::Other),
        (999, ErrorKind::Other),
    ] {
        let server = Server::new(move |_| Reply::part(b"hello", 0, 2).status(status));
        let error = assert_refused(server.fetch());
        assert_eq!((Failure::of(&error), error.kind()), (Some(Failure::Status(status)), kind));
        assert_eq!(server.requests().len(), 1);
    }
}

#[test]
fn the_message_says_what_where_and_why() {
    let (server, dir) = (Server::new(|_| Reply::new(404, "")), Scratch::new());
    let (url, target) = (server.url("/file"), dir.join("out"));
    let error = server.fetch().to(&target).unwrap_err();
    let why = "the server answered 404 Not Found";
    assert_eq!(
        error.to_string(),
        format!(r#"cannot fetch {url} to "{}": {why}"#, target.display())
    );
    assert_eq!(error.path(), Some(&*target));
    assert_eq!(io::Error::from(error).kind(), ErrorKind::NotFound);
}

#[test]
fn only_http_urls_are_fetched() {
    let dir = Scratch::new();
    let local = dir.file("local", "private").display().to_string();
    let long = format!("http://127.0.0.1:0/{}", "x".repeat(70_000));
    for url in ["", "nonsense", "http://", "http://[", "ftp://127.0.0.1/", "data:,x", &local, &long]
        .map(str::to_owned)
        .into_iter()
        .chain([format!("file://{local}")])
    {
        let error = assert_refused(direct(&url));
        assert_eq!(Failure::of(&error), Some(Failure::BadUrl), "{url}");
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
    }
}

#[test]
#[cfg(not(any(feature = "rustls", feature = "native-tls")))]
fn https_names_the_missing_feature() {
    let error = assert_refused(direct(Server::of("").url("/").replace("http", "https")));
    assert_eq!(Failure::of(&error), Some(Failure::BadUrl));
    assert!(error.to_string().contains("`rustls`"), "{error}");
}

#[test]
fn a_bad_header_is_refused_before_any_request() {
    let server = Server::of("body");
    for (name, value) in [
        ("X-Key", "a\r\nX-Other: b"),
        ("X-Key", "a\n"),
        ("X-Key", "a\0"),
        ("X-Key\r\n", "a"),
        ("", "a"),
        ("Range", "bytes=1-"),
        ("if-range", "\"v1\""),
    ] {
        let error = assert_refused(server.fetch().header(name, value));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption), "{name:?}");
    }
    let crowded = (0..40_000).fold(server.fetch(), |fetch, n| fetch.header(format!("x-{n}"), ""));
    assert_eq!(Failure::of(&assert_refused(crowded)), Some(Failure::BadOption));
    assert!(server.requests().is_empty());
}

#[test]
fn the_cap_holds_with_or_without_a_length() {
    let stated = Server::new(|_| Reply::ok(noise(1, 1001)).stall_at(0));
    let endless = Server::new(|_| Reply::ok(noise(1, 1000)).repeated(1 << 20).chunked());
    for server in [stated, endless] {
        let error = assert_refused(server.fetch().max_size(1000));
        assert_eq!(Failure::of(&error), Some(Failure::TooLarge));
        assert_eq!((error.kind(), server.requests().len()), (ErrorKind::FileTooLarge, 1));
    }
    assert_fetches(Server::of(noise(1, 1000)).fetch().max_size(1000), noise(1, 1000));
}

#[test]
#[cfg(unix)]
fn a_full_disk_is_the_systems_error_and_is_not_retried() {
    surefoot_testkit::in_own_process(|| {
        surefoot_testkit::unix::limit_file_size(100_000);
        let server = Server::of(noise(1, 200_000));
        let dir = Scratch::new();
        let error = server.fetch().to(dir.file("out", "old")).unwrap_err();
        assert!(Failure::of(&error).is_none() && error.raw_os_error().is_some(), "{error}");
        assert_eq!((server.requests().len(), dir.read("out")), (1, "old".into()));
    });
}

#[test]
fn secrets_reach_no_error_no_debug_output_and_no_file() {
    let server = Server::new(|request| match request.path.split('?').next().unwrap() {
        "/cut" => Reply::file(request, &noise(1, 100), "\"v1\"").cut_at(10),
        "/cookie" => Reply::redirect("/cut").header("Set-Cookie", "id=hunter2"),
        "/mute" => Reply::hang_up(),
        "/loop" => Reply::redirect("/loop?key=hunter2"),
        "/ftp" => Reply::redirect("ftp://hunter2:hunter2@127.0.0.1/?hunter2"),
        "/signed" => Reply::redirect("/cut?signature=hunter2"),
        _ => Reply::new(404, "hunter2"),
    });
    let site = server.url("").replace("//", "//hunter2:hunter2@");
    let paths = ["cut", "cookie", "mute", "loop", "ftp", "signed", "missing"];
    let urls = paths.map(|path| format!("{site}/{path}?key=hunter2#hunter2"));
    let malformed =
        ["hunter2:hunter2@host/", "http://u:hunter2@[/?hunter2", "ftp://u:hunter2@host"];
    let fetches = urls.iter().map(String::as_str).chain(malformed).map(direct).chain([
        server.fetch().header("Authorization", "hunter2\n"),
        server.fetch().header("Authorization: hunter2", ""),
        server.fetch().mirror(&urls[0]),
        server.fetch().mirror(malformed[1]),
        server.fetch().proxy(&site),
        server.fetch().proxy("hunter2://me:hunter2@host"),
        server.fetch().proxy("http://me:hunter2"),
        server.fetch().client_certificate("hunter2", "-----BEGIN hunter2"),
    ]);
    for fetch in fetches {
        let (fetch, dir) = (fetch.header("X-Key", "hunter2").max_retries(0), Scratch::new());
        let mut seen = format!("{fetch:?} {fetch:#?}");
        for error in [fetch.to(dir.join("out")), fetch.to_dir(dir.path())].map(Result::unwrap_err) {
            for cause in iter::successors(Some(&error as &dyn StdError), |&cause| cause.source()) {
                seen += &format!("{cause} {cause:?}");
            }
        }
        for name in dir.names() {
            let content = fs::read(dir.join(&name)).unwrap();
            let content = String::from_utf8_lossy(&content);
            assert!(!content.contains("127.0.0.1"));
            seen += &format!("{name} {content}");
        }
        assert!(!seen.contains("hunter2"), "{seen}");
    }
}

#[test]
fn a_transfer_coding_is_refused_and_never_stored() {
    for coding in ["gzip, chunked", "Deflate,chunked", "gzip", "chunked, identity", "chunked,"] {
        let server =
            Server::new(move |_| Reply::ok("body").chunked().header("Transfer-Encoding", coding));
        let error = assert_refused(server.fetch());
        assert_eq!((Failure::of(&error), server.requests().len()), (Some(Failure::BadResponse), 1));
    }
    let twice = |first: &'static str| {
        Server::new(move |_| {
            Reply::ok("body")
                .chunked()
                .header("Transfer-Encoding", first)
                .also("Transfer-Encoding", "Chunked")
        })
    };
    assert_eq!(Failure::of(&assert_refused(twice("gzip").fetch())), Some(Failure::BadResponse));
    assert_fetches(twice("identity").fetch(), "body");
}

#[test]
fn an_error_after_a_redirect_names_that_host() {
    let replies: [fn() -> Reply; 3] =
        [|| Reply::new(403, ""), Reply::hang_up, || Reply::ok("body").cut_at(0)];
    for reply in replies {
        let store = Server::new(move |_| reply());
        let link = store.url("/hunter2?hunter2");
        let front = Server::new(move |_| Reply::redirect(&link));
        let message = assert_refused(front.fetch()).to_string();
        assert!(message.contains(&format!("after a redirect to {}, ", store.url(""))), "{message}");
        assert!(!message.contains("hunter2"), "{message}");
    }
}
