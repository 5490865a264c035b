//! Filling a partial file: asking, resuming, retrying and verifying.

use std::io;

use reqwest::header::{self, HeaderMap, HeaderValue};
use surefoot_io::Progress;
use surefoot_io::internal::Watch;

use crate::client::Pool;
use crate::failure::Failure;
use crate::parse::checksum::to_hex;
use crate::partial::Partial;
use crate::request::Request;
use crate::response::{Held, Response, Verdict};
use crate::retry::Retries;
use crate::wait::Waiter;

/// Everything that steers one download.
pub(crate) struct Transfer<'a> {
    pub(crate) request: Request<'a>,
    pub(crate) pool: Pool,
    pub(crate) waiter: Waiter,
    pub(crate) watch: &'a Watch,
    /// Any of these will do. With none, nothing is hashed.
    pub(crate) digests: Vec<[u8; 32]>,
    pub(crate) max_size: u64,
    /// A name is a piece of the URL, so it is recorded only if the file is to have it.
    pub(crate) needs_name: bool,
}

impl Transfer<'_> {
    /// Leaves the whole, verified file in `partial`, and returns how many bytes that took.
    pub(crate) fn run(&self, partial: &mut Partial<'_>, mut retries: Retries) -> io::Result<u64> {
        partial.recover(&self.request.location.hash(), &self.waiter)?;
        let mut received = 0;
        loop {
            let before = received;
            let Err(error) = self.try_once(partial, &mut received) else { return Ok(received) };
            let reached = if received > before { partial.len() } else { 0 };
            self.waiter.sleep(retries.delay(&error, reached).ok_or(error)?)?;
        }
    }

    /// Each turn of the loop either adds bytes, or empties `partial` so that the next is the last.
    fn try_once(&self, partial: &mut Partial<'_>, received: &mut u64) -> io::Result<()> {
        loop {
            let held = self.held(partial);
            let range = held.map(range_headers).unwrap_or_default();
            let mut response = self.request.send(&range, &self.pool, &self.waiter)?;
            match response.judge(held)? {
                Verdict::Whole { size } => {
                    self.check_size(size)?;
                    let mut header = response.describe(self.request.location, size);
                    if self.needs_name {
                        header.name = response.suggested_name(self.request.location);
                    }
                    partial.begin(header)?;
                    if self.receive(&mut response, partial, size, size, received)? {
                        return self.verify(partial);
                    }
                    return Err(Failure::Connection.because("the body is longer than stated"));
                }
                Verdict::Next { end, size } => {
                    self.check_size(size.or(Some(end)))?;
                    if self.receive(&mut response, partial, Some(end), size, received)? {
                        if size != Some(end) {
                            continue;
                        } else if self.verify(partial).is_ok() {
                            return Ok(());
                        }
                    }
                }
                Verdict::Complete => {
                    self.check_size(Some(partial.len()))?;
                    if self.verify(partial).is_ok() {
                        return self
                            .watch
                            .report(Progress::new(partial.len(), Some(partial.len())));
                    }
                }
                Verdict::StartAgain => {}
            }
            // The older bytes may be what is wrong, so only a whole body can fail the checksum.
            partial.clear()?;
        }
    }

    /// What `partial` holds, if a wrong join could be noticed.
    fn held<'a>(&self, partial: &'a Partial<'_>) -> Option<Held<'a>> {
        let (header, len, checked) = (partial.header()?, partial.len(), !self.digests.is_empty());
        (len > 0 && (checked || header.validator.is_some())).then_some(Held {
            header,
            len,
            checked,
        })
    }

    /// Appends the body, which should bring the file to `end`. Returns false if it runs on.
    fn receive(
        &self,
        response: &mut Response,
        partial: &mut Partial<'_>,
        end: Option<u64>,
        size: Option<u64>,
        received: &mut u64,
    ) -> io::Result<bool> {
        self.watch.report(Progress::new(partial.len(), size))?;
        while let Some(chunk) = response.chunk(&self.pool, &self.waiter)? {
            let len = partial.len() + chunk.len() as u64;
            if end.is_some_and(|end| len > end) {
                return Ok(false);
            }
            self.check_size(Some(len))?;
            partial.append(&chunk)?;
            *received += chunk.len() as u64;
            self.watch.report(Progress::new(len, size))?;
        }
        if end.is_some_and(|end| partial.len() < end) {
            let why = "the body is shorter than stated";
            return Err(Failure::Connection.with_kind(io::ErrorKind::UnexpectedEof, why));
        }
        Ok(true)
    }

    fn check_size(&self, size: Option<u64>) -> io::Result<()> {
        if size.is_some_and(|size| size > self.max_size) {
            let why = format!("the file is larger than the size limit of {} bytes", self.max_size);
            return Err(Failure::TooLarge.because(why));
        }
        Ok(())
    }

    fn verify(&self, partial: &Partial<'_>) -> io::Result<()> {
        match partial.sha256() {
            Some(found) if !self.digests.contains(&found) => {
                let expected: Vec<String> = self.digests.iter().map(|one| to_hex(one)).collect();
                let (expected, found) = (expected.join(" or "), to_hex(&found));
                let why = format!("checksum mismatch: expected SHA-256 {expected}, got {found}");
                Err(Failure::ChecksumMismatch.because(why))
            }
            _ => Ok(()),
        }
    }
}

fn range_headers(held: Held<'_>) -> HeaderMap {
    let range = format!("bytes={}-", held.len).into_bytes();
    [(header::RANGE, Some(&range)), (header::IF_RANGE, held.header.validator.as_ref())]
        .into_iter()
        .filter_map(|(name, value)| Some((name, HeaderValue::from_bytes(value?).ok()?)))
        .collect()
}
