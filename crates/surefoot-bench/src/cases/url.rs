//! Downloading from a server on loopback.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::process::Command;
use std::thread;

use anyhow::{Result, anyhow};
use surefoot_fetch::Fetch;

use super::{Case, Memory, digest_file, run};
use crate::inputs::Inputs;
use crate::measure::Stopwatch;

pub(super) const FETCH: Case = Case {
    name: "fetch",
    work: "Fetch 190 MB on loopback, durable",
    peer: "`curl`, then `sync`",
    target: 1.0,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        download(inputs, watch, |url, to| Ok(Fetch::new(url).use_proxy(false).to(to).map(drop)?))
    },
    theirs: |inputs, watch| {
        download(inputs, watch, |url, to| {
            run(Command::new("curl").args(["-fsS", "--noproxy", "*", url, "-o"]).arg(to))?;
            run(Command::new("sync").arg(to))
        })
    },
};

fn download(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    get: fn(&str, &Path) -> Result<()>,
) -> Result<u64> {
    let (body, to) = (File::open(inputs.log(190)?)?, inputs.fresh());
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let url = format!("http://{}/log", listener.local_addr()?);
    let server = thread::spawn(move || serve_once(&listener, body));
    watch.time(|| get(&url, &to))?;
    server.join().map_err(|_| anyhow!("the server panicked"))??;
    let digest = digest_file(&to)?;
    Ok(fs::remove_file(to).map(|()| digest)?)
}

fn serve_once(listener: &TcpListener, mut body: File) -> io::Result<()> {
    let (mut stream, _) = listener.accept()?;
    for line in BufReader::new(&stream).lines() {
        if line?.is_empty() {
            break;
        }
    }
    let head = format!(
        "HTTP/1.1 200 OK\r\nETag: \"1\"\r\nContent-Length: {}\r\n\r\n",
        body.metadata()?.len()
    );
    stream.write_all(head.as_bytes())?;
    io::copy(&mut BufReader::with_capacity(1 << 20, &mut body), &mut stream).map(drop)
}
