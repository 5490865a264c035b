//! A loopback HTTP server that misbehaves to order.

mod reply;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod tls;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

pub(crate) use reply::Reply;
use surefoot_fetch::Fetch;

pub(crate) trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// How many requests came before it.
    pub(crate) number: usize,
    /// How many connections came before its own.
    pub(crate) connection: usize,
    pub(crate) at: Instant,
    pub(crate) method: String,
    pub(crate) path: String,
    headers: Vec<(String, String)>,
}

impl Request {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// Where its `Range` starts.
    pub(crate) fn offset(&self) -> Option<usize> {
        let range = self.header("range")?;
        Some(range.strip_prefix("bytes=").unwrap().strip_suffix('-').unwrap().parse().unwrap())
    }
}

pub(crate) struct Server {
    scheme: &'static str,
    address: SocketAddr,
    state: Arc<State>,
}

struct State {
    answer: Box<dyn Fn(&Request) -> Reply + Send + Sync>,
    requests: Mutex<Vec<Request>>,
    stopped: AtomicBool,
}

impl Server {
    pub(crate) fn new(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Server {
        Server::start("http", |stream| Some(Box::new(stream)), answer)
    }

    /// One that serves `body` as a good server does.
    pub(crate) fn of(body: impl Into<Vec<u8>>) -> Server {
        let body = body.into();
        Server::new(move |request| Reply::file(request, &body, "\"v1\""))
    }

    fn start(
        scheme: &'static str,
        accept: impl Fn(TcpStream) -> Option<Box<dyn Stream>> + Copy + Send + 'static,
        answer: impl Fn(&Request) -> Reply + Send + Sync + 'static,
    ) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (requests, stopped) = Default::default();
        let state = Arc::new(State { answer: Box::new(answer), requests, stopped });
        let server =
            Server { scheme, address: listener.local_addr().unwrap(), state: state.clone() };
        thread::spawn(move || {
            for (connection, stream) in listener.incoming().map(Result::unwrap).enumerate() {
                if state.stopped.load(Ordering::SeqCst) {
                    break;
                }
                let state = state.clone();
                _ = stream.set_nodelay(true);
                thread::spawn(move || state.serve(accept(stream)?, connection));
            }
        });
        server
    }

    pub(crate) fn url(&self, path: &str) -> String {
        format!("{}://{}{path}", self.scheme, self.address)
    }

    /// A fetch of `/file`.
    pub(crate) fn fetch(&self) -> Fetch {
        crate::direct(self.url("/file"))
    }

    pub(crate) fn requests(&self) -> Vec<Request> {
        self.state.requests.lock().unwrap().clone()
    }

    /// Where each request asked to start.
    pub(crate) fn offsets(&self) -> Vec<Option<usize>> {
        self.requests().iter().map(Request::offset).collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.stopped.store(true, Ordering::SeqCst);
        _ = TcpStream::connect(self.address);
    }
}

impl State {
    fn serve(&self, stream: Box<dyn Stream>, connection: usize) -> Option<()> {
        let mut stream = BufReader::new(stream);
        loop {
            let mut lines = stream.by_ref().lines().map_while(Result::ok);
            let first = lines.next()?;
            let mut words = first.split(' ').map(str::to_owned);
            let (method, path) = (words.next()?, words.next()?);
            let headers = lines
                .map_while(|line| line.split_once(": ").map(|(k, v)| (k.to_owned(), v.to_owned())))
                .collect();
            let mut requests = self.requests.lock().unwrap();
            let (number, at) = (requests.len(), Instant::now());
            let request = Request { number, connection, at, method, path, headers };
            requests.push(request.clone());
            drop(requests);
            (self.answer)(&request).send(stream.get_mut()).ok().filter(|&keep_open| keep_open)?;
        }
    }
}
