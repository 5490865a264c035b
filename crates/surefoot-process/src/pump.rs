//! Moving bytes through a child's pipes. Each pipe has a thread, so none can block another.

use std::io::{self, ErrorKind, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout};
use std::sync::Arc;

use crate::state::{Shared, State};
use crate::sys::{Feed, Source, Stop, has_writer};

/// The usual capacity of a pipe.
const CHUNK: usize = 64 * 1024;

pub(crate) type Writer = Box<dyn Write + Send>;

#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
    fn buffer(self, state: &mut State) -> &mut Vec<u8> {
        Arc::make_mut(match self {
            Stream::Stdout => &mut state.stdout,
            Stream::Stderr => &mut state.stderr,
        })
    }

    /// What to say could not be done.
    pub(crate) fn action(self) -> &'static str {
        match self {
            Stream::Stdout => "take the standard output of",
            Stream::Stderr => "take the standard error of",
        }
    }
}

/// Our ends of the child's pipes, until someone takes them.
#[derive(Default)]
pub(crate) struct Pipes {
    pub(crate) stdin: Option<ChildStdin>,
    pub(crate) stdout: Option<ChildStdout>,
    pub(crate) stderr: Option<ChildStderr>,
}

impl Pipes {
    pub(crate) fn take_from(child: &mut Child) -> Pipes {
        Pipes {
            stdin: child.stdin.take(),
            stdout: child.stdout.take(),
            stderr: child.stderr.take(),
        }
    }

    pub(crate) fn take(&mut self, stream: Stream) -> Option<Source> {
        match stream {
            Stream::Stdout => self.stdout.take().map(Source::new),
            Stream::Stderr => self.stderr.take().map(Source::new),
        }
    }

    pub(crate) fn expect_more(&self) -> bool {
        self.stdout.as_ref().is_some_and(has_writer) || self.stderr.as_ref().is_some_and(has_writer)
    }
}

/// Writes `input` until it ends, nobody can read it or `stop` is raised.
pub(crate) fn feed(pipe: Feed, mut input: &[u8], stop: &Stop) -> io::Result<()> {
    while !input.is_empty() {
        let Some(count) = pipe.write_unless(stop, &input[..input.len().min(CHUNK)])? else { break };
        input = &input[count..];
    }
    Ok(())
}

pub(crate) fn collect(
    pipe: &mut Source,
    stream: Stream,
    max_size: u64,
    shared: &Shared,
    stop: &Stop,
) -> io::Result<()> {
    drain(pipe, stop, |bytes| {
        let mut state = shared.lock();
        let buffer = stream.buffer(&mut state);
        if (buffer.len() + bytes.len()) as u64 > max_size {
            let why = format!("it is longer than the limit of {max_size} bytes");
            return Err(io::Error::new(ErrorKind::FileTooLarge, why));
        }
        buffer.try_reserve(bytes.len())?;
        buffer.extend_from_slice(bytes);
        Ok(())
    })
}

pub(crate) fn forward(pipe: &mut Source, mut writer: Writer, stop: &Stop) -> io::Result<()> {
    let copy = move || {
        drain(pipe, stop, |bytes| writer.write_all(bytes))?;
        writer.flush()
    };
    panic::catch_unwind(AssertUnwindSafe(copy))
        .unwrap_or_else(|_| Err(io::Error::other("the writer panicked")))
}

/// Reads until the pipe ends or `stop` is raised.
fn drain(
    pipe: &mut Source,
    stop: &Stop,
    mut take: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut chunk = vec![0; CHUNK];
    while let Some(count) = pipe.read_unless(stop, &mut chunk)? {
        if count == 0 {
            return Ok(());
        }
        take(&chunk[..count])?;
    }
    // Only what is there now, since a stray descendant could go on writing for ever.
    let waiting = pipe.waiting()?;
    chunk.clear();
    pipe.0.by_ref().take(waiting).read_to_end(&mut chunk)?;
    take(&chunk)
}
