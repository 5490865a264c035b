//! Following redirects, and who sees which header.

use std::sync::{Arc, OnceLock};

use surefoot_fetch::Failure;

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_refused, cutting_once, direct, noise};

#[test]
fn follows_each_kind() {
    for status in [301, 302, 303, 307, 308] {
        let server = Server::new(move |request| match &*request.path {
            "/file" => Reply::redirect("a/b").status(status),
            "/a/b" => Reply::redirect(b"../caf\xe9 \xc3\xa9?q=%20#top"),
            path => Reply::ok(path),
        });
        assert_fetches(server.fetch(), "/caf%E9%20%C3%A9?q=%20");
    }
}

#[test]
fn headers_and_credentials_go_to_the_first_origin_only() {
    let home = Arc::new(OnceLock::<String>::new());
    let back = home.clone();
    let second = Server::new(move |request| match &*request.path {
        "/one" => Reply::redirect("/two"),
        _ => Reply::redirect(back.get().unwrap()),
    });
    let away = second.url("/one");
    let first = Server::new(move |request| match &*request.path {
        "/start?q" => Reply::redirect("/next"),
        "/next" => Reply::redirect(&away),
        _ => Reply::ok("body"),
    });
    home.set(first.url("/end")).unwrap();

    let url = first.url("/start?q").replace("//", "//me:p%40ss@");
    assert_fetches(direct(url).header("X-Key", "key").header("Cookie", "c=1"), "body");
    let seen = |server: &Server| -> Vec<[Option<String>; 4]> {
        let names = ["authorization", "x-key", "cookie", "referer"];
        let requests = server.requests();
        requests.iter().map(|one| names.map(|name| one.header(name).map(str::to_owned))).collect()
    };
    let all = [Some("Basic bWU6cEBzcw=="), Some("key"), Some("c=1"), None];
    assert_eq!(seen(&first), vec![all.map(|value| value.map(str::to_owned)); 3]);
    assert_eq!(seen(&second), vec![[None, None, None, None]; 2]);
}

#[test]
fn an_authorization_header_outweighs_the_urls_credentials() {
    let server = Server::new(|request| Reply::ok(request.header("authorization").unwrap()));
    let url = server.url("/").replace("//", "//me:pass@");
    assert_fetches(direct(url).header("Authorization", "Bearer t"), "Bearer t");
}

#[test]
fn twenty_are_followed_and_no_more() {
    let server = Server::new(|request| match request.path[1..].parse::<u32>().unwrap() {
        0 => Reply::ok("body"),
        left => Reply::redirect(format!("/{}", left - 1)),
    });
    assert_fetches(direct(server.url("/20")), "body");
    assert_fetches(direct(server.url("/21")).max_redirects(usize::MAX), "body");
    for fetch in [direct(server.url("/21")), direct(server.url("/1")).max_redirects(0)] {
        assert_eq!(Failure::of(&assert_refused(fetch)), Some(Failure::TooManyRedirects));
    }
}

#[test]
fn a_loop_is_not_retried() {
    let server = Server::new(|_| Reply::redirect("/file"));
    assert_eq!(Failure::of(&assert_refused(server.fetch())), Some(Failure::TooManyRedirects));
    assert_eq!(server.requests().len(), 21);
}

#[test]
fn one_that_leads_to_no_http_url_is_refused() {
    for to in [Some("file:///missing"), Some("http://["), None] {
        let server = Server::new(move |_| to.map_or(Reply::new(302, ""), Reply::redirect));
        assert_eq!(Failure::of(&assert_refused(server.fetch())), Some(Failure::BadRedirect));
    }
}

#[test]
fn a_resume_asks_for_a_fresh_signed_link() {
    let store = cutting_once(&noise(1, 1000), 400);
    let link = store.url("/blob");
    let front = Server::new(move |request| Reply::redirect(format!("{link}?{}", request.number)));
    assert_fetches(front.fetch(), noise(1, 1000));
    assert_eq!(store.offsets(), [None, Some(400)]);
    assert_eq!(store.requests()[1].path, "/blob?1");
}

#[test]
fn a_validator_means_nothing_at_another_url() {
    let server = Server::new(|request| match &*request.path {
        "/file" => Reply::redirect(if request.number == 0 { "/v1" } else { "/v2" }),
        "/v1" => Reply::file(request, &noise(1, 1000), "\"same\"").cut_at(400),
        _ => Reply::file(request, &noise(2, 1000), "\"same\""),
    });
    assert_fetches(server.fetch(), noise(2, 1000));
}
