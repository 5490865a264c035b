//! A loopback server with one file, for the downloads.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::OnceLock;
use std::{env, thread};

use crate::scenarios::new_text;

/// Carries the server's port to a writer.
pub(crate) const PORT_VARIABLE: &str = "SUREFOOT_FAULTS_PORT";

/// For a writer: the URL of `path`. Any path has the file, but some misbehave:
///
/// - At `cut`, an answer from the file's start breaks off halfway.
/// - `expiring` does that too, and answers a request for the rest with 403.
/// - `login` always sends a login page, and `wrong` has other bytes of the same length.
pub(crate) fn url(path: &str) -> String {
    format!("http://127.0.0.1:{}/{path}", env::var(PORT_VARIABLE).unwrap_or_default())
}

/// Starts the server if it is not running.
pub(crate) fn port() -> io::Result<u16> {
    static PORT: OnceLock<u16> = OnceLock::new();
    if let Some(port) = PORT.get() {
        return Ok(*port);
    }
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let port = listener.local_addr()?.port();
    // A writer that is killed hangs up, which is no failure of the server's.
    thread::spawn(move || listener.incoming().for_each(|stream| drop(stream.and_then(answer))));
    Ok(*PORT.get_or_init(|| port))
}

fn answer(mut stream: TcpStream) -> io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let start = request.iter().find_map(|line| {
        line.to_lowercase().strip_prefix("range: bytes=")?.strip_suffix('-')?.parse::<usize>().ok()
    });
    let path = request.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let is_cut = matches!(path, "/cut" | "/expiring");
    let is_known = request.iter().any(|line| line.to_lowercase() == "if-none-match: \"1\"");
    let file = if path == "/wrong" { new_text().to_uppercase() } else { new_text() };
    let size = file.len();
    let (status, length, body) = match start {
        _ if is_known => ("304 Not Modified".to_owned(), 0, ""),
        _ if path == "/login" => ("200 OK\r\nContent-Type: text/html".to_owned(), 6, "<html>"),
        Some(_) if path == "/expiring" => ("403 Forbidden".to_owned(), 0, ""),
        None => ("200 OK".to_owned(), size, &file[..if is_cut { size / 2 } else { size }]),
        Some(start) if start < size => {
            let range = format!("Content-Range: bytes {start}-{}/{size}", size - 1);
            (format!("206 Partial Content\r\n{range}"), size - start, &file[start..])
        }
        Some(_) => (format!("416 Too Far\r\nContent-Range: bytes */{size}"), 0, ""),
    };
    // In one piece, so that every run of a writer makes the same calls.
    let etag = if path == "/login" { "login" } else { "1" };
    let headers = format!("Content-Length: {length}\r\nETag: \"{etag}\"\r\nConnection: close");
    stream.write_all(format!("HTTP/1.1 {status}\r\n{headers}\r\n\r\n{body}").as_bytes())
}
