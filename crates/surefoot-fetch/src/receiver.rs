//! Putting a body into the partial file, and deciding when the bytes there have to go.

use std::io::{self, ErrorKind};
use std::mem;

use bytes::Bytes;
use surefoot_io::Progress;
use surefoot_io::internal::Watch;

use crate::failure::Failure;
use crate::location::Location;
use crate::parse::checksum::{Checksum, to_hex};
use crate::parse::record::Header;
use crate::partial::{Partial, Rival};
use crate::response::{Held, Response};
use crate::wait::Waiter;

/// How much of a body that contradicts the partial file is kept in memory, in the hope that it
/// ends and fails the checksum. A login page does, and then the partial file stays.
const MAX_RIVAL_BYTES: usize = 4 << 20;

pub(crate) struct Receiver<'a> {
    pub(crate) partial: Partial,
    pub(crate) waiter: &'a Waiter,
    pub(crate) watch: &'a Watch,
    pub(crate) checksum: Option<&'a Checksum>,
    pub(crate) max_size: u64,
    /// A name is a piece of the URL, so it is recorded only if the file is to have it.
    pub(crate) needs_name: bool,
    /// The bytes of every body so far.
    pub(crate) received: u64,
    /// How far into the file the latest body got.
    pub(crate) reached: u64,
    pub(crate) inherited: Option<Inherited>,
    /// Progress was undone for what may be another URL's fault. That happens at most twice.
    pub(crate) has_lost_ground: bool,
}

/// The bytes that came from another URL than the one being tried. If this one turns out to have the
/// wrong file, they may still be right.
pub(crate) struct Inherited {
    bytes: Rival,
    header: Header,
    /// They were part of a file that failed the checksum once already.
    is_suspect: bool,
}

/// What became of an answer.
pub(crate) enum Fit {
    /// The file is whole and verified.
    Whole,
    /// There is more to ask for.
    Part,
    /// It was of no use, so the next request must be for the whole file.
    Wrong,
}

/// Whether a wrong join of the bytes in `header` with bytes from `url` would be noticed.
pub(crate) fn may_continue(header: &Header, url: &Location, checksum: Option<&Checksum>) -> bool {
    is_checked(header, checksum) || (header.validator.is_some() && header.url == url.hash())
}

/// Whether there is a checksum, and the bytes were not downloaded for another.
fn is_checked(header: &Header, checksum: Option<&Checksum>) -> bool {
    let is_other =
        |ours: &Checksum| header.checksum.as_deref().is_some_and(|old| ours.excludes(old));
    checksum.is_some_and(|ours| !is_other(ours))
}

impl Receiver<'_> {
    /// Gets ready for answers from `url`.
    pub(crate) fn turn_to(&mut self, url: &Location) {
        let held = self.held(url).filter(|held| held.header.url != url.hash());
        let bytes = self.partial.snapshot();
        self.inherited =
            held.map(|Held { header, .. }| Inherited { bytes, header, is_suspect: false });
    }

    /// What the partial file holds, if `url` may continue it.
    pub(crate) fn held(&self, url: &Location) -> Option<Held> {
        let (header, len) = (self.partial.header()?.clone(), self.partial.len());
        let checked = is_checked(&header, self.checksum);
        (len > 0 && may_continue(&header, url, self.checksum)).then_some(Held {
            header,
            len,
            checked,
        })
    }

    /// Whether a checksum shows that nothing is missing.
    pub(crate) fn has_verified_file(&self) -> bool {
        self.checksum.is_some()
            && self.partial.len() > 0
            && self.verify(&self.partial.digest()).is_ok()
    }

    /// Takes a body that is the whole file. `ranged` says that only the rest was asked for.
    pub(crate) fn whole(
        &mut self,
        url: &Location,
        response: &mut Response,
        size: Option<u64>,
        ranged: bool,
    ) -> io::Result<Fit> {
        self.check_size(size)?;
        let header = self.describe(url, response, size);
        match self.held(url) {
            Some(held) if held.checked || response.is_same_version(&held) => {
                self.whole_over(&held, response, header, ranged)
            }
            Some(held) if response.is_other_page(&held) && !self.partial.starts_like_html()? => {
                Err(self.not_the_file("a web page, such as a login page,"))
            }
            _ => {
                self.give_way(&self.partial.rival(), header)?;
                self.append_to_end(response, size)?;
                self.verify_whole()
            }
        }
    }

    /// Takes a whole body while `held` may still be right, so it is compared before it is stored.
    fn whole_over(
        &mut self,
        held: &Held,
        response: &mut Response,
        header: Header,
        ranged: bool,
    ) -> io::Result<Fit> {
        let (size, is_same) = (header.size, response.is_same_version(held));
        let mut rival = self.partial.rival();
        let room = if held.checked { MAX_RIVAL_BYTES } else { 0 };
        let compared = self.compare(response, &mut rival, size, room);
        let differs = rival.differs_from(&self.partial);
        // It may be only the part that was asked for, with the wrong status.
        if ranged && is_same && (differs || matches!(compared, Ok(true))) {
            return Ok(Fit::Wrong);
        }
        // If the held bytes always won, a server that keeps cutting could never replace them.
        let is_other = differs || held.has_other_size(size);
        if compared.is_err() && held.checked && is_other && !response.is_other_page(held) {
            self.give_way(&rival, header.clone())?;
        }
        let has_ended = compared?;
        // With no checksum, only this can show that the same version has come cut short.
        let known_size = held.header.size.filter(|_| !held.checked && !differs);
        if has_ended {
            self.verify(&rival.digest())?;
            self.check_not_cut(rival.len(), known_size)?;
        }
        self.give_way(&rival, Header { size: size.max(known_size), ..header })?;
        if !has_ended {
            self.append_to_end(response, size)?;
        }
        if ranged && known_size.is_some_and(|size| size != self.partial.len()) {
            return Ok(Fit::Wrong);
        }
        self.check_not_cut(self.partial.len(), known_size)?;
        self.verify_whole()
    }

    fn append_to_end(&mut self, response: &mut Response, size: Option<u64>) -> io::Result<()> {
        if self.append(response, size, size)? {
            return Ok(());
        }
        self.undo().and(Err(Failure::Connection.because("the body is longer than stated")))
    }

    fn verify_whole(&mut self) -> io::Result<Fit> {
        match self.verify(&self.partial.digest()) {
            Ok(()) => Ok(Fit::Whole),
            Err(mismatch) => self.undo().and(Err(mismatch)),
        }
    }

    /// Takes a body that follows `held`, up to `end`.
    pub(crate) fn next(
        &mut self,
        url: &Location,
        response: &mut Response,
        held: &Held,
        end: u64,
        size: Option<u64>,
    ) -> io::Result<Fit> {
        self.check_own_size(size.unwrap_or(end))?;
        let mut header = self.describe(url, response, size);
        if header.url == held.header.url {
            header.name = held.header.name.clone().or(header.name);
        }
        // No validator speaks for bytes from two versions, so only a checksum can continue them.
        (header.validator, header.etag) = match response.is_same_version(held) {
            true => (held.header.validator.clone(), held.header.etag.clone()),
            false => (None, None),
        };
        self.partial.label(header, self.waiter)?;
        match self.append(response, Some(end), size)? {
            true if size != Some(end) => Ok(Fit::Part),
            true => self.verify_joined(),
            false => self.undo().map(|()| Fit::Wrong),
        }
    }

    /// Finishes a partial file to which nothing has to be added.
    pub(crate) fn complete(&mut self) -> io::Result<Fit> {
        let len = self.partial.len();
        self.check_own_size(len)?;
        self.watch.report(Progress::new(len, Some(len)))?;
        self.verify_joined()
    }

    /// The older bytes may be what is wrong, so only a whole body can fail the checksum.
    fn verify_joined(&mut self) -> io::Result<Fit> {
        if self.verify(&self.partial.digest()).is_ok() {
            return Ok(Fit::Whole);
        }
        self.has_lost_ground |= self.inherited.is_some();
        // A server that keeps cutting may never get far enough to show that they are wrong.
        self.inherited.take_if(|inherited| mem::replace(&mut inherited.is_suspect, true));
        self.undo().map(|()| Fit::Wrong)
    }

    fn give_way(&mut self, rival: &Rival, header: Header) -> io::Result<()> {
        self.inherited.take_if(|inherited| rival.shared_len() < inherited.bytes.len());
        self.partial.give_way(rival, header, self.waiter)
    }

    /// Drops the bytes that came from the URL being tried.
    fn undo(&mut self) -> io::Result<()> {
        match &self.inherited {
            Some(old) => self.partial.give_way(&old.bytes, old.header.clone(), self.waiter),
            None => self.partial.clear(self.waiter),
        }
    }

    /// Reads the body into `rival` until it has confirmed all that is held, or has differed from it
    /// for more than `room` bytes. Returns whether the body ended first.
    fn compare(
        &mut self,
        response: &mut Response,
        rival: &mut Rival,
        size: Option<u64>,
        room: usize,
    ) -> io::Result<bool> {
        self.watch.report(Progress::new(0, size))?;
        while rival.is_undecided(&self.partial, room) {
            let Some(chunk) = self.chunk(response, rival.len(), size)? else { return Ok(true) };
            self.check_size(Some(self.reached))?;
            rival.extend(&self.partial, &chunk)?;
            self.watch.report(Progress::new(rival.len(), size))?;
        }
        Ok(false)
    }

    /// Appends the body, which should bring the file to `end`. Returns false if it runs on.
    fn append(
        &mut self,
        response: &mut Response,
        end: Option<u64>,
        size: Option<u64>,
    ) -> io::Result<bool> {
        loop {
            self.watch.report(Progress::new(self.partial.len(), size))?;
            let Some(chunk) = self.chunk(response, self.partial.len(), end)? else {
                return Ok(end.is_none_or(|end| end == self.partial.len()));
            };
            if end.is_some_and(|end| self.reached > end) {
                return Ok(false);
            }
            self.check_own_size(self.reached)?;
            self.partial.append(&chunk)?;
        }
    }

    /// The piece of the body that belongs at `offset`, of which there must be more until `end`.
    fn chunk(
        &mut self,
        response: &mut Response,
        offset: u64,
        end: Option<u64>,
    ) -> io::Result<Option<Bytes>> {
        let chunk = response.chunk(self.waiter)?;
        match &chunk {
            Some(chunk) => {
                self.received += chunk.len() as u64;
                self.reached = offset + chunk.len() as u64;
            }
            None if end.is_some_and(|end| offset < end) => {
                let why = "the body is shorter than stated";
                return Err(Failure::Connection.with_kind(ErrorKind::UnexpectedEof, why));
            }
            None => {}
        }
        Ok(chunk)
    }

    fn describe(&self, url: &Location, response: &Response, size: Option<u64>) -> Header {
        Header {
            name: response.suggested_name(url).filter(|_| self.needs_name),
            checksum: self.checksum.and_then(Checksum::label),
            ..response.describe(url, size)
        }
    }

    fn check_size(&self, size: Option<u64>) -> io::Result<()> {
        if size.is_some_and(|size| size > self.max_size) {
            let why = format!("the file is larger than the size limit of {} bytes", self.max_size);
            return Err(Failure::TooLarge.because(why));
        }
        Ok(())
    }

    /// The limit is there to save the disk, so the start of a file that is past it does not stay.
    fn check_own_size(&mut self, size: u64) -> io::Result<()> {
        self.check_size(Some(size)).or_else(|too_large| {
            self.undo()?;
            Err(too_large)
        })
    }

    fn check_not_cut(&self, len: u64, known_size: Option<u64>) -> io::Result<()> {
        match known_size {
            Some(size) if len < size => {
                Err(self.not_the_file("only the start of the same version"))
            }
            _ => Ok(()),
        }
    }

    fn not_the_file(&self, what: &str) -> io::Error {
        Failure::BadResponse.because(format!(
            "the server sent {what} instead of the file that was being resumed; try again later, \
             or delete {:?} to accept it",
            self.partial.path()
        ))
    }

    fn verify(&self, digest: &[u8]) -> io::Result<()> {
        match self.checksum {
            Some(checksum @ Checksum { algorithm, digests }) if !checksum.allows(digest) => {
                let expected: Vec<String> = digests.iter().map(|one| to_hex(one)).collect();
                let (expected, found) = (expected.join(" or "), to_hex(digest));
                let why =
                    format!("checksum mismatch: expected {algorithm} {expected}, got {found}");
                Err(Failure::ChecksumMismatch.because(why))
            }
            _ => Ok(()),
        }
    }
}
