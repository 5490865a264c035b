//! Downloads a URL into the cache directory, with a progress bar.
//!
//! Stop it and run it again, and it resumes. With no URL it serves itself a file on loopback.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, thread};

use indicatif::{ProgressBar, ProgressStyle};
use surefoot_fetch::Fetch;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn std::error::Error>> {
    let fetch = match env::args_os().nth(1) {
        Some(url) => Fetch::new(url.to_str().ok_or("the URL is not text")?),
        None => Fetch::new(serve_sample()?).use_proxy(false),
    };
    let style = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes} {bytes_per_sec}")?;
    let bar = ProgressBar::no_length().with_style(style);
    let shown = bar.clone();

    let fetched = fetch
        .create_parents(true)
        .progress(move |now| {
            if let Some(total) = now.total() {
                shown.set_length(total);
            }
            shown.set_position(now.done());
        })
        .to_dir(surefoot_dirs::cache_dir()?.join("surefoot-download"))?;

    bar.finish();
    println!("saved {} bytes as {}", fetched.size(), fetched.path().display());
    Ok(())
}

/// Serves one request, slowly enough to watch, and returns the URL.
fn serve_sample() -> io::Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("http://{}/sample.txt", listener.local_addr()?);
    thread::spawn(move || send_sample(listener.accept()?.0));
    Ok(url)
}

fn send_sample(mut stream: TcpStream) -> io::Result<()> {
    const PIECES: usize = 50;
    let piece = "sure of foot\n".repeat(1000);
    BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
    write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", PIECES * piece.len())?;
    for _ in 0..PIECES {
        stream.write_all(piece.as_bytes())?;
        thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}
