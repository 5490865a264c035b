//! A real nginx on loopback, in a directory of its own.

use std::fs::File;
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant, SystemTime};
use std::{fs, thread};

use surefoot_testkit::Scratch;

pub(crate) struct Nginx {
    process: Child,
    ports: [u16; 2],
    dir: Scratch,
}

impl Nginx {
    pub(crate) fn start() -> Nginx {
        let dir = Scratch::new();
        dir.file("server.pem", include_str!("../certs/server.pem"));
        dir.file("server.key", include_str!("../certs/server.key"));
        // Debian keeps it off an ordinary user's PATH.
        let program = ["/usr/sbin/nginx"].into_iter().find(|path| Path::new(path).exists());
        // nginx cannot choose its ports, and a free one may be taken before it binds.
        for _ in 0..5 {
            let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
            let ports = listeners.map(|listener| listener.local_addr().unwrap().port());
            let config = include_str!("nginx.conf").replace("@HTTP@", &ports[0].to_string());
            dir.file("nginx.conf", config.replace("@HTTPS@", &ports[1].to_string()));
            let mut command = Command::new(program.unwrap_or("nginx"));
            command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(dir.path());
            let mut process = command.spawn().expect("install nginx (nginx-light on Debian)");
            // The pid file appears once the ports are bound.
            wait_until(|| dir.join("nginx.pid").exists() || process.try_wait().unwrap().is_some());
            if process.try_wait().unwrap().is_none() {
                return Nginx { process, ports, dir };
            }
        }
        panic!("nginx did not start");
    }

    pub(crate) fn http(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.ports[0])
    }

    pub(crate) fn https(&self, path: &str) -> String {
        format!("https://127.0.0.1:{}{path}", self.ports[1])
    }

    /// Serves `content` at `/file`. Its validators come from its size and its age.
    pub(crate) fn publish(&self, content: &[u8], hours_old: u64) {
        let new = self.dir.file("site/new", content);
        let time = SystemTime::now() - Duration::from_secs(hours_old * 3600);
        File::options().write(true).open(&new).unwrap().set_modified(time).unwrap();
        fs::rename(new, self.dir.join("site/file")).unwrap();
    }

    /// Waits for this line in the access log: method, path, status and range.
    pub(crate) fn expect_log(&self, line: &str) {
        wait_until(|| self.dir.read("access.log").lines().any(|logged| logged == line));
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
        if thread::panicking() {
            eprintln!("{}", fs::read_to_string(self.dir.join("access.log")).unwrap_or_default());
        }
    }
}

fn wait_until(mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !done() {
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting for nginx");
        thread::sleep(Duration::from_millis(10));
    }
}
