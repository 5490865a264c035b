//! Downloads that go well.

use std::fmt::Debug;
use std::fs;
use std::io::ErrorKind;
use std::sync::mpsc;

use surefoot_fetch::{
    Client, Failure, Fetch, Fetched, Progress, fetch, replace_from_file, replace_from_url,
};
use surefoot_testkit::Scratch;

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_only, cutting_once, direct, noise, without_proxy};

#[test]
fn fetch_saves_the_body_and_a_404_leaves_it() {
    without_proxy(|| {
        let (found, missing) =
            (Server::of("random file content"), Server::new(|_| Reply::new(404, "")));
        let dir = Scratch::new();
        let fetched = fetch(found.url(""), dir.join("out")).unwrap();
        assert_eq!((fetched.path(), fetched.size()), (&*dir.join("out"), 19));
        let error = fetch(missing.url(""), dir.join("out")).unwrap_err();
        assert!(error.to_string().ends_with("404 Not Found"), "{error}");
        assert_only(&dir, "random file content");
    });
}

#[test]
fn replacers_take_a_read_only_file_and_keep_its_mode() {
    without_proxy(|| {
        let (server, dir, other) = (Server::of("something random"), Scratch::new(), Scratch::new());
        let target = dir.file("out", "");
        let mut permissions = fs::metadata(&target).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&target, permissions.clone()).unwrap();

        assert_eq!(replace_from_url(server.url(""), &target).unwrap().size(), 16);
        assert_only(&dir, "something random");
        assert_eq!(fs::metadata(&target).unwrap().permissions(), permissions);

        assert_eq!(replace_from_file(other.file("new", "local"), &target).unwrap(), 5);
        assert_only(&dir, "local");
        assert_eq!(fs::metadata(&target).unwrap().permissions(), permissions);
        assert_eq!(other.read("new"), "local");
    });
}

#[test]
fn replacers_need_a_target() {
    let (server, dir, other) = (Server::of("new"), Scratch::new(), Scratch::new());
    let by_url = server.fetch().create_parents(true).replace(dir.join("sub/out")).unwrap_err();
    let by_file = replace_from_file(other.file("new", "new"), dir.join("out")).unwrap_err();
    assert_eq!([by_url.kind(), by_file.kind()], [ErrorKind::NotFound; 2]);
    assert!(dir.names().is_empty() && server.requests().is_empty());
}

#[test]
fn replace_from_a_bad_file_changes_nothing() {
    let (dir, other) = (Scratch::new(), Scratch::new());
    let target = dir.file("out", "old");
    for from in [&other.join("missing"), other.path(), &target] {
        replace_from_file(from, &target).unwrap_err();
        assert_only(&dir, "old");
    }
}

#[test]
fn sends_one_get_for_the_bytes_as_stored() {
    let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xcb\xc8\x04\0\xac\x2a\x93\xd8\x02\0\0\0";
    let server = Server::new(|_| Reply::ok(*gzip).header("Content-Encoding", "gzip"));
    assert_fetches(server.fetch().sha256(crate::sha256(gzip)), gzip);
    let [request] = &server.requests()[..] else { panic!("not one request") };
    assert_eq!((&*request.method, request.header("accept-encoding")), ("GET", Some("identity")));
    assert!(request.header("user-agent").unwrap().starts_with("surefoot-fetch/"));
}

#[test]
fn the_callers_headers_replace_the_defaults() {
    let server = Server::of("body");
    let fetch = server.fetch().header("User-Agent", "mine").header("Accept-Encoding", "gzip");
    assert_fetches(fetch, "body");
    let request = &server.requests()[0];
    assert_eq!(request.header("user-agent"), Some("mine"));
    assert_eq!(request.header("accept-encoding"), Some("gzip"));
}

#[test]
fn takes_any_framing_and_any_size() {
    for len in [0, 1, 300_000] {
        for framing in [|reply| reply, Reply::chunked, Reply::until_close] {
            let server = Server::new(move |_| framing(Reply::ok(noise(1, len))));
            let fetched = assert_fetches(server.fetch().durable(false), noise(1, len));
            assert_eq!((fetched.size(), fetched.received()), (len as u64, len as u64));
        }
    }
}

#[test]
fn takes_the_sloppy_headers_that_curl_takes() {
    let sloppy: [fn(Reply) -> Reply; 5] = [
        |reply| reply.header("Cache Control", "none"),
        |reply| reply.header("X-Odd", "a\r\nno colon here"),
        |reply| reply.header("X-Odd", "a\x01b").header("X-\u{e9}", "b"),
        |reply| reply.without("Content-Length").header("Content-Length ", "4"),
        |reply| (0..500).fold(reply, |reply, _| reply.also("Link", "<a>")),
    ];
    for spoil in sloppy {
        assert_fetches(
            Server::new(move |_| spoil(Reply::ok("body"))).fetch().max_retries(0),
            "body",
        );
    }
}

#[test]
fn tells_the_final_url_and_headers() {
    let server = Server::new(|request| match &*request.path {
        "/file" => Reply::redirect("/real?key=hunter2#top").header("X-Hop", "first"),
        _ => Reply::ok("body").also("Set-Cookie", "a=hunter2").also("Set-Cookie", b"b=\xff"),
    });
    let fetched = assert_fetches(direct(server.url("/file").replace("//", "//me:pass@")), "body");
    assert_eq!(fetched.url(), Some(&*server.url("/real?key=hunter2")));
    assert_eq!((fetched.header("SET-COOKIE"), fetched.header("x-hop")), (Some("a=hunter2"), None));
    assert!(fetched.headers().any(|header| header == ("set-cookie", b"b=\xff")));
    assert!(!format!("{fetched:?}").contains("hunter2"));
}

#[test]
fn an_unrelated_target_is_not_taken_for_a_partial() {
    let (server, dir) = (Server::of(noise(1, 5000)), Scratch::new());
    server.fetch().to(dir.file("out", noise(2, 1024))).unwrap();
    assert_only(&dir, noise(1, 5000));
    assert_eq!(server.offsets(), [None]);
}

#[test]
fn downloads_twice_through_a_redirect_with_no_length() {
    let server = Server::new(|request| match &*request.path {
        "/file" => Reply::redirect("/real"),
        _ => Reply::ok("archive").until_close(),
    });
    let dir = Scratch::new();
    for _ in 0..2 {
        server.fetch().to(dir.join("out")).unwrap();
        assert_only(&dir, "archive");
    }
}

#[test]
fn makes_parents_only_when_asked() {
    let (server, dir) = (Server::of("body"), Scratch::new());
    let error = server.fetch().to(dir.join("a/b/out")).unwrap_err();
    assert_eq!((error.kind(), Failure::of(&error)), (ErrorKind::NotFound, None));
    direct("nonsense").create_parents(true).to(dir.join("a/b/out")).unwrap_err();
    assert!(dir.names().is_empty() && server.requests().is_empty());

    server.fetch().create_parents(true).to(dir.join("a/b/out")).unwrap();
    server.fetch().create_parents(true).to_dir(dir.join("c/d")).unwrap();
    assert_eq!([dir.read("a/b/out"), dir.read("c/d/file")], ["body"; 2]);
}

#[test]
fn a_directory_is_refused_before_any_request() {
    let (server, dir) = (Server::of("body"), Scratch::new());
    assert_eq!(server.fetch().to(dir.dir("sub")).unwrap_err().kind(), ErrorKind::IsADirectory);
    server.fetch().to("").unwrap_err();
    server.fetch().to_dir("").unwrap_err();
    server.fetch().to(dir.join("new/")).unwrap_err();
    assert!(dir.names() == ["sub"] && server.requests().is_empty());
}

#[test]
fn progress_runs_from_nothing_to_the_whole_across_a_resume() {
    let file = noise(1, 500_000);
    let server = cutting_once(&file, 200_000);
    let (sender, reports) = mpsc::channel();
    assert_fetches(server.fetch().progress(move |now| sender.send(now).unwrap()), &file);
    let reports: Vec<Progress> = reports.iter().collect();
    assert_eq!(reports.first(), Some(&Progress::new(0, Some(500_000))));
    assert_eq!(reports.last(), Some(&Progress::new(500_000, Some(500_000))));
    assert!(reports.is_sorted_by_key(|report| report.done()));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_follow_the_size() {
    surefoot_testkit::in_own_process(|| {
        let server = Server::new(|_| Reply::ok(noise(1, 1 << 16)).repeated(2048));
        let dir = Scratch::new();
        let fetched = server.fetch().durable(false).to(dir.join("out")).unwrap();
        assert_eq!(fs::metadata(fetched.path()).unwrap().len(), 128 << 20);
        assert!(surefoot_testkit::unix::peak_memory() < 32 << 20);
    });
}

#[test]
fn types_cross_threads() {
    fn check<T: Clone + Debug + Send + Sync + 'static>() {}
    check::<(Client, Failure, Fetch, Fetched)>();
    fn unwinds<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe + Unpin>() {}
    unwinds::<(Client, Failure, Fetch, Fetched)>();
}
