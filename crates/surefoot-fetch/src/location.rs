//! URLs: which are allowed, and how to show and record one without its secrets.

use std::fmt;

use percent_encoding::{CONTROLS, percent_decode_str, percent_encode};
use reqwest::Url;
use sha2::{Digest, Sha256};

use crate::parse::checksum::to_hex;
use crate::parse::file_name;
use crate::tls;

/// An http or https URL. It prints without its credentials and its query.
#[derive(Clone)]
pub(crate) struct Location {
    /// Has no credentials, so that none pass to a relative redirect or into a hash.
    url: Url,
    /// `user:password`, decoded.
    credentials: Option<Vec<u8>>,
}

impl Location {
    /// The error never repeats `text`, since there is no telling which part of it is secret.
    pub(crate) fn parse(text: &str) -> Result<Location, String> {
        Location::new(Url::parse(text).map_err(|error| error.to_string())?)
    }

    /// Where a `Location` header in the answer to this URL leads.
    pub(crate) fn follow(&self, header: &[u8]) -> Result<Location, String> {
        let reference = percent_encode(header, CONTROLS).to_string();
        let next = Location::new(self.url.join(&reference).map_err(|error| error.to_string())?)?;
        if self.url.scheme() == "https" && next.url.scheme() == "http" {
            return Err(format!("it leaves https for {next}"));
        }
        Ok(next)
    }

    fn new(mut url: Url) -> Result<Location, String> {
        match url.scheme() {
            "https" if !tls::AVAILABLE => {
                return Err("https needs the `rustls` or `native-tls` feature".into());
            }
            "http" | "https" => {}
            scheme if url.has_authority() => {
                return Err(format!("the scheme is {scheme}, not http or https"));
            }
            // What passes for the scheme of `user:password@host` is a credential.
            _ => return Err("it does not start with http:// or https://".into()),
        }
        let pair = format!("{}:{}", url.username(), url.password().unwrap_or_default());
        let credentials = (pair != ":").then(|| percent_decode_str(&pair).collect());
        url.set_username("").and(url.set_password(None)).map_err(|()| "it has no host")?;
        url.set_fragment(None);
        Ok(Location { url, credentials })
    }

    pub(crate) fn url(&self) -> &Url {
        &self.url
    }

    /// The scheme, host and port, as text.
    pub(crate) fn origin(&self) -> String {
        self.url.origin().ascii_serialization()
    }

    pub(crate) fn credentials(&self) -> Option<&[u8]> {
        self.credentials.as_deref()
    }

    pub(crate) fn file_name(&self) -> Option<String> {
        file_name::from_url_path(self.url.path())
    }

    pub(crate) fn hash(&self) -> String {
        to_hex(&Sha256::digest(self.url.as_str()))
    }

    /// The same for each signed link to one file.
    pub(crate) fn hash_without_query(&self) -> String {
        to_hex(&Sha256::digest(self.to_string()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin(), self.url.path())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}
