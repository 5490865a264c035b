//! Pipes that wait in `poll`, beside one more pipe that says to stop.

use std::io::{self, PipeReader, PipeWriter, Write};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::process::Command;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags, open};
use rustix::io::{Errno, ioctl_fionbio, ioctl_fionread, read, retry_on_intr, write};

/// Once raised, it ends every wait on a pipe, present and future.
pub(crate) struct Stop {
    reader: PipeReader,
    writer: PipeWriter,
}

impl Stop {
    pub(crate) fn new() -> io::Result<Stop> {
        let (reader, writer) = io::pipe()?;
        Ok(Stop { reader, writer })
    }

    pub(crate) fn raise(&self) {
        // A byte or two in a pipe that we hold open can neither fail nor block.
        drop((&self.writer).write_all(&[0]));
    }

    /// Does `transfer` once `pipe` is ready for it. `None` means that the stop came first.
    fn or(
        &self,
        pipe: impl AsFd,
        ready: PollFlags,
        mut transfer: impl FnMut() -> Result<usize, Errno>,
    ) -> io::Result<Option<usize>> {
        loop {
            let mut watched = [PollFd::new(&self.reader, PollFlags::IN), PollFd::new(&pipe, ready)];
            retry_on_intr(|| poll(&mut watched, None))?;
            if !watched[0].revents().is_empty() {
                return Ok(None);
            }
            match transfer() {
                Err(Errno::INTR | Errno::AGAIN) => {}
                result => return Ok(Some(result?)),
            }
        }
    }
}

/// Whether some process may still write to `pipe`.
pub(crate) fn has_writer(pipe: &impl AsFd) -> bool {
    let mut watched = [PollFd::new(pipe, PollFlags::IN)];
    let looked = retry_on_intr(|| poll(&mut watched, Some(&Timespec::default())));
    looked.is_err() || !watched[0].revents().contains(PollFlags::HUP)
}

/// An output pipe that the caller took.
///
/// A duplicate would count as a reader, and so keep a child from learning that the caller has
/// closed the pipe. Only Linux has a descriptor that does not count: one opened with `O_PATH`.
pub(crate) struct Taken(Option<OwnedFd>);

impl Taken {
    pub(crate) fn new(pipe: &impl AsFd) -> Taken {
        #[cfg(target_os = "linux")]
        let flags = Some(OFlags::PATH);
        #[cfg(not(target_os = "linux"))]
        let flags = None;
        Taken(flags.and_then(|flags| reopen(pipe, flags)))
    }

    pub(crate) fn may_have_writer(&self) -> bool {
        let reader = self.0.as_ref().and_then(|pipe| reopen(pipe, OFlags::NONBLOCK));
        reader.is_none_or(|reader| has_writer(&reader))
    }
}

fn reopen(pipe: &impl AsFd, flags: OFlags) -> Option<OwnedFd> {
    let path = format!("/proc/self/fd/{}", pipe.as_fd().as_raw_fd());
    open(path, flags | OFlags::CLOEXEC, Mode::empty()).ok()
}

/// Our end of a child's output.
pub(crate) struct Source(pub(crate) PipeReader);

impl Source {
    pub(crate) fn new(pipe: impl Into<OwnedFd>) -> Source {
        Source(pipe.into().into())
    }

    /// `None` means stopped, and zero means that the pipe has ended.
    pub(crate) fn read_unless(&self, stop: &Stop, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        stop.or(&self.0, PollFlags::IN, || read(&self.0, &mut *buffer))
    }

    /// How many bytes can be read without blocking.
    pub(crate) fn waiting(&self) -> io::Result<u64> {
        Ok(ioctl_fionread(&self.0)?)
    }
}

/// Our end of a child's input.
pub(crate) struct Feed {
    writer: PipeWriter,
    /// With a reader always there, no write raises `SIGPIPE`, which some programs do not ignore.
    _reader: PipeReader,
}

impl Feed {
    pub(super) fn attach(command: &mut Command) -> io::Result<Feed> {
        let (reader, writer) = io::pipe()?;
        ioctl_fionbio(&writer, true)?;
        command.stdin(reader.try_clone()?);
        Ok(Feed { writer, _reader: reader })
    }

    /// `None` means that there is no point in writing more.
    pub(crate) fn write_unless(&self, stop: &Stop, bytes: &[u8]) -> io::Result<Option<usize>> {
        stop.or(&self.writer, PollFlags::OUT, || write(&self.writer, bytes))
    }
}
