//! TLS by the system's own library.

use std::error::Error as StdError;
use std::io;
use std::sync::OnceLock;

use native_tls::TlsConnector;
use reqwest::{Certificate, ClientBuilder};

use super::bad_root;

pub(crate) fn configure(builder: ClientBuilder, roots: &[Vec<u8>]) -> io::Result<ClientBuilder> {
    if roots.is_empty() {
        // OpenSSL reads every system root for each connector, even one that plain http will use.
        static USUAL: OnceLock<TlsConnector> = OnceLock::new();
        let connector = match USUAL.get() {
            Some(connector) => connector.clone(),
            None => TlsConnector::new().map_err(io::Error::other)?,
        };
        return Ok(builder.tls_backend_preconfigured(USUAL.get_or_init(|| connector).clone()));
    }
    roots.iter().try_fold(builder.tls_backend_native(), |builder, pem| {
        match Certificate::from_pem_bundle(pem) {
            Ok(certificates) if certificates.is_empty() => Err(bad_root("it is not PEM")),
            Ok(certificates) => Ok(builder.tls_certs_merge(certificates)),
            Err(error) => Err(bad_root(error.source().unwrap_or(&error))),
        }
    })
}

/// The library's error is opaque, so its text is all there is to go by.
pub(crate) fn refuses_certificate(cause: &(dyn StdError + 'static)) -> bool {
    // Windows translates its messages, but adds the code: CERT_E_*, or one of three SEC_E_*.
    let is_code = |code: i32| {
        matches!(code as u32, 0x800B_0100..=0x800B_01FF | 0x8009_0322 | 0x8009_0325 | 0x8009_0328)
    };
    cause.downcast_ref::<native_tls::Error>().is_some_and(|error| {
        let text = error.to_string().to_ascii_lowercase();
        let code = text.trim_end_matches(')').rsplit(' ').next().and_then(|code| code.parse().ok());
        text.contains("certificate") || text.contains("trust") || code.is_some_and(is_code)
    })
}
