//! The builder, and the steps of a fetch from first to last.

use std::path::Path;
use std::time::Duration;
use std::{fmt, io};

use sha2::{Digest, Sha256};
use surefoot_disk::Durability;
use surefoot_io::internal::Watch;
use surefoot_io::{Cancel, Cancelled, Error, Progress, Result};

use crate::client::{Client, Route};
use crate::destination::{Goal, Storage};
use crate::failure::{Cause, Failure};
use crate::fetched::Fetched;
use crate::location::Location;
use crate::parse::checksum;
use crate::partial::Partial;
use crate::request::{self, Request};
use crate::retry::Retries;
use crate::transfer::Transfer;
use crate::wait::Waiter;

/// A download with options.
///
/// A bad URL or option is reported by the last call, before any request.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (url, dir) = (serve(), tempfile::tempdir()?);
/// use std::time::Duration;
/// use surefoot_fetch::Fetch;
///
/// let fetch = Fetch::new(url)
///     .header("Authorization", "Bearer token")
///     .sha256("sha256-LPJNul+wow4m6DsqxbninhsWHlwfp0JecwQzYpOLmCQ=")
///     .stall_timeout(Duration::from_secs(10))
///     .max_size(1 << 20);
/// fetch.to(dir.path().join("hello.txt"))?;
/// assert!(fetch.to(dir.path().join("hello.txt"))?.was_up_to_date());
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Fetch {
    location: Result<Location, String>,
    headers: Vec<(String, String)>,
    sha256: Option<String>,
    max_size: u64,
    max_redirects: usize,
    max_retries: usize,
    max_retry_delay: Duration,
    stall_timeout: Duration,
    timeout: Duration,
    route: Route,
    client: Option<Client>,
    storage: Storage,
    watch: Watch,
}

impl Fetch {
    /// A download of an http or https URL. Credentials in it are sent as Basic authorization.
    pub fn new(url: impl AsRef<str>) -> Fetch {
        Fetch {
            location: Location::parse(url.as_ref()),
            headers: Vec::new(),
            sha256: None,
            max_size: u64::MAX,
            max_redirects: 20,
            max_retries: 5,
            max_retry_delay: Duration::from_secs(60),
            stall_timeout: Duration::from_secs(30),
            timeout: Duration::MAX,
            route: Route { roots: Vec::new(), use_proxy: true },
            client: None,
            storage: Storage::default(),
            watch: Watch::default(),
        }
    }

    /// Adds a header for the URL's own scheme, host and port. No redirect takes it elsewhere.
    ///
    /// It replaces the default `User-Agent` or `Accept-Encoding`. `Range`, `If-Range` and a value
    /// with a line break are refused.
    pub fn header(mut self, name: impl AsRef<str>, value: impl AsRef<str>) -> Fetch {
        self.headers.push((name.as_ref().to_owned(), value.as_ref().to_owned()));
        self
    }

    /// The SHA-256 that the file must have, as hex or as a Subresource Integrity string
    /// (`sha256-BASE64`). In a list, any SHA-256 may match and other algorithms are ignored.
    ///
    /// A target that has it already is not downloaded again. By default nothing is checked.
    pub fn sha256(self, checksum: impl AsRef<str>) -> Fetch {
        Fetch { sha256: Some(checksum.as_ref().to_owned()), ..self }
    }

    /// Refuses to download a file of more than `bytes`. By default there is no cap.
    pub fn max_size(self, bytes: u64) -> Fetch {
        Fetch { max_size: bytes, ..self }
    }

    /// How many redirects to follow. The default is 20.
    pub fn max_redirects(self, count: usize) -> Fetch {
        Fetch { max_redirects: count, ..self }
    }

    /// How many times in a row to retry after a cut, a stall, or the status 408, 429 or 5xx. The
    /// default is 5, and 0 turns retries off.
    ///
    /// A try that gets further than any before it does not count, and starts the count again, so
    /// only a [`timeout`](Fetch::timeout) ends a download that keeps creeping forward.
    pub fn max_retries(self, count: usize) -> Fetch {
        Fetch { max_retries: count, ..self }
    }

    /// The longest wait before a retry. The default is 60 s.
    ///
    /// Waits double from about 250 ms, and are longer if the server's `Retry-After` says so.
    pub fn max_retry_delay(self, delay: Duration) -> Fetch {
        Fetch { max_retry_delay: delay, ..self }
    }

    /// How long the server may be silent before a try fails. The default is 30 s.
    ///
    /// Connecting and receiving the headers count as one wait, and each piece of the body as
    /// another.
    pub fn stall_timeout(self, timeout: Duration) -> Fetch {
        Fetch { stall_timeout: timeout, ..self }
    }

    /// How long the whole fetch may take, retries included. By default there is no limit.
    ///
    /// Once the file has arrived and verified, it is put in place however long that takes.
    pub fn timeout(self, timeout: Duration) -> Fetch {
        Fetch { timeout, ..self }
    }

    /// Trusts the root certificates in `pem`, besides the system's and any added before.
    pub fn root_certificate(mut self, pem: impl AsRef<[u8]>) -> Fetch {
        self.route.roots.push(pem.as_ref().to_owned());
        self
    }

    /// Whether to heed `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY`, in upper or lower
    /// case. The default is true, for loopback too.
    pub fn use_proxy(mut self, use_proxy: bool) -> Fetch {
        self.route.use_proxy = use_proxy;
        self
    }

    /// Shares the connections of `client`. By default a fetch closes its own before it returns.
    pub fn client(self, client: &Client) -> Fetch {
        Fetch { client: Some(client.clone()), ..self }
    }

    /// Whether the file is synced, so that it survives a power cut. The default is true.
    pub fn durable(mut self, durable: bool) -> Fetch {
        self.storage.durability = Durability::new(durable);
        self
    }

    /// Whether to make missing directories, which stay if the fetch fails. The default is false.
    pub fn create_parents(mut self, create_parents: bool) -> Fetch {
        self.storage.create_parents = create_parents;
        self
    }

    /// Whether the file, and any new directory, is for its owner alone. The default is false.
    /// It has no effect on Windows.
    pub fn private(mut self, private: bool) -> Fetch {
        self.storage.private = private;
        self
    }

    /// Reports, on the calling thread, how much of the file is on disk.
    ///
    /// A resumed download starts above zero, and one that has to start again goes back to it.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> Fetch {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, even while the server is silent. A later call can resume.
    pub fn cancel(mut self, cancel: &Cancel) -> Fetch {
        self.watch.set_cancel(cancel);
        self
    }

    /// Downloads into the file at `path`, which changes only once the whole body has verified.
    ///
    /// A link is written through. An existing file keeps its mode, its extended attributes and,
    /// where permitted, its owner; a new one follows the umask. A file that may not be written, a
    /// device and a pipe are refused.
    pub fn to(&self, path: impl AsRef<Path>) -> Result<Fetched> {
        self.run(Goal::Write, path.as_ref())
    }

    /// Like [`to`](Fetch::to), but the file must exist, and may be read-only or a running program.
    ///
    /// No backup is kept.
    pub fn replace(&self, path: impl AsRef<Path>) -> Result<Fetched> {
        self.run(Goal::Replace, path.as_ref())
    }

    /// Downloads into a new file in `dir`, numbering the name if it is taken.
    ///
    /// The name comes from `Content-Disposition`, the last URL or the first, or else is
    /// `download`. It is reduced to one component of at most 255 bytes that is not hidden, names
    /// no device, and has no control characters or others that Windows forbids. The server still
    /// chooses it, extension and all, so give a directory where a new file can do no harm.
    ///
    /// ```
    /// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
    /// # fn main() -> std::io::Result<()> {
    /// # let (site, dir) = (serve(), tempfile::tempdir()?);
    /// let fetch = surefoot_fetch::Fetch::new(format!("{site}/files/report.pdf?version=2"));
    /// assert!(fetch.to_dir(&dir)?.path().ends_with("report.pdf"));
    /// assert!(fetch.to_dir(&dir)?.path().ends_with("report-1.pdf"));
    /// # Ok(()) }
    /// ```
    pub fn to_dir(&self, dir: impl AsRef<Path>) -> Result<Fetched> {
        self.run(Goal::Directory, dir.as_ref())
    }

    fn run(&self, goal: Goal, path: &Path) -> Result<Fetched> {
        let location = self.location.as_ref().map_err(|why| {
            Error::at("fetch to", path, Failure::BadUrl.because(format!("invalid URL: {why}")))
        })?;
        let fetched = self.download(location, goal, path);
        fetched.map_err(|cause| Error::at(format!("fetch {location} to"), path, cause))
    }

    fn download(&self, location: &Location, goal: Goal, path: &Path) -> io::Result<Fetched> {
        let waiter = Waiter::start(self.watch.cancel(), self.timeout, self.stall_timeout);
        let (headers, digests) = (request::headers(&self.headers)?, self.digests()?);
        waiter.check()?;
        if goal != Goal::Directory
            && !digests.is_empty()
            && let Some(size) = self.storage.adopt_if_current(path, &digests, &waiter)?
        {
            return Ok(Fetched { path: path.to_owned(), size, received: None });
        }
        let sha256 = (!digests.is_empty()).then(Sha256::new);
        let transfer = Transfer {
            request: Request { location, headers, max_redirects: self.max_redirects },
            pool: self.client.clone().unwrap_or_default().pool(&self.route)?,
            waiter,
            watch: &self.watch,
            digests,
            max_size: self.max_size,
            needs_name: goal == Goal::Directory,
        };

        let mut destination = self.storage.open(goal, path, &location.hash())?;
        let claim = destination.claim()?;
        let mut partial = Partial::new(&claim, sha256, self.storage.durability);
        match transfer.run(&mut partial, Retries::new(self.max_retries, self.max_retry_delay)) {
            Ok(received) => {
                let size = partial.len();
                let name = partial.header().and_then(|header| header.name.clone());
                let path = claim.publish(|file| destination.publish(file, name.as_deref()))?;
                Ok(Fetched { path, size, received: Some(received) })
            }
            Err(error) => {
                if is_worth_resuming(&error) {
                    claim.keep();
                }
                Err(error)
            }
        }
    }

    fn digests(&self) -> io::Result<Vec<[u8; 32]>> {
        let Some(text) = &self.sha256 else { return Ok(Vec::new()) };
        let why = "invalid checksum: expected 64 hex digits, or `sha256-` and base64";
        checksum::digests(text).ok_or_else(|| Failure::BadOption.because(why))
    }
}

fn is_worth_resuming(error: &io::Error) -> bool {
    Cause::of(error).is_some_and(|cause| cause.failure.is_transient())
        || error.get_ref().is_some_and(|cause| cause.is::<Cancelled>())
}

/// Leaves out the headers, and the URL's credentials and query.
impl fmt::Debug for Fetch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fetch")
            .field("url", &self.location)
            .field("sha256", &self.sha256)
            .finish_non_exhaustive()
    }
}
