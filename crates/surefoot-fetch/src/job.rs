//! The steps of a fetch, from first to last.

use std::io;
use std::path::Path;
use std::time::Duration;

use surefoot_io::internal::Watch;
use surefoot_io::{Error, Result};

use crate::claim::Claim;
use crate::client::Client;
use crate::current::{Current, store_validator};
use crate::destination::{Destination, Goal, Storage};
use crate::entry::Entry;
use crate::failure::Failure;
use crate::fetched::{Answer, Fetched};
use crate::location::Location;
use crate::others::{self, Turn};
use crate::parse::checksum::{Algorithm, Checksum};
use crate::parse::record::Header;
use crate::parse::validator::Validator;
use crate::partial::Partial;
use crate::proxy::{Proxies, ProxyOptions};
use crate::receiver::{self, Receiver};
use crate::request::{self, Session};
use crate::retry::Retries;
use crate::tls::Certificates;
use crate::transfer::{Outcome, Transfer};
use crate::wait::Waiter;

/// What the builder has collected. Nothing has been refused yet.
#[derive(Clone)]
pub(crate) struct Options {
    pub(crate) url: Result<Location, String>,
    pub(crate) mirrors: Vec<Result<Location, String>>,
    pub(crate) headers: Vec<(String, String)>,
    pub(crate) checksum: Option<Result<Checksum, &'static str>>,
    pub(crate) if_changed: bool,
    pub(crate) wait_for_others: bool,
    pub(crate) max_size: u64,
    pub(crate) max_redirects: usize,
    pub(crate) max_retries: usize,
    pub(crate) max_retry_delay: Duration,
    pub(crate) stall_timeout: Duration,
    pub(crate) timeout: Duration,
    pub(crate) certificates: Certificates,
    pub(crate) proxy: ProxyOptions,
    pub(crate) client: Option<Client>,
    pub(crate) storage: Storage,
    pub(crate) watch: Watch,
}

/// A fetch whose options are known to be good.
struct Job<'a> {
    options: &'a Options,
    goal: Goal,
    path: &'a Path,
    /// The first, and then the mirrors.
    urls: &'a [Location],
    checksum: Option<&'a Checksum>,
    waiter: &'a Waiter,
}

pub(crate) fn run(options: &Options, goal: Goal, path: &Path) -> Result<Fetched> {
    let bad_url = |what: &str, why: &str| {
        Error::at("fetch to", path, Failure::BadUrl.because(format!("invalid {what}: {why}")))
    };
    let mut urls = vec![options.url.clone().map_err(|why| bad_url("URL", &why))?];
    for mirror in &options.mirrors {
        urls.push(mirror.clone().map_err(|why| bad_url("mirror URL", &why))?);
    }
    let start = || {
        let checksum = options.checksum.as_ref().map(Result::as_ref).transpose();
        let checksum = checksum.map_err(|why| Failure::BadOption.because(*why))?;
        let waiter = &Waiter::start(options.watch.cancel(), options.timeout, options.stall_timeout);
        Job { options, goal, path, urls: &urls, checksum, waiter }.run()
    };
    start().map_err(|cause| Error::at(format!("fetch {} to", urls[0]), path, cause))
}

impl<'a> Job<'a> {
    fn run(&self) -> io::Result<Fetched> {
        let session = self.session()?;
        self.waiter.check()?;
        if let Some(fetched) = self.adopt_by_checksum()? {
            return Ok(fetched);
        }
        session.check()?;
        let label = self.checksum.and_then(Checksum::label);
        let mut destination =
            self.options.storage.open(self.goal, self.path, &self.urls[0].hash())?;
        destination.key_by_checksum(label.as_deref())?;
        if !self.options.wait_for_others || self.goal == Goal::Directory {
            let claim = others::claim_now(&destination, self.waiter)?;
            return self.download(session, destination, claim);
        }
        // With a checksum, only the content can show that the other fetch did our work.
        let urls = if self.checksum.is_some() { &[] } else { self.urls };
        match others::wait(&destination, urls, self.waiter)? {
            Turn::Done(target) => self.adopt(&target, None),
            Turn::Ours(mut claim) => match self.adopt_by_checksum()? {
                Some(fetched) => {
                    claim.discard();
                    Ok(fetched)
                }
                None => self.download(session, destination, claim),
            },
        }
    }

    fn session(&self) -> io::Result<Session<'a>> {
        let options = self.options;
        Ok(Session {
            first: &self.urls[0],
            headers: request::headers(&options.headers)?,
            certificates: &options.certificates,
            proxies: Proxies::find(&options.proxy)?,
            max_redirects: options.max_redirects,
            client: options.client.clone().unwrap_or_default(),
            cookies: Default::default(),
            latest: None,
        })
    }

    fn download(
        &self,
        session: Session<'a>,
        mut destination: Destination<'_>,
        claim: Claim,
    ) -> io::Result<Fetched> {
        let options = self.options;
        let found = match self.is_conditional() {
            true => Current::find_validated(destination.key(), self.waiter)?,
            false => None,
        };
        let (current, validator) = found.unzip();
        let retries = Retries::new(options.max_retries, options.max_retry_delay);
        let mut transfer =
            Transfer { session, receiver: self.receiver(claim)?, retries, validator };
        let last = loop {
            let outcome = transfer.run(self.urls);
            if outcome.is_err() {
                transfer.receiver.partial.pause(self.waiter)?;
            }
            match (outcome?, &current) {
                (Outcome::Arrived(last), _) => break last,
                (Outcome::Unchanged(response), Some(current)) if current.is_unchanged()? => {
                    transfer.receiver.partial.discard();
                    return self.adopt(&current.entry, Some(Answer::of(&response)));
                }
                (Outcome::Unchanged(_), _) => transfer.validator = None,
            }
        };

        // On Windows, an open file cannot always be replaced.
        drop(current);
        let Receiver { mut partial, received, .. } = transfer.receiver;
        // A file that has arrived is put in place however long that takes.
        let waiter = Waiter::start(options.watch.cancel(), Duration::MAX, Duration::MAX);
        let path = partial.publish(&mut destination, self.checksum.is_some(), &waiter)?;
        if self.is_conditional() {
            let digest = partial.digest();
            let validator =
                last.as_ref().and_then(|(url, response)| Validator::of(url, response, &digest));
            let (mode, durability) = (destination.staging_mode(), options.storage.durability);
            store_validator(destination.key(), validator, mode, durability)?;
        }
        let answer = last.map(|(_, response)| Answer::of(&response));
        Ok(Fetched { path, size: partial.len(), received: Some(received), answer })
    }

    fn receiver(&self, claim: Claim) -> io::Result<Receiver<'a>> {
        let Job { options, checksum, waiter, .. } = *self;
        let algorithm = checksum.map(|checksum| checksum.algorithm);
        let algorithm = algorithm.or(self.is_conditional().then_some(Algorithm::Sha256));
        let is_useful = |header: &Header| {
            self.urls.iter().any(|url| receiver::may_continue(header, url, checksum))
        };
        Ok(Receiver {
            partial: Partial::open(
                claim,
                algorithm,
                options.storage.durability,
                is_useful,
                waiter,
            )?,
            waiter,
            watch: &options.watch,
            checksum,
            max_size: options.max_size,
            needs_name: self.goal == Goal::Directory,
            received: 0,
            reached: 0,
            inherited: None,
            has_lost_ground: false,
        })
    }

    /// A checksum says whether the target is current, whatever the server thinks.
    fn is_conditional(&self) -> bool {
        self.options.if_changed && self.checksum.is_none() && self.goal != Goal::Directory
    }

    fn adopt_by_checksum(&self) -> io::Result<Option<Fetched>> {
        let Some(checksum) = self.checksum.filter(|_| self.goal != Goal::Directory) else {
            return Ok(None);
        };
        // A target that may not be written can still be up to date.
        let Ok(existing) = self.options.storage.open(Goal::Replace, self.path, "") else {
            return Ok(None);
        };
        let Some(current) = Current::find(existing.key(), checksum, self.waiter)? else {
            return Ok(None);
        };
        Claim::tidy(existing.key());
        self.adopt(&current.entry, None).map(Some)
    }

    /// Finishes the job with a target that has the right content already.
    fn adopt(&self, target: &Entry, answer: Option<Answer>) -> io::Result<Fetched> {
        self.options.storage.adopt(target)?;
        Ok(Fetched { path: self.path.to_owned(), size: target.len()?, received: None, answer })
    }
}
