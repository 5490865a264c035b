//! What the server sends, and how badly.

use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use super::{Request, Stream};

pub(crate) struct Reply {
    status: u16,
    headers: Vec<(&'static str, Vec<u8>)>,
    body: Vec<u8>,
    times: usize,
    framing: Framing,
    pause: Option<Duration>,
    end: End,
}

#[derive(Clone, Copy, PartialEq)]
enum Framing {
    Length,
    Chunked,
    Close,
    /// Not even a status line.
    Nothing,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Finish,
    Cut,
    Stall,
}

impl Reply {
    pub(crate) fn new(status: u16, body: impl Into<Vec<u8>>) -> Reply {
        let (headers, body, framing, end) = (Vec::new(), body.into(), Framing::Length, End::Finish);
        let reply = Reply { status, headers, body, times: 1, framing, pause: None, end };
        reply.repeated(1)
    }

    pub(crate) fn ok(body: impl Into<Vec<u8>>) -> Reply {
        Reply::new(200, body)
    }

    pub(crate) fn redirect(to: impl AsRef<[u8]>) -> Reply {
        Reply::new(302, "").header("Location", to)
    }

    /// Keeps the connection open and says nothing.
    pub(crate) fn silence() -> Reply {
        Reply { framing: Framing::Nothing, ..Reply::ok("").stall_at(0) }
    }

    /// Closes the connection without a word.
    pub(crate) fn hang_up() -> Reply {
        Reply::silence().cut_at(0)
    }

    /// A 206 of `file[start..end]`.
    pub(crate) fn part(file: &[u8], start: usize, end: usize) -> Reply {
        let range = format!("bytes {start}-{}/{}", end - 1, file.len());
        Reply::new(206, &file[start..end]).header("Content-Range", range)
    }

    /// Honours `Range` but not `If-Range`, and sends no validator.
    pub(crate) fn ranged(request: &Request, file: &[u8]) -> Reply {
        match request.offset() {
            None => Reply::ok(file),
            Some(start) if start < file.len() => Reply::part(file, start, file.len()),
            Some(_) => {
                Reply::new(416, "").header("Content-Range", format!("bytes */{}", file.len()))
            }
        }
    }

    /// What a good server says.
    pub(crate) fn file(request: &Request, file: &[u8], etag: &str) -> Reply {
        let same = request.header("if-range").is_none_or(|validator| validator == etag);
        if same { Reply::ranged(request, file) } else { Reply::ok(file) }.header("ETag", etag)
    }

    /// Sets a header, in place of any other of that name.
    pub(crate) fn header(self, name: &'static str, value: impl AsRef<[u8]>) -> Reply {
        let mut reply = self.without(name);
        reply.headers.push((name, value.as_ref().to_vec()));
        reply
    }

    /// Adds a header beside any other of that name.
    pub(crate) fn also(mut self, name: &'static str, value: impl AsRef<[u8]>) -> Reply {
        self.headers.push((name, value.as_ref().to_vec()));
        self
    }

    pub(crate) fn login_page() -> Reply {
        Reply::ok("<html>Please log in</html>").header("Content-Type", "text/html; charset=utf-8")
    }

    pub(crate) fn without(mut self, name: &str) -> Reply {
        self.headers.retain(|(key, _)| *key != name);
        self
    }

    pub(crate) fn status(self, status: u16) -> Reply {
        Reply { status, ..self }
    }

    pub(crate) fn repeated(self, times: usize) -> Reply {
        let length = self.body.len() * times;
        Reply { times, ..self }.header("Content-Length", length.to_string())
    }

    pub(crate) fn chunked(self) -> Reply {
        let reply = self.without("Content-Length").header("Transfer-Encoding", "chunked");
        Reply { framing: Framing::Chunked, ..reply }
    }

    /// Marks the end of the body only by closing.
    pub(crate) fn until_close(self) -> Reply {
        Reply { framing: Framing::Close, ..self.without("Content-Length") }
    }

    /// Pauses before each byte.
    pub(crate) fn trickle(self, pause: Duration) -> Reply {
        Reply { pause: Some(pause), ..self }
    }

    /// Closes after at most `bytes` of the body.
    pub(crate) fn cut_at(mut self, bytes: usize) -> Reply {
        self.body.truncate(bytes);
        Reply { end: End::Cut, ..self }
    }

    /// Goes silent after at most `bytes` of the body.
    pub(crate) fn stall_at(self, bytes: usize) -> Reply {
        Reply { end: End::Stall, ..self.cut_at(bytes) }
    }

    /// Returns whether the connection can take another request.
    pub(super) fn send(&self, stream: &mut Box<dyn Stream>) -> io::Result<bool> {
        if self.framing != Framing::Nothing {
            let mut head = format!("HTTP/1.1 {} Whatever\r\n", self.status).into_bytes();
            for (name, value) in &self.headers {
                head.extend([name.as_bytes(), b": ", value, b"\r\n"].concat());
            }
            if self.end == End::Cut {
                head.extend(b"Connection: close\r\n");
            }
            stream.write_all(&[&head[..], b"\r\n"].concat())?;
        }
        let piece_size = if self.pause.is_some() { 1 } else { 1 << 16 };
        for piece in (0..self.times).flat_map(|_| self.body.chunks(piece_size)) {
            thread::sleep(self.pause.unwrap_or_default());
            if self.framing == Framing::Chunked {
                let size = format!("{:x}\r\n", piece.len());
                stream.write_all(&[size.as_bytes(), piece, b"\r\n"].concat())?;
            } else {
                stream.write_all(piece)?;
            }
        }
        if (self.framing, self.end) == (Framing::Chunked, End::Finish) {
            stream.write_all(b"0\r\n\r\n")?;
        }
        stream.flush()?;
        if self.end == End::Stall {
            io::copy(stream, &mut io::sink())?;
        }
        Ok(self.end == End::Finish && self.framing != Framing::Close)
    }
}
