//! A `Set-Cookie` header, after RFC 6265.

use std::time::SystemTime;

/// Browsers ignore a longer one too.
const MAX_BYTES: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cookie {
    pub(crate) name: Vec<u8>,
    pub(crate) value: Vec<u8>,
    pub(crate) path: Vec<u8>,
    /// It was sent to delete an earlier one.
    pub(crate) is_expired: bool,
}

impl Cookie {
    /// `Domain` is ignored, since a cookie only ever goes back to where it came from.
    pub(crate) fn parse(header: &[u8], now: SystemTime) -> Option<Cookie> {
        let mut pairs = header.split(|&byte| byte == b';').map(split_pair);
        let (name, value) = pairs.next()??;
        let (mut path, mut too_old, mut too_late) = (b"/".as_slice(), None, None);
        for (key, argument) in pairs.flatten() {
            let text = String::from_utf8_lossy(argument);
            match key.to_ascii_lowercase().as_slice() {
                b"path" if argument.starts_with(b"/") => path = argument,
                b"max-age" => too_old = text.parse().ok().map(|seconds: i64| seconds <= 0),
                b"expires" => {
                    let date = httpdate::parse_http_date(&text.replace('-', " "));
                    too_late = date.ok().map(|date| date <= now);
                }
                _ => {}
            }
        }
        let is_expired = too_old.or(too_late).unwrap_or(false);
        (!name.is_empty() && name.len() + value.len() + path.len() <= MAX_BYTES).then(|| Cookie {
            name: name.to_vec(),
            value: value.to_vec(),
            path: path.to_vec(),
            is_expired,
        })
    }

    pub(crate) fn is_for(&self, path: &str) -> bool {
        path.as_bytes().strip_prefix(self.path.as_slice()).is_some_and(|rest| {
            rest.is_empty() || rest.starts_with(b"/") || self.path.ends_with(b"/")
        })
    }
}

/// Splits `name=value`, and trims both.
pub(crate) fn split_pair(pair: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = pair.iter().position(|&byte| byte == b'=')?;
    Some((pair[..at].trim_ascii(), pair[at + 1..].trim_ascii()))
}
