//! The TLS library that the features choose. With both on, it is rustls.

#[cfg_attr(feature = "rustls", path = "rustls.rs")]
#[cfg_attr(all(feature = "native-tls", not(feature = "rustls")), path = "native.rs")]
#[cfg_attr(not(any(feature = "rustls", feature = "native-tls")), path = "none.rs")]
mod backend;

pub(crate) use backend::{configure, refuses_certificate};

pub(crate) const AVAILABLE: bool = cfg!(any(feature = "rustls", feature = "native-tls"));

#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn bad_root(why: impl std::fmt::Display) -> std::io::Error {
    crate::Failure::BadOption.because(format!("invalid root certificate: {why}"))
}
