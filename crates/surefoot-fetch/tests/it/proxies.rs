//! Choosing a proxy, and what a proxy's refusal means. Real ones are in the interop suite.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use surefoot_fetch::{Failure, Fetch};
use surefoot_testkit::Child;

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_passes, assert_refused, child};

/// Answers with the credentials that it got.
fn echoing() -> Server {
    Server::new(|request| {
        let basic = request.header("proxy-authorization").map_or("", |basic| &basic[6..]);
        Reply::ok(STANDARD.decode(basic).unwrap())
    })
}

#[test]
fn an_address_is_read_as_curl_reads_it() {
    let (origin, proxy) = (Server::of("direct"), echoing());
    let host = proxy.url("").replace("http://", "");
    for (address, login) in [
        (format!(" {host}\n"), ""),
        (format!("HTTP://{host}/"), ""),
        (format!("me:pass@{host}"), "me:pass"),
        (format!("http://DOMAIN\\me:pass@{host}"), "DOMAIN\\me:pass"),
        (format!("http://DOMAIN%5Cme:p%40ss@{host}"), "DOMAIN\\me:p@ss"),
        (format!("http://me@corp:a b#/?:\u{e9}%@{host}"), "me@corp:a b#/?:\u{e9}%"),
    ] {
        assert_fetches(origin.fetch().proxy(&address), login);
    }
    assert!(origin.requests().is_empty());
}

#[test]
fn one_that_is_not_understood_is_an_error_and_never_ignored() {
    if let Some(url) = Child::argument() {
        let error = assert_refused(Fetch::new(url.to_str().unwrap()));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption));
        return assert!(error.to_string().contains("HTTP_PROXY or http_proxy"), "{error}");
    }
    let origin = Server::of("direct");
    for address in [
        "ftp://127.0.0.1:0",
        "http://",
        "socks5://",
        "127.0.0.1:port",
        "127.0.0.1:99999",
        "socks5://a{b",
        "\"127.0.0.1:0\"",
    ] {
        let error = assert_refused(origin.fetch().proxy(address));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption), "{address}");
        assert_passes(child(origin.url("/")).env("http_proxy", address));
    }
    assert!(origin.requests().is_empty());
}

#[test]
fn a_variable_matters_only_where_it_applies() {
    if let Some(argument) = Child::argument() {
        let (url, proxy) = argument.to_str().unwrap().split_once(' ').unwrap();
        assert_fetches(Fetch::new(url), "direct");
        assert_fetches(Fetch::new(url).use_system_proxy(true), "direct");
        return drop(assert_fetches(Fetch::new(url).proxy(proxy), ""));
    }
    let (origin, proxy) = (Server::of("direct"), echoing());
    let run = || child(format!("{} {}", origin.url("/"), proxy.url("")));
    assert_passes(run().env("HTTPS_PROXY", "ftp://127.0.0.1:0").env("HTTP_PROXY", ""));
    assert_passes(run().env("ALL_PROXY", "ftp://127.0.0.1:0").env("no_proxy", "*"));
    assert_passes(run().env("HTTP_PROXY", proxy.url("")).env("REQUEST_METHOD", "GET"));
}

#[test]
fn the_proxys_password_never_reaches_an_exempt_host() {
    if let Some(url) = Child::argument() {
        return drop(assert_fetches(Fetch::new(url.to_str().unwrap()), ""));
    }
    let exempt = echoing();
    let (away, port) = (exempt.url("/"), exempt.url("").replace("http://", ""));
    let proxy = Server::new(move |_| Reply::redirect(&away));
    let mut command = child("http://127.0.0.1:0/");
    assert_passes(
        command.env("HTTP_PROXY", proxy.url("").replace("//", "//me:pass@")).env("NO_PROXY", port),
    );
    assert_eq!((proxy.requests().len(), exempt.requests().len()), (1, 1));
}

#[test]
#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn a_refused_tunnel_is_retried_only_if_that_can_help() {
    let origin = Server::tls(|_| Reply::ok(""));
    for (status, expected, logins) in [
        (407, Failure::Status(407), 1),
        (401, Failure::Status(407), 2),
        (403, Failure::Status(403), 2),
        (502, Failure::Connection, 4),
    ] {
        let proxy = Server::new(move |_| Reply::new(status, ""));
        let fetch = origin.fetch().proxy(proxy.url("").replace("//", "//me:wrong@"));
        let error = assert_refused(fetch.max_retries(1));
        assert_eq!((Failure::of(&error), proxy.requests().len()), (Some(expected), logins));
        assert!(error.to_string().contains(&format!("the proxy {}, ", proxy.url(""))), "{error}");
        let is_tunnel = |path: &str| format!("https://{path}") == origin.url("");
        assert!(proxy.requests().iter().all(|one| one.method == "CONNECT" && is_tunnel(&one.path)));
    }
}

#[test]
#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn a_proxy_can_itself_use_https() {
    let (origin, proxy) = (Server::of("direct"), Server::tls(|request| Reply::ok(&*request.path)));
    let fetch = origin.fetch().proxy(proxy.url(""));
    assert_fetches(fetch.clone().root_certificate(crate::tls::ROOT), origin.url("/file"));
    assert_eq!(Failure::of(&assert_refused(fetch)), Some(Failure::Certificate));
}
