//! https.

use surefoot_fetch::{Client, Failure};

use crate::server::{Reply, Server};
use crate::{assert_fetches, assert_refused, direct, noise};

pub(crate) const ROOT: &str = include_str!("../certs/root.pem");

#[test]
fn an_extra_root_is_trusted_and_a_cut_is_resumed() {
    let file = noise(1, 100_000);
    let server = Server::tls(move |request| Reply::file(request, &file, "\"v1\"").cut_at(60_000));
    assert_fetches(server.fetch().root_certificate(ROOT), noise(1, 100_000));
    assert_eq!(server.offsets()[..2], [None, Some(60_000)]);
}

#[test]
fn an_untrusted_certificate_is_final() {
    let server = Server::tls(|_| Reply::ok("body"));
    let misnamed = direct(server.url("/").replace("127.0.0.1", "localhost")).root_certificate(ROOT);
    for fetch in [server.fetch(), misnamed] {
        let error = assert_refused(fetch.max_retries(usize::MAX).timeout(crate::AGES));
        assert_eq!(Failure::of(&error), Some(Failure::Certificate), "{error}");
    }
    assert!(server.requests().is_empty());
}

#[test]
fn trust_does_not_spread_through_a_shared_client() {
    let (server, client) = (Server::tls(|_| Reply::ok("body")), Client::new());
    assert_fetches(server.fetch().client(&client).root_certificate(ROOT), "body");
    let error = assert_refused(server.fetch().client(&client));
    assert_eq!(Failure::of(&error), Some(Failure::Certificate));
}

#[test]
fn a_root_may_have_been_saved_on_windows() {
    let (server, saved) = (Server::tls(|_| Reply::ok("body")), ROOT.replace('\n', "\r\n"));
    assert_fetches(server.fetch().root_certificate(format!("\u{feff}{saved}")), "body");
}

#[test]
fn a_malformed_root_is_refused() {
    let server = Server::tls(|_| Reply::ok("body"));
    let empty = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
    for pem in ["", "nonsense", &ROOT[..200], empty] {
        let error = assert_refused(server.fetch().root_certificate(pem));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption), "{error}");
    }
}

#[test]
fn https_never_falls_to_http() {
    let plain = Server::of("body");
    let down = plain.url("/file");
    let secure = Server::tls(move |_| Reply::redirect(&down));
    let up = secure.url("/file");
    let front = Server::new(move |_| Reply::redirect(&up));
    for server in [&secure, &front] {
        let error = assert_refused(server.fetch().root_certificate(ROOT));
        assert_eq!(Failure::of(&error), Some(Failure::BadRedirect));
    }
    assert!(plain.requests().is_empty());
}

#[test]
fn a_handshake_that_is_cut_is_a_broken_connection() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let fetch = direct(format!("https://{}/", listener.local_addr().unwrap())).max_retries(2);
    let server = std::thread::spawn(move || listener.incoming().take(3).for_each(drop));
    assert_eq!(Failure::of(&assert_refused(fetch)), Some(Failure::Connection));
    server.join().unwrap();
}

#[test]
fn a_self_signed_certificate_can_be_its_own_root() {
    const OWN: &[u8] = include_bytes!("../certs/self-signed.pem");
    const EXPIRED: &[u8] = include_bytes!("../certs/expired.pem");
    let [server, expired] = [OWN, EXPIRED].map(|own| Server::tls_as(own, |_| Reply::ok("body")));
    assert_fetches(server.fetch().root_certificate(OWN), "body");

    let misnamed = direct(server.url("/").replace("127.0.0.1", "localhost")).root_certificate(OWN);
    for fetch in
        [misnamed, expired.fetch().root_certificate(EXPIRED), server.fetch().root_certificate(ROOT)]
    {
        assert_eq!(Failure::of(&assert_refused(fetch)), Some(Failure::Certificate));
    }
    let error = assert_refused(server.fetch());
    assert!(error.to_string().contains("`root_certificate`"), "{error}");
}

#[test]
#[cfg(feature = "rustls")]
fn a_signature_that_rustls_lacks_names_the_remedy() {
    let server = Server::tls_as(include_bytes!("../certs/sha512.pem"), |_| Reply::ok("body"));
    let error =
        assert_refused(server.fetch().root_certificate(include_str!("../certs/sha512-root.pem")));
    assert_eq!(Failure::of(&error), Some(Failure::Certificate));
    assert!(
        error.to_string().ends_with("use the `native-tls` feature instead of `rustls`"),
        "{error}"
    );
}

#[test]
fn a_malformed_client_certificate_is_refused() {
    let (chain, key) = (include_str!("../certs/client.pem"), include_str!("../certs/client.key"));
    let server = Server::tls(|_| Reply::ok("body"));
    for (chain, key) in [("", key), (chain, ""), (key, chain)] {
        let error = assert_refused(server.fetch().client_certificate(chain, key));
        assert_eq!(Failure::of(&error), Some(Failure::BadOption), "{error}");
    }
}

/// The server closes its socket with no `close_notify`, which looks like a cut.
#[test]
fn a_checksum_vouches_for_a_body_with_no_proper_end() {
    let server = Server::tls(|_| Reply::ok(noise(1, 1000)).until_close());
    let fetch = server.fetch().root_certificate(ROOT).max_retries(0);
    assert_fetches(fetch.sha256(crate::sha256(noise(1, 1000))), noise(1, 1000));
    assert_eq!(server.requests().len(), 1);
}
