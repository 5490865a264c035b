//! The `install` example, run several at a time and killed at random.

#![cfg(unix)]

#[expect(dead_code, reason = "its `main` only reads the arguments")]
#[path = "../examples/install.rs"]
mod example;

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use sha2::{Digest, Sha256};
use surefoot_testkit::{Child, Scratch, names};

const FILES: usize = 30;
const ROUNDS: usize = 8;
const AT_ONCE: usize = 3;

fn content(version: &str, file: usize) -> String {
    format!("file {file} of {version}\n").repeat(300)
}

fn archive(version: &str) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for file in 0..FILES {
        let (mut header, text) = (tar::Header::new_gnu(), content(version, file));
        header.set_mode(0o644);
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, format!("tool/{file}"), text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

/// Answers `GET /VERSION` with that version's archive.
fn answer(mut stream: TcpStream) -> io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let request: String = lines.take_while(|line| !line.is_empty()).collect();
    let body = archive(request.split([' ', '/']).nth(2).unwrap_or_default());
    write!(
        stream,
        "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
        body.len()
    )?;
    stream.write_all(&body)
}

/// Checks the version that is current, and returns it.
fn look(root: &Path) -> String {
    let name = fs::read_link(root.join("current")).unwrap();
    let (dir, version) = (root.join(&name), &name.to_str().unwrap()[1..]);
    assert_eq!(names(&dir).len(), FILES);
    for file in 0..FILES {
        assert!(fs::read_to_string(dir.join(file.to_string())).unwrap() == content(version, file));
    }
    version.to_owned()
}

#[test]
fn current_is_always_whole() {
    if let Some(argument) = Child::argument() {
        let argument: Vec<&str> = argument.to_str().unwrap().split('\n').collect();
        let [root, version, url, sha256] = argument[..] else { panic!("{argument:?}") };
        return example::install(root.as_ref(), version, url, sha256).unwrap();
    }
    let (scratch, listener) = (Scratch::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let (root, address) = (scratch.path(), listener.local_addr().unwrap());
    // A client that was killed is no failure of the server.
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| _ = answer(stream)));
    let start = |version: usize| {
        let digest = Sha256::digest(archive(&version.to_string()));
        let sha256: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        let argument =
            format!("{}\n{version}\nhttp://{address}/{version}\n{sha256}", root.display());
        let mut command = Child::command(argument);
        command.env("NO_PROXY", "*").stdout(Stdio::null()).spawn().unwrap()
    };

    // The kills are spread over the time that an installation takes on this machine.
    let began = Instant::now();
    assert!(start(0).wait().unwrap().success());
    let (usual, mut random, mut killed) = (began.elapsed(), fastrand::Rng::with_seed(1), 0);
    for round in 0..ROUNDS {
        let began = Instant::now();
        // One of each round is spared, and has its version in common with another.
        let mut running: Vec<_> = (0..AT_ONCE)
            .map(|n| {
                (start(1 + round * 2 + n % 2), (n > 0).then(|| usual.mul_f64(2.0 * random.f64())))
            })
            .collect();
        while !running.is_empty() {
            look(root);
            running.retain_mut(|(child, lifetime)| {
                if lifetime.is_some_and(|lifetime| began.elapsed() > lifetime) {
                    child.kill().unwrap();
                }
                let Some(status) = child.try_wait().unwrap() else { return true };
                assert!(matches!(status.code(), None | Some(0)), "{status}");
                killed += usize::from(status.code().is_none());
                false
            });
            thread::sleep(Duration::from_millis(1));
        }
    }
    assert!(killed > 0);

    assert!(start(999).wait().unwrap().success());
    assert_eq!(look(root), "999");
    let others: Vec<String> =
        names(root).into_iter().filter(|name| !name.starts_with('v')).collect();
    assert_eq!(others, [".lock", "current"]);
}
