//! What `if_changed` remembers about a download. The crate's docs define this stored format.

use super::record::{encode_fields, field_values};

/// Says that a version of a URL had a certain content, which stays true whatever happens on disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Validator {
    /// A hash of the URL that was asked for.
    pub(crate) url: String,
    /// A hash of where the redirects led.
    pub(crate) source: String,
    pub(crate) mark: Mark,
    /// The SHA-256 of the content, in hex.
    pub(crate) sha256: String,
}

/// How the server tells versions apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    ETag(Vec<u8>),
    Modified(Vec<u8>),
}

impl Validator {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let (etag, modified): (&[u8], &[u8]) = match &self.mark {
            Mark::ETag(etag) => (etag, b""),
            Mark::Modified(date) => (b"", date),
        };
        let fields = [
            ("url", self.url.as_bytes()),
            ("source", self.source.as_bytes()),
            ("etag", etag),
            ("modified", modified),
            ("sha256", self.sha256.as_bytes()),
        ];
        let mut stored = encode_fields("surefoot-validator 1", &fields);
        // A damaged date could be a later one, to which the server would answer 304.
        stored.extend(format!("{:08x}\n", crc32fast::hash(&stored)).into_bytes());
        stored
    }

    /// Accepts only exactly what [`encode`](Validator::encode) writes.
    pub(crate) fn parse(stored: &[u8]) -> Option<Validator> {
        let mut next = field_values(stored);
        let text = |value: Option<Vec<u8>>| String::from_utf8(value?).ok();
        let validator = Validator {
            url: text(next())?,
            source: text(next())?,
            mark: next().map(Mark::ETag).or(next().map(Mark::Modified))?,
            sha256: text(next())?,
        };
        Some(validator).filter(|validator| validator.encode() == stored)
    }
}
