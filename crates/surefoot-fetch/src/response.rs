//! What an answer means for the bytes that are already on disk.

use std::io;
use std::time::SystemTime;

use bytes::Bytes;
use reqwest::header::{self, HeaderName, HeaderValue};

use crate::client::Pool;
use crate::failure;
use crate::location::Location;
use crate::parse::file_name;
use crate::parse::headers::{self, ContentRange, Version};
use crate::parse::record::Header;
use crate::wait::Waiter;

/// The answer at the end of the redirects.
pub(crate) struct Response {
    location: Location,
    inner: reqwest::Response,
}

/// The start of a file, whose rest was asked for.
#[derive(Clone, Copy)]
pub(crate) struct Held<'a> {
    pub(crate) header: &'a Header,
    pub(crate) len: u64,
    /// Whether a checksum will catch a wrong join.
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

impl Response {
    pub(crate) fn new(location: Location, inner: reqwest::Response) -> Response {
        Response { location, inner }
    }

    pub(crate) fn judge(&self, held: Option<Held<'_>>) -> io::Result<Verdict> {
        let range = self.header(header::CONTENT_RANGE).and_then(headers::content_range);
        let length = self.inner.content_length();
        let whole_size = match &range {
            Some(ContentRange::Part { bytes, size: Some(size) }) if *bytes == (0..*size) => {
                Some(*size).filter(|&size| length.is_none_or(|length| length == size))
            }
            _ => None,
        };
        match (self.inner.status().as_u16(), held) {
            (200 | 203 | 206, _) if whole_size.is_some() => Ok(Verdict::Whole { size: whole_size }),
            // Some servers honour a range and yet say 200.
            (200 | 203, Some(_)) if range.is_some() => Ok(Verdict::StartAgain),
            (200 | 203, _) => Ok(Verdict::Whole { size: length }),
            (206, Some(held)) => Ok(self.next(held, range).unwrap_or(Verdict::StartAgain)),
            (416, Some(held)) if self.confirms(held, range) => Ok(Verdict::Complete),
            (304 | 412 | 416, Some(_)) => Ok(Verdict::StartAgain),
            _ => Err(self.refusal()),
        }
    }

    /// What to record about a file that starts with this response.
    pub(crate) fn describe(&self, asked: &Location, size: Option<u64>) -> Header {
        Header {
            url: asked.hash(),
            source: self.location.hash_without_query(),
            size,
            validator: self.version().strong_validator().map(<[u8]>::to_vec),
            name: None,
        }
    }

    pub(crate) fn suggested_name(&self, asked: &Location) -> Option<String> {
        let name = self.header(header::CONTENT_DISPOSITION).and_then(file_name::from_disposition);
        name.or_else(|| self.location.file_name()).or_else(|| asked.file_name())
    }

    /// The next piece of the body, as it was sent.
    pub(crate) fn chunk(&mut self, pool: &Pool, waiter: &Waiter) -> io::Result<Option<Bytes>> {
        waiter.wait(&pool.runtime, self.inner.chunk())?.map_err(failure::transport)
    }

    fn next(&self, held: Held<'_>, range: Option<ContentRange>) -> Option<Verdict> {
        let ContentRange::Part { bytes, size } = range? else { return None };
        let size = size.or(held.header.size);
        let fits = bytes.start == held.len
            && size.is_none_or(|size| bytes.end <= size)
            && self.inner.content_length().is_none_or(|length| length == bytes.end - bytes.start);
        (fits && !self.contradicts(held, size)).then_some(Verdict::Next { end: bytes.end, size })
    }

    /// Whether a 416 shows that nothing is missing. The size alone does not: the file may have
    /// changed to one as long as the part that is held.
    fn confirms(&self, held: Held<'_>, range: Option<ContentRange>) -> bool {
        let size = Some(held.len);
        range == Some(ContentRange::Unsatisfied { size: held.len })
            && !self.contradicts(held, size)
            && (held.checked || held.header.size == size || self.is_version(held) == Some(true))
    }

    /// Whether this is about another file, as it is when a server ignores `If-Range`.
    fn contradicts(&self, held: Held<'_>, size: Option<u64>) -> bool {
        self.is_version(held) == Some(false)
            || held.header.size.is_some_and(|known| size != Some(known))
            || (!held.checked && held.header.source != self.location.hash_without_query())
    }

    fn is_version(&self, held: Held<'_>) -> Option<bool> {
        self.version().is(held.header.validator.as_deref()?)
    }

    fn version(&self) -> Version<'_> {
        Version {
            etag: self.header(header::ETAG),
            last_modified: self.header(header::LAST_MODIFIED),
            date: self.header(header::DATE),
        }
    }

    fn refusal(&self) -> io::Error {
        let retry_after = self.header(header::RETRY_AFTER).and_then(|value| {
            headers::retry_after(value, self.header(header::DATE), SystemTime::now())
        });
        failure::status(self.inner.status(), retry_after)
    }

    fn header(&self, name: HeaderName) -> Option<&[u8]> {
        self.inner.headers().get(name).map(HeaderValue::as_bytes)
    }
}
