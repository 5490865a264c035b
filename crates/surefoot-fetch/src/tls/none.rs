//! Plain http only.

use std::error::Error as StdError;
use std::io;

use reqwest::ClientBuilder;

pub(crate) fn configure(builder: ClientBuilder, _roots: &[Vec<u8>]) -> io::Result<ClientBuilder> {
    Ok(builder)
}

pub(crate) fn refuses_certificate(_cause: &(dyn StdError + 'static)) -> bool {
    false
}
