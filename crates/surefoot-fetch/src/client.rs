//! Connections, and the thread that serves them.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::{fmt, io};

use reqwest::redirect::Policy;
use tokio::runtime::{self, Handle};
use tokio::sync::oneshot;

use crate::tls;

/// Open connections that many fetches share, on any number of threads.
///
/// Clones share them too. A client starts one thread at its first request, and dropping the last
/// clone closes the connections and ends that thread. Fetches that differ in their root
/// certificates or their use of a proxy never share a connection.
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
pub struct Client(Arc<Mutex<Shared>>);

#[derive(Default)]
struct Shared {
    pools: Vec<(Route, reqwest::Client)>,
    driver: Option<Driver>,
}

/// The options that a connection depends on.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Route {
    pub(crate) roots: Vec<Vec<u8>>,
    pub(crate) use_proxy: bool,
}

/// Connections for one route. Its futures must be polled within `runtime`.
pub(crate) struct Pool {
    pub(crate) http: reqwest::Client,
    pub(crate) runtime: Handle,
    _keeps_running: Client,
}

impl Client {
    /// A client with no connections yet.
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
            .http1_only()
            .http1_allow_obsolete_multiline_headers_in_responses(true)
            .redirect(Policy::none())
            .user_agent(concat!(env!("CARGO_PKG_NAME"), "/", env!("CARGO_PKG_VERSION")));
        let builder = if self.use_proxy { builder } else { builder.no_proxy() };
        tls::configure(builder, &self.roots)?.build().map_err(io::Error::other)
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
