//! The errors that both TLS libraries share.

use std::fmt::Display;
use std::io;

use crate::failure::Failure;

pub(super) const NOT_PEM: &str = "it is not PEM, which is ASCII text with a `-----BEGIN` line";
pub(super) const ADD_ROOT: &str =
    "to trust it, pass the issuer's certificate to `root_certificate`";

pub(super) fn bad_root(why: impl Display) -> io::Error {
    Failure::BadOption.because(format!("invalid root certificate: {why}"))
}

pub(super) fn bad_identity(why: impl Display) -> io::Error {
    Failure::BadOption.because(format!("invalid client certificate: {why}"))
}

/// A parser's own message could quote the key.
pub(super) fn bad_key() -> io::Error {
    bad_identity("the key is not unencrypted PEM; `openssl pkcs8 -topk8 -nocrypt` converts it")
}

pub(super) fn client_refused(alert: impl Display) -> String {
    format!(
        "the server wants a client certificate that it trusts ({alert}); see `client_certificate`"
    )
}
