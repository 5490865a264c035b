//! The records of a pax extended header, each of the form `LENGTH KEY=VALUE\n`.
//!
//! They are split by their lengths, because a value may hold newlines.

use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::failure::damaged;

/// What extended headers say about the next entry.
#[derive(Debug, Default)]
pub(super) struct Extensions {
    pub(super) name: Option<Vec<u8>>,
    pub(super) link: Option<Vec<u8>>,
    pub(super) size: Option<u64>,
    pub(super) modified: Option<SystemTime>,
    pub(super) sparse_name: Option<Vec<u8>>,
    pub(super) sparse_size: Option<u64>,
    pub(super) sparse_version: u64,
    /// Offsets and lengths in turn.
    pub(super) sparse_map: Vec<u64>,
}

impl Extensions {
    pub(super) fn read(&mut self, mut records: &[u8]) -> io::Result<()> {
        while records.first().is_some_and(|&byte| byte != 0) {
            let (key, value, rest) = split_record(records).ok_or_else(malformed)?;
            self.set(key, value).ok_or_else(malformed)?;
            records = rest;
        }
        Ok(())
    }

    fn set(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        match key {
            // An empty value leaves the field of the ordinary header in force.
            _ if value.is_empty() => {}
            b"path" => self.name = Some(value.to_owned()),
            b"linkpath" => self.link = Some(value.to_owned()),
            b"size" => self.size = Some(decimal(value)?),
            b"mtime" => self.modified = Some(time(value)?),
            b"GNU.sparse.name" => self.sparse_name = Some(value.to_owned()),
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_size = Some(decimal(value)?),
            b"GNU.sparse.major" => self.sparse_version = decimal(value)?,
            b"GNU.sparse.offset" | b"GNU.sparse.numbytes" => self.sparse_map.push(decimal(value)?),
            b"GNU.sparse.map" => {
                self.sparse_map =
                    value.split(|&byte| byte == b',').map(decimal).collect::<Option<_>>()?;
            }
            _ => {}
        }
        Some(())
    }
}

fn malformed() -> io::Error {
    damaged("a pax header is malformed")
}

/// The first record's key and value, and the records after it.
fn split_record(records: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let (digits, _) = split_once(records, b' ')?;
    let (record, rest) = records.split_at_checked(decimal(digits)?.try_into().ok()?)?;
    let (key, value) = split_once(record.get(digits.len() + 1..)?.strip_suffix(b"\n")?, b'=')?;
    Some((key, value, rest))
}

fn split_once(bytes: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().position(|&byte| byte == mark)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

pub(super) fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// Seconds from 1970, with an optional sign and fraction.
fn time(text: &[u8]) -> Option<SystemTime> {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let (seconds, fraction) = split_once(unsigned, b'.').unwrap_or((unsigned, b""));
    let nanos: Vec<u8> = fraction.iter().copied().chain([b'0'; 9]).take(9).collect();
    let distance = Duration::new(decimal(seconds)?, decimal(&nanos)?.try_into().ok()?);
    match text.starts_with(b"-") {
        true => UNIX_EPOCH.checked_sub(distance),
        false => UNIX_EPOCH.checked_add(distance),
    }
}
