//! The header values that steer resuming and retrying, after RFC 9110.

use std::ops::Range;
use std::time::{Duration, SystemTime};

/// What a `Content-Range` says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ContentRange {
    /// The body is these bytes, at least one, of a file that may be of unknown size.
    Part { bytes: Range<u64>, size: Option<u64> },
    /// The range lies outside a file of this size.
    Unsatisfied { size: u64 },
}

pub(crate) fn content_range(value: &[u8]) -> Option<ContentRange> {
    // Some servers repeat the request's `bytes=`.
    let (unit, rest) = text(value)?.split_once([' ', '='])?;
    if !unit.eq_ignore_ascii_case("bytes") {
        return None;
    }
    let (range, size) = rest.trim_ascii_start().split_once('/')?;
    if range == "*" {
        return Some(ContentRange::Unsatisfied { size: number(size)? });
    }
    let size = if size == "*" { None } else { Some(number(size)?) };
    let (first, last) = range.split_once('-')?;
    let bytes = number(first)?..number(last)?.checked_add(1)?;
    let fits = !bytes.is_empty() && size.is_none_or(|size| bytes.end <= size);
    fits.then_some(ContentRange::Part { bytes, size })
}

/// The wait that a `Retry-After` asks for. The response's `Date`, when there is one, stands in
/// for `now`, so that a wrong clock on either side does not matter.
pub(crate) fn retry_after(value: &[u8], date: Option<&[u8]>, now: SystemTime) -> Option<Duration> {
    let seconds = text(value)?;
    if is_number(seconds) {
        return Some(Duration::from_secs(seconds.parse().unwrap_or(u64::MAX)));
    }
    let now = date.and_then(time).unwrap_or(now);
    Some(time(value)?.duration_since(now).unwrap_or_default())
}

/// The headers of a response that tell one version of a file from another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Version<'a> {
    pub(crate) etag: Option<&'a [u8]>,
    pub(crate) last_modified: Option<&'a [u8]>,
    pub(crate) date: Option<&'a [u8]>,
}

impl<'a> Version<'a> {
    /// What may be sent in `If-Range` (sections 8.8.2.2 and 13.1.5).
    pub(crate) fn strong_validator(&self) -> Option<&'a [u8]> {
        match self.etag {
            Some(etag) if is_strong_tag(etag) => Some(etag),
            Some(etag) if etag.starts_with(b"W/") => None,
            // A file can change twice in the second that it was sent in.
            _ => {
                let modified = self.last_modified?;
                (time(modified)? < time(self.date?)?).then_some(modified)
            }
        }
    }

    /// The `ETag`, if it is too malformed to be a validator.
    pub(crate) fn malformed_tag(&self) -> Option<&'a [u8]> {
        self.etag.filter(|etag| !etag.is_empty() && !is_strong_tag(etag))
    }

    /// Whether this is the version that had `validator` and `malformed_tag`, if the response says.
    pub(crate) fn is(&self, validator: &[u8], malformed_tag: Option<&[u8]>) -> Option<bool> {
        if is_strong_tag(validator) {
            return self.etag.map(|etag| etag == validator);
        }
        let has_same_tag = self.etag.filter(|etag| !etag.is_empty()) == malformed_tag;
        self.last_modified.map(|modified| has_same_tag && time(modified) == time(validator))
    }

    /// The `Last-Modified`, if any later change will have a later one. With no `Date` to compare
    /// it with, it must be a day before `now`, since the clocks may differ.
    pub(crate) fn settled_date(&self, now: SystemTime) -> Option<&'a [u8]> {
        let sent = self.date.and_then(time).or(now.checked_sub(Duration::from_secs(86_400)))?;
        self.last_modified.filter(|date| time(date).is_some_and(|modified| modified < sent))
    }
}

/// Whether two entity tags are equal, weak or not (section 8.8.3.2).
pub(crate) fn is_same_tag(one: &[u8], other: &[u8]) -> bool {
    one.strip_prefix(b"W/").unwrap_or(one) == other.strip_prefix(b"W/").unwrap_or(other)
}

/// Whether a body with these `Transfer-Encoding` values is the file itself, once it is unchunked.
pub(crate) fn is_plain_transfer<'a>(values: impl Iterator<Item = &'a [u8]>) -> bool {
    let codings =
        values.flat_map(|value| value.split(|&byte| byte == b',')).map(<[u8]>::trim_ascii);
    // hyper unchunks a body only if `chunked` comes last of all, with not even a comma after it.
    codings
        .skip_while(|coding| coding.is_empty() || coding.eq_ignore_ascii_case(b"identity"))
        .all(|coding| coding.eq_ignore_ascii_case(b"chunked"))
}

fn is_strong_tag(value: &[u8]) -> bool {
    matches!(value, [b'"', tag @ .., b'"'] if !tag.contains(&b'"'))
}

fn time(value: &[u8]) -> Option<SystemTime> {
    httpdate::parse_http_date(text(value)?).ok()
}

fn text(value: &[u8]) -> Option<&str> {
    str::from_utf8(value.trim_ascii()).ok()
}

fn number(text: &str) -> Option<u64> {
    text.parse().ok().filter(|_| is_number(text))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
