//! Proxy variables, and a machine with no root certificates.

use surefoot_fetch::Fetch;
use surefoot_testkit::{Child, Scratch};

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_passes, child};

#[test]
fn proxy_variables_are_heeded_unless_turned_off() {
    if let Some(argument) = Child::argument() {
        let (url, expected) = argument.to_str().unwrap().split_once(' ').unwrap();
        assert_fetches(Fetch::new(url), expected);
        assert_fetches(Fetch::new(url).use_proxy(false), "direct");
        return;
    }
    let origin = Server::of("direct");
    let proxy = Server::new(|request| {
        Reply::ok(format!("{} {}", request.path, request.header("proxy-authorization").unwrap()))
    });
    let (url, through) = (origin.url("/file"), proxy.url("").replace("//", "//me:pass@"));
    for variable in ["HTTP_PROXY", "http_proxy", "ALL_PROXY"] {
        assert_passes(child(format!("{url} {url} Basic bWU6cGFzcw==")).env(variable, &through));
    }
    let mut exempt = child(format!("{url} direct"));
    assert_passes(exempt.env("HTTP_PROXY", &through).env("NO_PROXY", "127.0.0.1"));
}

#[test]
#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn a_proxy_for_https_sees_only_the_host() {
    if let Some(url) = Child::argument() {
        let fetch = Fetch::new(url.to_str().unwrap()).header("X-Key", "key").max_retries(0);
        return drop(crate::assert_refused(fetch));
    }
    let (origin, proxy) = (Server::tls(|_| Reply::ok("")), Server::new(|_| Reply::new(403, "")));
    assert_passes(child(origin.url("/file")).env("HTTPS_PROXY", proxy.url("")));
    let [request] = &proxy.requests()[..] else { panic!("not one request") };
    assert_eq!((&*request.method, request.header("x-key")), ("CONNECT", None));
    assert_eq!(format!("https://{}", request.path), origin.url(""));
}

#[test]
#[cfg(all(target_os = "linux", any(feature = "rustls", feature = "native-tls")))]
fn the_systems_roots_are_trusted_with_or_without_others() {
    if Child::argument().is_none() {
        let dir = Scratch::new();
        return assert_passes(
            child("").env("SSL_CERT_FILE", dir.file("all.pem", crate::tls::ROOT)),
        );
    }
    let server = Server::tls(|_| Reply::ok("secure"));
    assert_fetches(server.fetch(), "secure");
    // The server's own certificate issues nothing.
    assert_fetches(server.fetch().root_certificate(include_str!("../certs/server.pem")), "secure");
}

#[test]
fn a_machine_with_no_roots_still_fetches() {
    if Child::argument().is_none() {
        let dir = Scratch::new();
        let (file, empty) = (dir.file("none.pem", ""), dir.dir("none"));
        return assert_passes(child("").env("SSL_CERT_FILE", file).env("SSL_CERT_DIR", empty));
    }
    assert_fetches(Server::of("plain").fetch(), "plain");
    #[cfg(any(feature = "rustls", feature = "native-tls"))]
    {
        use surefoot_fetch::Failure;
        let server = Server::tls(|_| Reply::ok("secure"));
        assert_eq!(Failure::of(&crate::assert_refused(server.fetch())), Some(Failure::Certificate));
        assert_fetches(server.fetch().root_certificate(crate::tls::ROOT), "secure");
    }
}
