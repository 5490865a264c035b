//! Cookies, which live for one call and one host.

use surefoot_fetch::Client;

use crate::assert_fetches;
use crate::server::{Reply, Server};

#[test]
fn a_link_that_wants_its_cookie_back_gets_it_for_one_call() {
    let server = Server::new(|request| match request.header("cookie") {
        Some(cookie) => Reply::ok(cookie),
        None => Reply::redirect("/file").header("Set-Cookie", "seen=1; Path=/; HttpOnly"),
    });
    let fetch = server.fetch().client(&Client::new());
    assert_fetches(fetch.clone(), "seen=1");
    assert_fetches(fetch, "seen=1");
    assert_eq!(server.requests().len(), 4);
}

#[test]
fn no_other_host_or_port_sees_one() {
    let other = Server::new(|request| Reply::ok(request.header("cookie").unwrap_or("none")));
    let away = other.url("/file");
    let server = Server::new(move |request| {
        let renamed = request.header("host").unwrap().replace("127.0.0.1", "localhost");
        let reply = match &*request.path {
            "/file" => Reply::redirect(format!("http://{renamed}/renamed")),
            _ => Reply::redirect(&away),
        };
        reply
            .also("Set-Cookie", "a=1; Domain=localhost")
            .also("Set-Cookie", "b=2; Domain=127.0.0.1")
    });
    assert_fetches(server.fetch(), "none");
    assert_eq!(server.requests()[1].header("cookie"), None);
}

#[test]
fn they_are_replaced_removed_and_joined_with_the_callers() {
    let server = Server::new(|request| {
        let cookies: &[&str] = match request.number {
            0 => &["a=1", "b=1", "c=1", "d=1; path=/fil", "e=1; Path=/file", "nonsense"],
            1 => &["a=2", "b=; Max-Age=0", "c=; expires=Thu, 01-Jan-1970 00:00:01 GMT"],
            _ => return Reply::ok(request.header("cookie").unwrap()),
        };
        cookies.iter().fold(Reply::redirect("/file"), |reply, one| reply.also("Set-Cookie", one))
    });
    assert_fetches(server.fetch().header("Cookie", "mine=1; a=0"), "mine=1; e=1; a=2");
}
