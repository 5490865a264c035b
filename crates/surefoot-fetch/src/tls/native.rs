//! TLS by the system's own library.

use std::error::Error as StdError;
use std::io;
use std::sync::OnceLock;

use native_tls::TlsConnector;
use reqwest::{Certificate, Client, ClientBuilder, Identity};

use super::messages::{ADD_ROOT, NOT_PEM, bad_identity, bad_key, bad_root, client_refused};
use super::options::{Certificates, Protocols};

pub(crate) fn configure(
    builder: ClientBuilder,
    certificates: &Certificates,
    protocols: Protocols,
) -> io::Result<Client> {
    if *certificates == Certificates::default() {
        let builder = builder.tls_backend_preconfigured(usual_connector(protocols)?);
        return builder.build().map_err(io::Error::other);
    }
    let mut builder = builder.tls_backend_native();
    for pem in &certificates.roots {
        builder = match Certificate::from_pem_bundle(pem) {
            Ok(roots) if roots.is_empty() => return Err(bad_root(NOT_PEM)),
            Ok(roots) => builder.tls_certs_merge(roots),
            Err(error) => return Err(bad_root(error.source().unwrap_or(&error))),
        };
    }
    let Some(identity) = &certificates.identity else {
        return builder.build().map_err(io::Error::other);
    };
    // The library wants the key first, but one file often holds the certificate and then the key.
    let key = String::from_utf8_lossy(&identity.key);
    let key = &key[key.find("-----BEGIN PRIVATE KEY-----").ok_or_else(bad_key)?..];
    // A key that does not belong to the certificate is noticed only by `build`.
    Identity::from_pkcs8_pem(&identity.chain, key.as_bytes())
        .and_then(|identity| builder.identity(identity).build())
        .map_err(|error| bad_identity(error.source().unwrap_or(&error)))
}

/// OpenSSL reads every system root for each connector, even one that plain http will use.
fn usual_connector(protocols: Protocols) -> io::Result<TlsConnector> {
    static USUAL: [OnceLock<TlsConnector>; 2] = [const { OnceLock::new() }; 2];
    let usual = &USUAL[protocols as usize];
    if let Some(connector) = usual.get() {
        return Ok(connector.clone());
    }
    let connector = TlsConnector::builder().request_alpns(protocols.names()).build();
    let connector = connector.map_err(io::Error::other)?;
    Ok(usual.get_or_init(|| connector).clone())
}

/// If `cause` is about a certificate, says what is wrong and what would help. The library's error
/// is opaque, so its text is all there is to go by.
pub(crate) fn explain(cause: &(dyn StdError + 'static)) -> Option<String> {
    // Windows translates its messages, but adds the code: CERT_E_*, or one of three SEC_E_*.
    let is_code = |code: i32| {
        matches!(code as u32, 0x800B_0100..=0x800B_01FF | 0x8009_0322 | 0x8009_0325 | 0x8009_0328)
    };
    let text = cause.to_string().to_ascii_lowercase();
    // With TLS 1.3 this comes after the handshake, as an error of OpenSSL's own type.
    if text.contains(" alert ") && (text.contains("certificate") || text.contains("unknown ca")) {
        return Some(client_refused(cause));
    }
    let code = text.trim_end_matches(')').rsplit(' ').next().and_then(|code| code.parse().ok());
    let is_refusal =
        text.contains("certificate") || text.contains("trust") || code.is_some_and(is_code);
    (is_refusal && cause.is::<native_tls::Error>())
        .then(|| format!("untrusted certificate: {cause}; if its issuer is unknown, {ADD_ROOT}"))
}
