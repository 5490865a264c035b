//! Writing on a second thread while this one makes the next bytes.

use std::io::{self, ErrorKind, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::{mem, panic};

/// Small enough to stay in the processor's cache, and large enough that waking a thread is rare.
const BLOCK: usize = 512 << 10;

type Output<'a> = Mutex<&'a mut (dyn Write + Send)>;

/// A buffer that `fill` writes into directly.
pub(crate) struct Relay<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    write: &'scope (dyn Fn(&[u8]) -> io::Result<()> + Sync),
    block: Vec<u8>,
    len: usize,
    /// Started when the first block is full, so that small files need no thread.
    writer: Option<Writer<'scope>>,
}

struct Writer<'scope> {
    full: SyncSender<Vec<u8>>,
    empty: Receiver<Vec<u8>>,
    thread: ScopedJoinHandle<'scope, io::Result<()>>,
}

/// Runs `fill`, and writes all that it makes to `output`.
pub(crate) fn relay<T>(
    output: &mut (dyn Write + Send),
    fill: impl FnOnce(&mut Relay<'_, '_>) -> io::Result<T>,
) -> io::Result<T> {
    let output: Output<'_> = Mutex::new(output);
    let write =
        |bytes: &[u8]| output.lock().unwrap_or_else(PoisonError::into_inner).write_all(bytes);
    thread::scope(|scope| {
        let mut relay = Relay { scope, write: &write, block: vec![0; BLOCK], len: 0, writer: None };
        let filled = fill(&mut relay);
        // A failed write is the cause of any failure of `fill`, so it is reported first.
        if let Some(Writer { full, thread, .. }) = relay.writer {
            drop(full);
            thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))?;
        }
        let made = filled?;
        write(&relay.block[..relay.len]).map(|()| made)
    })
}

impl<'scope> Relay<'scope, '_> {
    /// Where the next bytes go. It is never empty.
    pub(crate) fn space(&mut self) -> &mut [u8] {
        &mut self.block[self.len..]
    }

    /// Notes that `count` bytes were put in the [`space`](Relay::space).
    pub(crate) fn advance(&mut self, count: usize) -> io::Result<()> {
        self.len += count;
        if self.len < BLOCK {
            return Ok(());
        }
        self.len = 0;
        self.writer = self.writer.take().or_else(|| self.start_writer());
        // If the system has no thread to give, this one does all the work.
        let Some(Writer { full, empty, .. }) = &self.writer else {
            return (self.write)(&self.block);
        };
        let next = empty.try_recv().unwrap_or_else(|_| vec![0; BLOCK]);
        full.send(mem::replace(&mut self.block, next)).map_err(|_| ErrorKind::BrokenPipe.into())
    }

    fn start_writer(&self) -> Option<Writer<'scope>> {
        let ((full, to_write), (written, empty)) =
            (mpsc::sync_channel::<Vec<u8>>(2), mpsc::channel());
        let write = self.write;
        let work = move || {
            to_write.iter().try_for_each(|block| write(&block).map(|()| _ = written.send(block)))
        };
        let thread = thread::Builder::new().spawn_scoped(self.scope, work).ok()?;
        Some(Writer { full, empty, thread })
    }
}
