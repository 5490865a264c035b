//! A server program on loopback, which ends with the test.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, Instant};

pub(crate) struct Daemon<const PORTS: usize> {
    process: Child,
    pub(crate) ports: [u16; PORTS],
}

impl<const PORTS: usize> Daemon<PORTS> {
    /// Runs what `command` makes of some free ports. Debian has the program in `package`.
    pub(crate) fn start(package: &str, command: impl Fn([u16; PORTS]) -> Command) -> Self {
        // These programs cannot choose their ports, and a free one may be taken before they bind.
        for _ in 0..5 {
            let listeners = [(); PORTS].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
            let ports = listeners.map(|listener| listener.local_addr().unwrap().port());
            let process = command(ports).spawn();
            let process = process.unwrap_or_else(|error| panic!("install {package}: {error}"));
            let mut daemon = Daemon { process, ports };
            let listens = |port: &u16| TcpStream::connect(("127.0.0.1", *port)).is_ok();
            wait_until(|| daemon.has_ended() || ports.iter().all(listens));
            if !daemon.has_ended() {
                return daemon;
            }
        }
        panic!("{package} did not start");
    }

    fn has_ended(&mut self) -> bool {
        self.process.try_wait().unwrap().is_some()
    }
}

impl<const PORTS: usize> Drop for Daemon<PORTS> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub(crate) fn wait_until(mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !done() {
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting");
        thread::sleep(Duration::from_millis(10));
    }
}
