//! Through tinyproxy and microsocks, each with a password.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use surefoot_fetch::{Failure, Fetch};
use surefoot_testkit::{Child, Scratch};

use crate::daemon::Daemon;
use crate::{SIZE, fetch, kill_midway, start, version};

/// It logs to `log` in `dir`.
fn tinyproxy(dir: &Scratch) -> Daemon<1> {
    Daemon::start("tinyproxy-bin", |[port]| {
        let config =
            format!("Port {port}\nListen 127.0.0.1\nBasicAuth me secret\nLogLevel Connect\n");
        let mut command = Command::new("tinyproxy");
        command.args(["-d", "-c"]).arg(dir.file("config", config));
        command.stdout(File::create(dir.join("log")).unwrap());
        command
    })
}

fn microsocks() -> Daemon<1> {
    Daemon::start("microsocks", |[port]| {
        let mut command = Command::new("microsocks");
        command.args(["-i", "127.0.0.1", "-p", &port.to_string(), "-u", "CORP\\me", "-P", "p@ss"]);
        command.stderr(Stdio::null());
        command
    })
}

#[test]
fn a_download_resumes_through_each() {
    let (nginx, home) = (start(), Scratch::new());
    let (http, socks) = (tinyproxy(&home), microsocks());
    for proxy in [
        format!("http://me:secret@127.0.0.1:{}", http.ports[0]),
        format!("socks5://CORP%5Cme:p%40ss@127.0.0.1:{}", socks.ports[0]),
        format!("socks5h://CORP\\me:p@ss@127.0.0.1:{}", socks.ports[0]),
    ] {
        for url in [nginx.http("/file"), nginx.https("/file")] {
            let (dir, done) = kill_midway(&url);
            let fetched = fetch(&url).proxy(&proxy).max_retries(0).to(dir.join("out")).unwrap();
            assert!(
                fetched.received() == SIZE - done
                    && fs::read(fetched.path()).unwrap() == version(1)
            );
        }
    }
    assert_eq!(home.read("log").matches("Request (").count(), 2);
}

#[test]
fn a_wrong_or_missing_password_is_not_retried() {
    let (nginx, home) = (start(), Scratch::new());
    let (http, socks) = (tinyproxy(&home), microsocks());
    let refusal = |proxy: String| {
        let error = fetch(&nginx.https("/file")).proxy(proxy).to(home.join("out")).unwrap_err();
        assert_eq!(Failure::of(&error), Some(Failure::Status(407)), "{error}");
        home.read("log").matches("Request (").count()
    };
    for login in ["", "me:wrong@"] {
        refusal(format!("socks5h://{login}127.0.0.1:{}", socks.ports[0]));
    }
    assert_eq!(refusal(format!("127.0.0.1:{}", http.ports[0])), 1);
    // tinyproxy answers a wrong password with 401, which takes a second request to see.
    assert!(refusal(format!("me:wrong@127.0.0.1:{}", http.ports[0])) <= 1 + 2);
}

#[test]
fn all_proxy_can_name_a_socks_proxy() {
    if let Some(url) = Child::argument() {
        let fetched = Fetch::new(url.to_str().unwrap()).to(Scratch::new().join("out"));
        return print!("{:?}", fetched.map(|fetched| fetched.size()).map_err(|e| Failure::of(&e)));
    }
    let (nginx, socks) = (start(), microsocks());
    for (password, expected) in [("p@ss", format!("Ok({SIZE})")), ("wrong", "Status(407)".into())] {
        let mut child = Child::command(nginx.http("/file"));
        for name in ["HTTP_PROXY", "NO_PROXY"] {
            child.env_remove(name).env_remove(name.to_lowercase());
        }
        child.env(
            "ALL_PROXY",
            format!("socks5h://CORP\\me:{password}@127.0.0.1:{}", socks.ports[0]),
        );
        let said = String::from_utf8(child.output().unwrap().stdout).unwrap();
        assert!(said.contains(&expected), "{said}");
    }
}
