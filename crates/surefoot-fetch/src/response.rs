//! What an answer means for the bytes that are already on disk.

use std::io;
use std::time::SystemTime;

use bytes::Bytes;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};

use crate::client::Pool;
use crate::failure::{self, Failure};
use crate::location::Location;
use crate::parse::file_name;
use crate::parse::headers::{self, ContentRange, Version};
use crate::parse::record::Header;
use crate::transport;
use crate::wait::Waiter;

/// The answer at the end of the redirects.
pub(crate) struct Response {
    location: Location,
    inner: reqwest::Response,
    pool: Pool,
}

/// The start of a file, which may be continued.
pub(crate) struct Held {
    pub(crate) header: Header,
    pub(crate) len: u64,
    /// Whether a checksum decides if the rest fits. Otherwise the header's validator does.
    pub(crate) checked: bool,
}

/// What to do with a response.
pub(crate) enum Verdict {
    /// The body is the whole file.
    Whole { size: Option<u64> },
    /// The body follows what is held, up to `end`.
    Next { end: u64, size: Option<u64> },
    /// What is held is the whole file.
    Complete,
    /// The answer does not fit what is held: ask for the whole file.
    StartAgain,
}

impl Held {
    /// The headers that ask for the rest.
    pub(crate) fn range_headers(&self) -> HeaderMap {
        let range = format!("bytes={}-", self.len).into_bytes();
        // Servers that hold the same content often give it different tags.
        let validator = self.header.validator.as_ref().filter(|_| !self.checked);
        [(header::RANGE, Some(&range)), (header::IF_RANGE, validator)]
            .into_iter()
            .filter_map(|(name, value)| Some((name, HeaderValue::from_bytes(value?).ok()?)))
            .collect()
    }

    /// Whether `size` and the size that was recorded are both known, and differ.
    pub(crate) fn has_other_size(&self, size: Option<u64>) -> bool {
        self.header.size.zip(size).is_some_and(|(recorded, size)| recorded != size)
    }
}

impl Response {
    pub(crate) fn new(location: Location, inner: reqwest::Response, pool: Pool) -> Response {
        Response { location, inner, pool }
    }

    /// Reads the answer to a request for what follows `held`, or for the whole file.
    pub(crate) fn judge(&self, held: Option<&Held>) -> io::Result<Verdict> {
        let codings = self.headers().get_all(header::TRANSFER_ENCODING).iter();
        if self.has_content() && !headers::is_plain_transfer(codings.map(HeaderValue::as_bytes)) {
            let why = "the server used a Transfer-Encoding other than chunked, which was not \
                       asked for and cannot be decoded";
            return Err(Failure::BadResponse.because(why));
        }
        let range = self.header(header::CONTENT_RANGE).and_then(headers::content_range);
        let length = self.inner.content_length();
        let whole_size = match &range {
            Some(ContentRange::Part { bytes, size: Some(size) }) if *bytes == (0..*size) => {
                Some(*size).filter(|&size| length.is_none_or(|length| length == size))
            }
            _ => None,
        };
        match (self.status(), held) {
            (200 | 203 | 206, _) if whole_size.is_some() => Ok(Verdict::Whole { size: whole_size }),
            // Some servers honour a range and yet say 200.
            (200 | 203, Some(held)) if range.is_some() || self.is_wrong_length(held, length) => {
                Ok(Verdict::StartAgain)
            }
            (200 | 203, _) => Ok(Verdict::Whole { size: length }),
            (206, Some(held)) => Ok(self.next(held, range).unwrap_or(Verdict::StartAgain)),
            (416, Some(held)) if self.confirms(held, range) => Ok(Verdict::Complete),
            (304 | 412 | 416, Some(_)) => Ok(Verdict::StartAgain),
            _ => Err(self.refusal()),
        }
    }

    /// What to record about a file that starts with this response.
    pub(crate) fn describe(&self, asked: &Location, size: Option<u64>) -> Header {
        let validator = self.version().strong_validator();
        Header {
            url: asked.hash(),
            source: self.location.hash_without_query(),
            size,
            validator: validator.map(<[u8]>::to_vec),
            etag: validator.and(self.version().malformed_tag()).map(<[u8]>::to_vec),
            ..Header::default()
        }
    }

    pub(crate) fn suggested_name(&self, asked: &Location) -> Option<String> {
        let name = self.header(header::CONTENT_DISPOSITION).and_then(file_name::from_disposition);
        name.or_else(|| self.location.file_name()).or_else(|| asked.file_name())
    }

    /// The next piece of the body, as it was sent.
    pub(crate) fn chunk(&mut self, waiter: &Waiter) -> io::Result<Option<Bytes>> {
        waiter.wait(&self.pool.runtime, self.inner.chunk())?.map_err(transport::error)
    }

    /// Whether the response says that it is the version which the held bytes came from.
    pub(crate) fn is_same_version(&self, held: &Held) -> bool {
        self.is_from_source_of(held) && self.is_version(held) == Some(true)
    }

    /// Whether it is HTML that does not pass for a new version of the held file, as a login page is.
    pub(crate) fn is_other_page(&self, held: &Held) -> bool {
        let kind = self.header(header::CONTENT_TYPE).unwrap_or_default().to_ascii_lowercase();
        kind.starts_with(b"text/html")
            && !(self.is_from_source_of(held) && self.version().strong_validator().is_some())
    }

    pub(crate) fn location(&self) -> &Location {
        &self.location
    }

    pub(crate) fn status(&self) -> u16 {
        self.inner.status().as_u16()
    }

    /// Whether the body and the headers are the file's.
    pub(crate) fn has_content(&self) -> bool {
        matches!(self.status(), 200 | 203 | 206)
    }

    pub(crate) fn headers(&self) -> &HeaderMap {
        self.inner.headers()
    }

    pub(crate) fn version(&self) -> Version<'_> {
        Version {
            etag: self.header(header::ETAG),
            last_modified: self.header(header::LAST_MODIFIED),
            date: self.header(header::DATE),
        }
    }

    /// Whether a body of `length` may be only the rest, or is not the file that it claims to be.
    fn is_wrong_length(&self, held: &Held, length: Option<u64>) -> bool {
        let rest = held.header.size.and_then(|size| size.checked_sub(held.len));
        held.has_other_size(length) && (length == rest || self.is_same_version(held))
    }

    /// Without a checksum, parts are joined only if both have the same strong validator (RFC 9110,
    /// section 15.3.7.3), since a server may ignore `If-Range`.
    fn next(&self, held: &Held, range: Option<ContentRange>) -> Option<Verdict> {
        let ContentRange::Part { bytes, size } = range? else { return None };
        let size = size.or(held.header.size);
        let fits = bytes.start == held.len
            && size.is_none_or(|size| bytes.end <= size)
            && self.inner.content_length().is_none_or(|length| length == bytes.end - bytes.start)
            && !held.has_other_size(size)
            && (held.checked || self.is_same_version(held));
        fits.then_some(Verdict::Next { end: bytes.end, size })
    }

    /// Whether a 416 shows that nothing is missing. The size alone does not: the file may have
    /// changed to one as long as the part that is held.
    fn confirms(&self, held: &Held, range: Option<ContentRange>) -> bool {
        let size = Some(held.len);
        let is_same = || self.is_version(held).unwrap_or(held.header.size == size);
        range == Some(ContentRange::Unsatisfied { size: held.len })
            && !held.has_other_size(size)
            && (held.checked || (self.is_from_source_of(held) && is_same()))
    }

    fn is_from_source_of(&self, held: &Held) -> bool {
        held.header.source == self.location.hash_without_query()
    }

    fn is_version(&self, held: &Held) -> Option<bool> {
        self.version().is(held.header.validator.as_deref()?, held.header.etag.as_deref())
    }

    fn refusal(&self) -> io::Error {
        let retry_after = self.header(header::RETRY_AFTER).and_then(|value| {
            headers::retry_after(value, self.header(header::DATE), SystemTime::now())
        });
        failure::status(self.inner.status(), retry_after)
    }

    fn header(&self, name: HeaderName) -> Option<&[u8]> {
        self.headers().get(name).map(HeaderValue::as_bytes)
    }
}
