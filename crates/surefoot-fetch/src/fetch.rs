//! The builder.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use surefoot_disk::Durability;
use surefoot_io::internal::Watch;
use surefoot_io::{Cancel, Progress, Result};

use crate::client::Client;
use crate::destination::{Goal, Storage};
use crate::fetched::Fetched;
use crate::job::{self, Options};
use crate::location::Location;
use crate::parse::checksum::{Algorithm, Checksum};
use crate::proxy::ProxyOptions;
use crate::tls::{Certificates, Identity};

/// A builder for a download with options.
///
/// Set the options, and then call [`to`](Fetch::to), [`replace`](Fetch::replace) or
/// [`to_dir`](Fetch::to_dir). That last call reports an invalid URL or option, before it sends any
/// request. You can use one builder for several downloads.
///
/// # Examples
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (site, dir) = (serve(), tempfile::tempdir()?);
/// use std::time::Duration;
/// use surefoot_fetch::Fetch;
///
/// let fetch = Fetch::new(format!("{site}/hello.txt"))
///     .header("Authorization", "Bearer token")
///     .checksum("sha256-LPJNul+wow4m6DsqxbninhsWHlwfp0JecwQzYpOLmCQ=")
///     .stall_timeout(Duration::from_secs(10))
///     .max_size(1 << 20);
/// fetch.to(dir.path().join("hello.txt"))?;
/// assert!(fetch.to(dir.path().join("hello.txt"))?.was_up_to_date());
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use]
#[doc(alias("Downloader", "Request", "RequestBuilder"))]
pub struct Fetch(Options);

impl Fetch {
    /// Starts to describe a download of an http or https URL.
    ///
    /// A user name and password in the URL are sent as HTTP Basic authentication.
    #[doc(alias("get", "basic_auth"))]
    pub fn new(url: impl AsRef<str>) -> Fetch {
        Fetch(Options {
            url: Location::parse(url.as_ref()),
            mirrors: Vec::new(),
            headers: Vec::new(),
            checksum: None,
            if_changed: false,
            wait_for_others: false,
            max_size: u64::MAX,
            max_redirects: 20,
            max_retries: 5,
            max_retry_delay: Duration::from_secs(60),
            stall_timeout: Duration::from_secs(30),
            timeout: Duration::MAX,
            certificates: Certificates::default(),
            proxy: ProxyOptions { address: None, environment: true, system: false },
            client: None,
            storage: Storage::default(),
            watch: Watch::default(),
        })
    }

    /// Adds another URL for the same file, to try if the ones before it fail.
    ///
    /// The URLs are tried in the order that you gave them. The next one gets its turn when the one
    /// before it has used up its [retries](Fetch::max_retries), gives an error that is not worth
    /// retrying, or sends a file with the wrong checksum. If they all fail, the error lists every
    /// cause, and its [`Failure`](crate::Failure) is that of the last URL.
    ///
    /// With a [checksum](Fetch::checksum), a mirror continues where another one stopped. Without
    /// one, bytes from different URLs are never joined, and each mirror starts from the beginning.
    ///
    /// # Security
    ///
    /// A mirror on another scheme, host or port does not get your [headers](Fetch::header), your
    /// client certificate or the first URL's password. It can have a password in its own URL.
    ///
    /// # Examples
    ///
    /// ```
    /// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
    /// # fn main() -> std::io::Result<()> {
    /// # let (site, dir) = (serve(), tempfile::tempdir()?);
    /// let fetched = surefoot_fetch::Fetch::new(format!("{site}/missing"))
    ///     .mirror(format!("{site}/copy"))
    ///     .to(dir.path().join("hello.txt"))?;
    /// assert_eq!(fetched.url(), Some(format!("{site}/copy").as_str()));
    /// # Ok(()) }
    /// ```
    #[doc(alias("fallback", "failover"))]
    pub fn mirror(mut self, url: impl AsRef<str>) -> Fetch {
        self.0.mirrors.push(Location::parse(url.as_ref()));
        self
    }

    /// Adds a request header.
    ///
    /// It replaces the default `User-Agent` or `Accept-Encoding`. The headers `Range` and
    /// `If-Range` are refused, and so is a value that contains a line break.
    ///
    /// # Security
    ///
    /// The header is sent only to the scheme, host and port of the URL that you passed to
    /// [`new`](Fetch::new). Neither a redirect nor a mirror takes it anywhere else.
    #[doc(alias("bearer_auth", "user_agent", "cookie"))]
    pub fn header(mut self, name: impl AsRef<str>, value: impl AsRef<str>) -> Fetch {
        self.0.headers.push((name.as_ref().to_owned(), value.as_ref().to_owned()));
        self
    }

    /// Sets the SHA-256, SHA-384 or SHA-512 checksum that the file must have. By default, nothing
    /// is checked.
    ///
    /// Write it as `sha512:HEX`, as plain hex, or as a Subresource Integrity string such as
    /// `sha384-BASE64`. In a list that is separated by spaces, only the strongest of these three
    /// algorithms counts, and any one of its values may match. This replaces any checksum that you
    /// set before, also with [`sha256`](Fetch::sha256).
    ///
    /// If the target already has the checksum, nothing is downloaded. A checksum also lets an
    /// interrupted download resume from another URL, such as a mirror or a newly signed link.
    ///
    /// # Examples
    ///
    /// ```
    /// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
    /// # fn main() -> std::io::Result<()> {
    /// # let (site, dir) = (serve(), tempfile::tempdir()?);
    /// surefoot_fetch::Fetch::new(format!("{site}/hello.txt"))
    ///     .checksum("sha256:2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824")
    ///     .to(dir.path().join("hello.txt"))?;
    /// # Ok(()) }
    /// ```
    #[doc(alias("sha384", "sha512", "integrity", "sri", "digest", "hash", "verify"))]
    pub fn checksum(self, checksum: impl AsRef<str>) -> Fetch {
        let why = "invalid checksum: expected `sha256:`, `sha384:` or `sha512:` and hex digits, or \
                   an integrity string such as `sha512-` and base64";
        let checksum = Checksum::parse(checksum.as_ref(), Algorithm::ALL).ok_or(why);
        Fetch(Options { checksum: Some(checksum), ..self.0 })
    }

    /// Like [`checksum`](Fetch::checksum), but accepts only SHA-256. In a list, other algorithms
    /// are ignored.
    #[doc(alias = "sha256sum")]
    pub fn sha256(self, checksum: impl AsRef<str>) -> Fetch {
        let why = "invalid checksum: expected 64 hex digits, or `sha256-` and base64";
        let checksum = Checksum::parse(checksum.as_ref(), &[Algorithm::Sha256]).ok_or(why);
        Fetch(Options { checksum: Some(checksum), ..self.0 })
    }

    /// Sets whether to download the file only if it has changed on the server. The default is false.
    ///
    /// The download stores the server's `ETag` or `Last-Modified` date in a
    /// [small hidden file](crate#the-stored-validator) beside the target. The next call with this
    /// option sends a conditional request. If the server answers 304 Not Modified, the target is
    /// left alone and [`was_up_to_date`](Fetched::was_up_to_date) returns true.
    ///
    /// Each call reads the whole target, to check that it still has the content that was
    /// downloaded. If it was edited or removed, it is downloaded again.
    ///
    /// This option has no effect with a [checksum](Fetch::checksum), which already decides whether
    /// the target is up to date, or with [`to_dir`](Fetch::to_dir), which always makes a new file.
    ///
    /// # Examples
    ///
    /// ```
    /// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
    /// # fn main() -> std::io::Result<()> {
    /// # let (site, dir) = (serve(), tempfile::tempdir()?);
    /// let fetch = surefoot_fetch::Fetch::new(format!("{site}/hello.txt")).if_changed(true);
    /// assert!(!fetch.to(dir.path().join("hello.txt"))?.was_up_to_date());
    /// assert!(fetch.to(dir.path().join("hello.txt"))?.was_up_to_date());
    /// # Ok(()) }
    /// ```
    #[doc(alias(
        "etag",
        "If-None-Match",
        "If-Modified-Since",
        "timestamping",
        "conditional",
        "cache"
    ))]
    pub fn if_changed(self, if_changed: bool) -> Fetch {
        Fetch(Options { if_changed, ..self.0 })
    }

    /// Sets whether to wait if another thread or process of the same user is downloading to the
    /// same target. The default is false: both download the file, and the last to finish wins.
    ///
    /// If the other download succeeds, and its file has your [checksum](Fetch::checksum) or, if you
    /// gave none, came from one of your URLs, nothing more is downloaded. Otherwise this download
    /// runs next, and resumes the other's partial file if it can. The wait ends early at the
    /// [`timeout`](Fetch::timeout) or on a [`cancel`](Fetch::cancel).
    ///
    /// Waiting needs file locks that work. Without them, and with [`to_dir`](Fetch::to_dir), both
    /// download the file.
    #[doc(alias("lock", "singleflight", "deduplicate"))]
    pub fn wait_for_others(self, wait_for_others: bool) -> Fetch {
        Fetch(Options { wait_for_others, ..self.0 })
    }

    /// Refuses to download a file that is larger than `bytes`. By default, there is no limit.
    ///
    /// # Security
    ///
    /// Set a limit if you do not trust the server, which could otherwise fill your disk.
    #[doc(alias("max-filesize", "limit"))]
    pub fn max_size(self, bytes: u64) -> Fetch {
        Fetch(Options { max_size: bytes, ..self.0 })
    }

    /// Sets how many redirects to follow. The default is 20.
    ///
    /// A redirect from https to http is always refused.
    #[doc(alias("max-redirs", "redirect"))]
    pub fn max_redirects(self, count: usize) -> Fetch {
        Fetch(Options { max_redirects: count, ..self.0 })
    }

    /// Sets how many times in a row to retry a URL after a broken connection, a stall, or the
    /// status 408, 429 or 5xx. The default is 5, and 0 turns retries off.
    ///
    /// An attempt that gets further into the file than any before it does not count, and resets
    /// the count. So only a [`timeout`](Fetch::timeout) ends a download that keeps making a little
    /// progress. If the server keeps failing requests to resume, one more attempt asks for the
    /// whole file.
    #[doc(alias("retry", "tries"))]
    pub fn max_retries(self, count: usize) -> Fetch {
        Fetch(Options { max_retries: count, ..self.0 })
    }

    /// Sets the longest wait before a retry. The default is 60 seconds.
    ///
    /// The first wait is about 250 ms, and each further one is twice as long. A wait is longer if
    /// the server asks for that with `Retry-After`.
    #[doc(alias = "backoff")]
    pub fn max_retry_delay(self, delay: Duration) -> Fetch {
        Fetch(Options { max_retry_delay: delay, ..self.0 })
    }

    /// Sets how long the server may send nothing before an attempt fails. The default is 30 seconds.
    ///
    /// Connecting and receiving the headers count as one wait, and each piece of the body counts as
    /// another. A slow download never times out while data keeps arriving.
    #[doc(alias("read_timeout", "connect_timeout", "idle_timeout"))]
    pub fn stall_timeout(self, timeout: Duration) -> Fetch {
        Fetch(Options { stall_timeout: timeout, ..self.0 })
    }

    /// Sets how long the whole download may take, including retries and mirrors. By default, there
    /// is no limit.
    ///
    /// Once the file has arrived and passed its checks, it is put in place however long that takes.
    #[doc(alias("deadline", "max-time"))]
    pub fn timeout(self, timeout: Duration) -> Fetch {
        Fetch(Options { timeout, ..self.0 })
    }

    /// Trusts the certificates in `pem`, in addition to the system's and any that you added before.
    ///
    /// Each can belong to a certificate authority, or be a server's own self-signed certificate.
    #[doc(alias("cacert", "add_root_certificate", "RootCAs", "self-signed"))]
    pub fn root_certificate(mut self, pem: impl AsRef<[u8]>) -> Fetch {
        self.0.certificates.roots.push(without_bom(pem.as_ref()));
        self
    }

    /// Sets the certificate to present to a server that asks for one (mutual TLS).
    ///
    /// `chain_pem` holds your certificate, followed by any intermediate certificates. `key_pem`
    /// holds its unencrypted private key, which must be in PKCS #8 form for `native-tls`. If one
    /// file holds both, pass it twice.
    ///
    /// # Security
    ///
    /// The certificate is used only for the scheme, host and port of the URL that you passed to
    /// [`new`](Fetch::new). An https proxy on the way there also gets it if it asks.
    #[doc(alias("identity", "mtls", "cert"))]
    pub fn client_certificate(
        mut self,
        chain_pem: impl AsRef<[u8]>,
        key_pem: impl AsRef<[u8]>,
    ) -> Fetch {
        let (chain, key) = (without_bom(chain_pem.as_ref()), without_bom(key_pem.as_ref()));
        self.0.certificates.identity = Some(Identity { chain, key });
        self
    }

    /// Sends every request through this proxy, whatever the environment variables, the system's
    /// settings and [`use_proxy`](Fetch::use_proxy) say.
    ///
    /// Write it as `[scheme://][user:password@]host[:port]`. The scheme is `http` (the default),
    /// `https`, `socks5`, `socks5h` or `socks4`. With `socks5h`, the proxy looks up host names. The
    /// user name and password may be percent-encoded, but need not be, so `DOMAIN\user` works. An
    /// http or https proxy gets them as Basic authentication. NTLM and Kerberos are not supported.
    ///
    /// # Security
    ///
    /// For an https URL, the proxy learns only the host and the port. For an http URL, it can read
    /// and change everything. Only an `https` proxy receives its own password encrypted.
    #[doc(alias("socks", "socks5"))]
    pub fn proxy(mut self, url: impl AsRef<str>) -> Fetch {
        self.0.proxy.address = Some(url.as_ref().to_owned());
        self
    }

    /// Sets whether to use the environment variables `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and
    /// `NO_PROXY`, in upper or lower case. The default is true, even for loopback addresses.
    ///
    /// The first three take the same form as [`proxy`](Fetch::proxy). If the one that applies to a
    /// URL is invalid, the download fails instead of connecting directly. `NO_PROXY` lists domains,
    /// IP addresses and ranges such as `10.0.0.0/8`, or is `*`. A CGI program ignores all four,
    /// because its visitors can set `HTTP_PROXY`.
    #[doc(alias("no_proxy", "ProxyFromEnvironment"))]
    pub fn use_proxy(mut self, use_proxy: bool) -> Fetch {
        self.0.proxy.environment = use_proxy;
        self
    }

    /// Sets whether to use the proxy in the settings of macOS or Windows, if no environment
    /// variable names one. The default is false. It has no effect on other systems.
    ///
    /// The system's exceptions and `NO_PROXY` both apply, and loopback addresses are reached
    /// directly. Automatic configuration scripts (PAC) and saved passwords are not used.
    #[doc(alias = "system-proxy")]
    pub fn use_system_proxy(mut self, use_system_proxy: bool) -> Fetch {
        self.0.proxy.system = use_system_proxy;
        self
    }

    /// Reuses the open connections of `client`. By default, a download opens its own connections
    /// and closes them before it returns.
    pub fn client(self, client: &Client) -> Fetch {
        Fetch(Options { client: Some(client.clone()), ..self.0 })
    }

    /// Sets whether to fsync the file and its directory, so that the download survives a power
    /// failure. The default is true.
    #[doc(alias("fsync", "sync_all"))]
    pub fn durable(mut self, durable: bool) -> Fetch {
        self.0.storage.durability = Durability::new(durable);
        self
    }

    /// Sets whether to create missing parent directories. The default is false. They stay even if
    /// the download then fails.
    #[doc(alias("create_dir_all", "create-dirs", "MkdirAll"))]
    pub fn create_parents(mut self, create_parents: bool) -> Fetch {
        self.0.storage.create_parents = create_parents;
        self
    }

    /// Sets whether only the owner may access the file, and any directory that is created for it.
    /// The default is false. On Windows this sets an ACL, which has been tested only under Wine.
    #[doc(alias("0600", "chmod", "permissions"))]
    pub fn private(mut self, private: bool) -> Fetch {
        self.0.storage.private = private;
        self
    }

    /// Calls `progress` with the number of bytes of the file that have arrived, and the total if
    /// it is known.
    ///
    /// The count of a resumed download starts above zero, and goes back to zero if the download has
    /// to start again. The callback runs on the thread that does the download: the calling thread,
    /// except with `to_async`.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> Fetch {
        self.0.watch.set_progress(progress);
        self
    }

    /// Stops the download when `cancel` is triggered, even while the server is sending nothing.
    /// The partial file stays, so that a later call can resume.
    #[doc(alias("abort", "Context"))]
    pub fn cancel(mut self, cancel: &Cancel) -> Fetch {
        self.0.watch.set_cancel(cancel);
        self
    }

    /// Downloads to the file at `path`. The file is replaced by an atomic rename, and only after
    /// the whole body has arrived and passed its checks.
    ///
    /// If `path` is a symlink, the file that it points to is replaced. An existing file keeps its
    /// permissions, its extended attributes (xattrs) and, where that is allowed, its owner. A new
    /// file gets the usual permissions, as limited by the umask.
    ///
    /// # Errors
    ///
    /// [`Failure::of`](crate::Failure::of) tells apart the errors that come from the URL, the
    /// options, the network and the server. The call also fails if `path` is a directory, a device,
    /// a pipe or a file that you may not write, if its directory is missing, or if the disk fails.
    ///
    /// After an error, the file has its old content, and any partial download
    /// [stays for the next call](crate#when-a-partial-file-is-kept). The exceptions are disk errors
    /// after the rename, when the directory is synced or the validator is stored.
    #[doc(alias("download", "save", "download_to", "output"))]
    pub fn to(&self, path: impl AsRef<Path>) -> Result<Fetched> {
        job::run(&self.0, Goal::Write, path.as_ref())
    }

    /// Like [`to`](Fetch::to), but returns a future. This needs the `tokio` feature.
    ///
    /// The download starts when the future is first polled. It runs on a thread of its own, so it
    /// never blocks the runtime, not even a current-thread one. The future borrows nothing, and can
    /// be spawned. To download thousands of files, limit how many run at once.
    ///
    /// Dropping the future cancels the download and keeps the partial file, which a later call
    /// resumes. If the file has already arrived and is being put in place, that step still
    /// finishes.
    ///
    /// # Errors
    ///
    /// The same as for [`to`](Fetch::to). It also fails if no thread can be started.
    ///
    /// # Examples
    ///
    /// ```
    /// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
    /// # fn main() -> std::io::Result<()> {
    /// # let (site, dir) = (serve(), tempfile::tempdir()?);
    /// # tokio::runtime::Builder::new_current_thread().enable_time().build()?.block_on(async {
    /// use std::time::Duration;
    ///
    /// let download = surefoot_fetch::Fetch::new(site).to_async(dir.path().join("hello.txt"));
    /// let fetched = tokio::time::timeout(Duration::from_secs(600), download).await??;
    /// assert_eq!(fetched.size(), 5);
    /// # Ok(()) }) }
    /// ```
    #[cfg(feature = "tokio")]
    #[doc(alias("async", "tokio", "future"))]
    pub fn to_async<P: AsRef<Path>>(
        &self,
        path: P,
    ) -> impl Future<Output = Result<Fetched>> + Send + 'static + use<P> {
        crate::future::run(self.0.clone(), path.as_ref().to_owned())
    }

    /// Like [`to`](Fetch::to), but the file must already exist, and it may be read-only or a
    /// running program. No backup is kept.
    ///
    /// # Errors
    ///
    /// The same as for [`to`](Fetch::to), and `NotFound` if there is no file at `path`.
    #[doc(alias = "self_update")]
    pub fn replace(&self, path: impl AsRef<Path>) -> Result<Fetched> {
        job::run(&self.0, Goal::Replace, path.as_ref())
    }

    /// Downloads to a new file in the directory `dir`, under the name that the server suggests. If
    /// that name is taken, a number is added to it.
    ///
    /// The name comes from the `Content-Disposition` header, the last URL or the first URL, in that
    /// order. If none of them has a name, it is `download`.
    ///
    /// # Errors
    ///
    /// The same as for [`to`](Fetch::to), and `NotFound` if `dir` does not exist.
    ///
    /// # Security
    ///
    /// The name is reduced to a single path component of at most 255 bytes. It is never hidden or
    /// a device name, and has no control characters or characters that Windows forbids. The server
    /// still chooses it, including its extension, so use a directory where a new file can do no
    /// harm.
    ///
    /// # Examples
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
    #[doc(alias("remote-name", "content-disposition", "output-dir"))]
    pub fn to_dir(&self, dir: impl AsRef<Path>) -> Result<Fetched> {
        job::run(&self.0, Goal::Directory, dir.as_ref())
    }
}

/// Windows editors put one before the first line, where PEM readers do not expect it.
fn without_bom(pem: &[u8]) -> Vec<u8> {
    pem.strip_prefix("\u{feff}".as_bytes()).unwrap_or(pem).to_owned()
}

/// Leaves out the headers, the proxy, the keys, and each URL's password and query string.
impl fmt::Debug for Fetch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let checksum = self.0.checksum.iter().flatten().find_map(Checksum::label);
        f.debug_struct("Fetch")
            .field("url", &self.0.url)
            .field("mirrors", &self.0.mirrors)
            .field("checksum", &checksum)
            .finish_non_exhaustive()
    }
}
