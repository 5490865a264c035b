//! Our ends of a child's standard streams.

use std::process::{ChildStderr, ChildStdin, ChildStdout};

use crate::sys::{Source, Streams, Taken, has_writer};

#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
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
    stdout: Option<ChildStdout>,
    stderr: Option<ChildStderr>,
    taken: Vec<Taken>,
}

impl Pipes {
    pub(crate) fn new((stdin, stdout, stderr): Streams) -> Pipes {
        Pipes { stdin, stdout, stderr, taken: Vec::new() }
    }

    pub(crate) fn give_stdout(&mut self) -> Option<ChildStdout> {
        self.stdout.take().inspect(|pipe| self.taken.push(Taken::new(pipe)))
    }

    pub(crate) fn give_stderr(&mut self) -> Option<ChildStderr> {
        self.stderr.take().inspect(|pipe| self.taken.push(Taken::new(pipe)))
    }

    /// Whether a read from a pipe that the caller was given could still block.
    pub(crate) fn may_block_caller(&self) -> bool {
        self.taken.iter().any(Taken::may_have_writer)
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
