//! Moving bytes through a child's pipes. Each pipe has a thread, so none can block another.

use std::io::{self, ErrorKind, Read, Write};
use std::panic::{self, AssertUnwindSafe};

use crate::pipes::Stream;
use crate::state::Shared;
use crate::sys::{Feed, Source, Stop};

/// The usual capacity of a pipe.
const CHUNK: usize = 64 * 1024;

pub(crate) type Writer = Box<dyn Write + Send>;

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
        let buffer = state.buffer(stream);
        if (buffer.len() + bytes.len()) as u64 > max_size {
            let why =
                format!("`max_size` was reached: it is longer than the limit of {max_size} bytes");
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
