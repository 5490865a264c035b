//! Making sense of the errors of reqwest and the libraries below it.

use std::error::Error as StdError;
use std::io::{self, ErrorKind};
use std::iter;

use crate::failure::Failure;
use crate::tls;

/// The error for a request or a body that went wrong in transit.
pub(crate) fn error(error: reqwest::Error) -> io::Error {
    let error = error.without_url();
    if let Some(why) = causes(&error).find_map(tls::explain) {
        return Failure::Certificate.because(why);
    }
    if is_login_refused(&error) {
        return login_refused();
    }
    let root = causes(&error).last().unwrap_or(&error);
    if error.is_builder() {
        return Failure::BadUrl.because(format!("invalid URL: {root}"));
    }
    let kind = causes(&error).filter_map(|cause| cause.downcast_ref()).last().map(io::Error::kind);
    let what = if error.is_connect() { "no connection was made" } else { "the connection broke" };
    Failure::Connection.with_kind(kind.unwrap_or(ErrorKind::Other), format!("{what}: {root}"))
}

pub(crate) fn login_refused() -> io::Error {
    Failure::Status(407).because(
        "407 Proxy Authentication Required: check the user name and password in the proxy's URL",
    )
}

/// Whether a proxy answered `CONNECT` with a status other than 200 or 407.
pub(crate) fn is_tunnel_refused(error: &reqwest::Error) -> bool {
    says(error, "tunnel error: unsuccessful")
}

fn is_login_refused(error: &reqwest::Error) -> bool {
    [
        "tunnel error: proxy authorization required",
        "SOCKS error: credentials not accepted",
        "SOCKS error: server does not support user/pass authentication",
        "SOCKS error: server implements authentication incorrectly",
    ]
    .iter()
    .any(|message| says(error, message))
}

/// The types of a proxy's errors are private, so their text is all there is to go by.
fn says(error: &reqwest::Error, message: &str) -> bool {
    causes(error).any(|cause| cause.to_string() == message)
}

/// Like following `source`, which skips the error that an `io::Error` wraps.
fn causes(error: &reqwest::Error) -> impl Iterator<Item = &(dyn StdError + 'static)> {
    iter::successors(Some(error as &dyn StdError), |&cause| {
        match cause.downcast_ref::<io::Error>() {
            Some(error) => Some(error.get_ref()?),
            None => cause.source(),
        }
    })
}
