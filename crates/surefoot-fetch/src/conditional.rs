//! Asking a server whether the target is still its current version.

use std::time::SystemTime;

use reqwest::header::{self, HeaderMap, HeaderValue};

use crate::location::Location;
use crate::parse::checksum::to_hex;
use crate::parse::headers::is_same_tag;
use crate::parse::validator::{Mark, Validator};
use crate::response::Response;

impl Validator {
    /// What to remember about a file that came with `response`, if the server marks its versions.
    pub(crate) fn of(asked: &Location, response: &Response, sha256: &[u8]) -> Option<Validator> {
        let version = response.has_content().then(|| response.version())?;
        let mark = match version.etag.filter(|etag| !etag.is_empty()) {
            Some(etag) => Mark::ETag(etag.to_vec()),
            None => Mark::Modified(version.settled_date(SystemTime::now())?.to_vec()),
        };
        let source = source(&mark, response.location());
        Some(Validator { url: asked.hash(), source, mark, sha256: to_hex(sha256) })
    }

    /// The header for a request to `hop`. There is none if the redirects now lead somewhere else.
    pub(crate) fn condition(&self, hop: &Location) -> HeaderMap {
        let (name, value) = match &self.mark {
            Mark::ETag(etag) => (header::IF_NONE_MATCH, etag),
            Mark::Modified(date) => (header::IF_MODIFIED_SINCE, date),
        };
        let value = HeaderValue::from_bytes(value).ok();
        let value = value.filter(|_| self.source == source(&self.mark, hop));
        value.map(|value| (name, value)).into_iter().collect()
    }

    /// Whether a 304 is about this version. A server also sends one if it went back to an older file.
    pub(crate) fn is_confirmed_by(&self, response: &Response) -> bool {
        let version = response.version();
        !self.condition(response.location()).is_empty()
            && match &self.mark {
                Mark::ETag(own) => version.etag.is_none_or(|etag| is_same_tag(etag, own)),
                Mark::Modified(own) => version.last_modified.is_none_or(|date| date == own),
            }
    }
}

/// Signed links to one file differ in their queries. But so may links to different files, and a
/// date is too weak to tell those apart.
fn source(mark: &Mark, location: &Location) -> String {
    match mark {
        Mark::ETag(_) => location.hash_without_query(),
        Mark::Modified(_) => location.hash(),
    }
}
