//! The TLS library that the features choose. With both on, it is rustls.

#[cfg_attr(feature = "rustls", path = "rustls.rs")]
#[cfg_attr(all(feature = "native-tls", not(feature = "rustls")), path = "native.rs")]
#[cfg_attr(not(any(feature = "rustls", feature = "native-tls")), path = "none.rs")]
mod backend;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod messages;
mod options;

pub(crate) use backend::{configure, explain};
pub(crate) use options::{Certificates, Identity, Protocols};

pub(crate) const AVAILABLE: bool = cfg!(any(feature = "rustls", feature = "native-tls"));
