//! A real nginx on loopback, in a directory of its own.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, SystemTime};

use surefoot_testkit::Scratch;

use crate::daemon::{Daemon, wait_until};

pub(crate) struct Nginx {
    daemon: Daemon<3>,
    dir: Scratch,
}

impl Nginx {
    pub(crate) fn start() -> Nginx {
        let dir = Scratch::new();
        dir.file("root.pem", include_str!("../certs/root.pem"));
        dir.file("server.pem", include_str!("../certs/server.pem"));
        dir.file("server.key", include_str!("../certs/server.key"));
        // Debian keeps it off an ordinary user's PATH.
        let program = ["/usr/sbin/nginx"].into_iter().find(|path| Path::new(path).exists());
        let daemon = Daemon::start("nginx-light", |ports| {
            let marks = ["@HTTP@", "@HTTPS@", "@MUTUAL@"].iter().zip(ports);
            let config = include_str!("nginx.conf").to_owned();
            let config =
                marks.fold(config, |config, (mark, port)| config.replace(mark, &port.to_string()));
            dir.file("nginx.conf", config);
            let mut command = Command::new(program.unwrap_or("nginx"));
            command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(dir.path());
            command
        });
        Nginx { daemon, dir }
    }

    pub(crate) fn http(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.daemon.ports[0])
    }

    pub(crate) fn https(&self, path: &str) -> String {
        format!("https://127.0.0.1:{}{path}", self.daemon.ports[1])
    }

    /// On a port that wants a client certificate.
    pub(crate) fn mutual(&self, path: &str) -> String {
        format!("https://127.0.0.1:{}{path}", self.daemon.ports[2])
    }

    /// Where to put a file to have it served at `/name`.
    pub(crate) fn site(&self, name: &str) -> PathBuf {
        self.dir.join("site").join(name)
    }

    /// Serves `content` at `/file`. Its validators come from its size and its age.
    pub(crate) fn publish(&self, content: &[u8], hours_old: u64) {
        let new = self.dir.file("site/new", content);
        let time = SystemTime::now() - Duration::from_secs(hours_old * 3600);
        File::options().write(true).open(&new).unwrap().set_modified(time).unwrap();
        fs::rename(new, self.site("file")).unwrap();
    }

    /// Waits for this line in the access log: method, path, status and range.
    pub(crate) fn expect_log(&self, line: &str) {
        wait_until(|| self.dir.read("access.log").lines().any(|logged| logged == line));
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("{}", fs::read_to_string(self.dir.join("access.log")).unwrap_or_default());
        }
    }
}
