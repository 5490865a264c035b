//! Which request to make next: resuming, retrying, and going on to a mirror.

use std::{io, mem};

use crate::failure::{self, Failure};
use crate::location::Location;
use crate::parse::validator::Validator;
use crate::receiver::{Fit, Receiver};
use crate::request::Session;
use crate::response::{Response, Verdict};
use crate::retry::Retries;

/// Everything that steers one download.
pub(crate) struct Transfer<'a> {
    pub(crate) session: Session<'a>,
    pub(crate) receiver: Receiver<'a>,
    pub(crate) retries: Retries,
    /// Which version the target is known to be.
    pub(crate) validator: Option<Validator>,
}

/// How a transfer ended well.
pub(crate) enum Outcome<'a> {
    /// The partial file is whole and verified. The answer from this URL completed it, if any did.
    Arrived(Option<(&'a Location, Response)>),
    /// The server says that the target is its current version.
    Unchanged(Response),
}

/// What a try asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ask {
    Rest,
    Whole,
}

/// What a try has got to.
#[derive(Default)]
struct Try {
    /// It asked for a range, and has had no usable answer.
    awaits_range: bool,
    /// The answer whose body it is reading.
    response: Option<Response>,
}

impl<'a> Transfer<'a> {
    /// Tries each URL in turn, until one gives the whole file.
    pub(crate) fn run(&mut self, urls: &'a [Location]) -> io::Result<Outcome<'a>> {
        if self.receiver.has_verified_file() {
            return self.receiver.complete().map(|_| Outcome::Arrived(None));
        }
        let mut story = String::new();
        for (index, url) in urls.iter().enumerate() {
            let error = match self.download(url) {
                Ok(outcome) => return Ok(outcome),
                Err(error) => self.session.locate(url, error),
            };
            match (Failure::behind(&error), urls.get(index + 1)) {
                (Some(Failure::Deadline) | None, _) | (_, None) => {
                    return Err(failure::prefixed(&story, error));
                }
                (_, Some(mirror)) => story += &format!("{error}; then, at the mirror {mirror}: "),
            }
        }
        Err(Failure::BadUrl.because("there is no URL"))
    }

    fn download(&mut self, url: &'a Location) -> io::Result<Outcome<'a>> {
        let (mut retries, mut ask) = (self.retries, Ask::Rest);
        self.receiver.turn_to(url);
        loop {
            let mut state = Try::default();
            self.receiver.reached = 0;
            let error = match self.try_once(url, ask, &mut state) {
                Ok(outcome) => return Ok(outcome),
                Err(error) => error,
            };
            let failure = Failure::behind(&error);
            if failure == Some(Failure::Stalled) {
                self.session.reconnect();
            }
            // Only the mark at the end of the body may be missing.
            if failure.is_some_and(Failure::is_transient) && self.receiver.has_verified_file() {
                return Ok(Outcome::Arrived(state.response.map(|response| (url, response))));
            }
            drop(state.response);
            if mem::take(&mut self.receiver.has_lost_ground) {
                retries = self.retries;
            }
            ask = match retries.delay(&error, self.receiver.reached) {
                Some(delay) => self.receiver.waiter.sleep(delay).map(|()| Ask::Rest)?,
                None if state.awaits_range && retries.may_blame_range(&error) => Ask::Whole,
                None => return Err(error),
            };
        }
    }

    /// Each turn of the loop adds bytes, or asks for less: no condition, or no range.
    fn try_once(
        &mut self,
        url: &'a Location,
        mut ask: Ask,
        state: &mut Try,
    ) -> io::Result<Outcome<'a>> {
        loop {
            let held = self.receiver.held(url).filter(|_| ask == Ask::Rest);
            let validator = self.validator.as_ref().filter(|known| known.url == url.hash());
            let extra = |hop: &Location| {
                let mut headers = validator.map(|known| known.condition(hop)).unwrap_or_default();
                headers.extend(held.as_ref().map(|held| held.range_headers()).unwrap_or_default());
                headers
            };
            *state = Try { awaits_range: held.is_some(), response: None };
            let response = self.session.send(url, extra, self.receiver.waiter)?;
            if let Some(validator) = validator.filter(|_| response.status() == 304) {
                if validator.is_confirmed_by(&response) {
                    return Ok(Outcome::Unchanged(response));
                }
                self.validator = None;
                continue;
            }
            let verdict = response.judge(held.as_ref())?;
            state.awaits_range = false;
            let response = state.response.insert(response);
            let fit = match (verdict, &held) {
                (Verdict::Whole { size }, _) => {
                    self.receiver.whole(url, response, size, held.is_some())?
                }
                (Verdict::Next { end, size }, Some(held)) => {
                    self.receiver.next(url, response, held, end, size)?
                }
                (Verdict::Complete, _) => self.receiver.complete()?,
                (Verdict::StartAgain | Verdict::Next { .. }, _) => Fit::Wrong,
            };
            match fit {
                Fit::Whole => {
                    return Ok(Outcome::Arrived(state.response.take().map(|last| (url, last))));
                }
                Fit::Part => {}
                Fit::Wrong => ask = Ask::Whole,
            }
        }
    }
}
