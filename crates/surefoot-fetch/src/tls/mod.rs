//! The TLS library that the features choose. Asking for `native-tls` outweighs the default.

#[cfg_attr(feature = "native-tls", path = "native.rs")]
#[cfg_attr(all(feature = "rustls", not(feature = "native-tls")), path = "rustls.rs")]
#[cfg_attr(not(any(feature = "rustls", feature = "native-tls")), path = "none.rs")]
mod backend;

pub(crate) use backend::{configure, refuses_certificate};

pub(crate) const AVAILABLE: bool = cfg!(any(feature = "rustls", feature = "native-tls"));

#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn bad_root(why: impl std::fmt::Display) -> std::io::Error {
    crate::Failure::BadOption.because(format!("invalid root certificate: {why}"))
}
