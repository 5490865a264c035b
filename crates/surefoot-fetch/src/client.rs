//! Connections, and the thread that serves them.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::{fmt, io};

use reqwest::redirect::Policy;
use tokio::runtime::{self, Handle};
use tokio::sync::oneshot;

use crate::proxy::Proxy;
use crate::tls::{self, Certificates, Protocols};

/// A pool of open connections that many downloads can share, on any number of threads.
///
/// Without a client, each download opens its own connections and closes them before it returns.
/// Use one when you download many files from the same server. Clones of a client share the same
/// pool. A client starts one background thread at its first request. Dropping the last clone
/// closes the connections and ends that thread.
///
/// # Security
///
/// Downloads that differ in their root certificates, client certificate or proxy never share a
/// connection. Headers and cookies belong to one download, and a client keeps none.
///
/// # Examples
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (site, dir) = (serve(), tempfile::tempdir()?);
/// use surefoot_fetch::{Client, Fetch};
///
/// let client = Client::new();
/// for name in ["a.txt", "b.txt"] {
///     Fetch::new(format!("{site}/{name}")).client(&client).to(dir.path().join(name))?;
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Default)]
#[doc(alias("pool", "keep-alive", "Session", "Agent"))]
pub struct Client(Arc<Mutex<Shared>>);

#[derive(Default)]
struct Shared {
    pools: Vec<(Route, reqwest::Client)>,
    driver: Option<Driver>,
}

/// The options that a connection depends on.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Route {
    pub(crate) certificates: Certificates,
    pub(crate) proxy: Option<Proxy>,
}

/// Connections for one route. Its futures must be polled within `runtime`.
pub(crate) struct Pool {
    pub(crate) http: reqwest::Client,
    pub(crate) runtime: Handle,
    _keeps_running: Client,
}

impl Client {
    /// Creates a client that has no connections yet.
    pub fn new() -> Client {
        Client::default()
    }

    pub(crate) fn pool(&self, route: &Route) -> io::Result<Pool> {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let runtime = match &shared.driver {
            Some(driver) => driver.runtime.clone(),
            None => shared.driver.insert(Driver::start()?).runtime.clone(),
        };
        let http = match shared.pools.iter().find(|(known, _)| known == route) {
            Some((_, http)) => http.clone(),
            None => {
                let http = route.build()?;
                shared.pools.push((route.clone(), http.clone()));
                http
            }
        };
        Ok(Pool { http, runtime, _keeps_running: self.clone() })
    }

    /// Makes the next request on `route` open a new connection.
    pub(crate) fn forget(&self, route: &Route) {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        shared.pools.retain(|(known, _)| known != route);
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}

impl Route {
    fn build(&self) -> io::Result<reqwest::Client> {
        // Another crate in the build may have turned on reqwest's decompression or HTTP/2.
        let builder = reqwest::Client::builder().no_gzip().no_brotli().no_zstd().no_deflate();
        let builder = builder
            .http1_allow_obsolete_multiline_headers_in_responses(true)
            .http1_allow_spaces_after_header_name_in_responses(true)
            .http1_ignore_invalid_headers_in_responses(true)
            .http1_max_headers(5000)
            .redirect(Policy::none())
            .user_agent(concat!(env!("CARGO_PKG_NAME"), "/", env!("CARGO_PKG_VERSION")));
        // The stream's window bounds a download's memory. The connection's is all but unlimited,
        // so that paused downloads cannot use it up and stop the others.
        #[cfg(feature = "http2")]
        let builder = builder
            .http2_initial_stream_window_size(4 << 20)
            .http2_initial_connection_window_size(1 << 30)
            .http2_max_header_list_size(256 << 10);
        let builder = match &self.proxy {
            Some(proxy) => builder.proxy(proxy.for_reqwest()?),
            None => builder.no_proxy(),
        };
        // With native-tls the proxy would be offered HTTP/2 too, and then be spoken to in HTTP/1.
        let (builder, protocols) =
            if cfg!(feature = "http2") && !self.proxy.as_ref().is_some_and(Proxy::uses_tls) {
                (builder, Protocols::Http1And2)
            } else {
                (builder.http1_only(), Protocols::Http1)
            };
        tls::configure(builder, &self.certificates, protocols)
    }
}

/// A thread that reads the sockets while callers write to disk. Since no caller runs the runtime,
/// a caller may be inside another.
struct Driver {
    runtime: Handle,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Driver {
    fn start() -> io::Result<Driver> {
        let (stop, stopped) = oneshot::channel();
        let (report, started) = mpsc::channel();
        let thread = thread::Builder::new().name("surefoot-fetch".into()).spawn(move || {
            match runtime::Builder::new_current_thread().enable_all().build() {
                Ok(runtime) => {
                    _ = report.send(Ok(runtime.handle().clone()));
                    _ = runtime.block_on(stopped);
                    // A name look-up cannot be interrupted, and must not hold up a cancel.
                    runtime.shutdown_background();
                }
                Err(error) => _ = report.send(Err(error)),
            }
        })?;
        let runtime = started.recv().map_err(io::Error::other)??;
        Ok(Driver { runtime, running: Some((stop, thread)) })
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            _ = thread.join();
        }
    }
}
