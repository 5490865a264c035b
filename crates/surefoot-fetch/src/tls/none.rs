//! Plain http only.

use std::error::Error as StdError;
use std::io;

use reqwest::{Client, ClientBuilder};

use super::options::{Certificates, Protocols};

pub(crate) fn configure(
    builder: ClientBuilder,
    _certificates: &Certificates,
    _protocols: Protocols,
) -> io::Result<Client> {
    builder.build().map_err(io::Error::other)
}

pub(crate) fn explain(_cause: &(dyn StdError + 'static)) -> Option<String> {
    None
}
