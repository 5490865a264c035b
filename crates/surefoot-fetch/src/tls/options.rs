//! What a TLS connection is set up with.

/// The caller's certificates, in PEM.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Certificates {
    pub(crate) roots: Vec<Vec<u8>>,
    pub(crate) identity: Option<Identity>,
}

/// A client certificate and its private key.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Identity {
    pub(crate) chain: Vec<u8>,
    pub(crate) key: Vec<u8>,
}

/// What the server may choose from.
#[derive(Clone, Copy)]
pub(crate) enum Protocols {
    Http1,
    Http1And2,
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
impl Protocols {
    /// As ALPN spells them, with the preferred one first.
    pub(super) fn names(self) -> &'static [&'static str] {
        match self {
            Protocols::Http1 => &["http/1.1"],
            Protocols::Http1And2 => &["h2", "http/1.1"],
        }
    }
}
