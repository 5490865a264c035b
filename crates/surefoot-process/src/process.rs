//! The builder.

use std::fmt;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use surefoot_io::internal::Context;

use crate::describe::{CommandLine, start_error};
use crate::pipes::{Pipes, Stream};
use crate::pump::Writer;
use crate::supervise::Schedule;
use crate::{Cancel, Handle, Output, Result, sys};

/// A command to run, and the limits to run it within.
///
/// A failed exit, a timeout and a cancel are all reported in the [`Output`], and
/// [`Output::check`] turns them into errors.
///
/// # Standard streams
///
/// What you set on the [`Command`] is kept, but for the streams that [`input`](Process::input),
/// [`stdout_to`](Process::stdout_to), [`stderr_to`](Process::stderr_to) and
/// [`capture`](Process::capture) take over. Other streams are inherited, with one exception: on
/// Unix, a child in a [new group](Process::new_group) could not read the terminal, so its input
/// is empty unless you set one.
///
/// ```
/// use std::process::Command;
/// use surefoot_process::Process;
///
/// # if cfg!(windows) { return Ok(()) }
/// let output = Process::new(Command::new("sort")).input("b\na\n").capture()?.check()?;
/// assert_eq!(output.stdout(), b"a\nb\n");
/// # Ok::<(), surefoot_process::Error>(())
/// ```
#[must_use = "nothing starts until `run`, `capture` or `spawn` is called"]
pub struct Process {
    command: Command,
    timeout: Option<Duration>,
    cancel: Cancel,
    grace: Duration,
    input: Option<Vec<u8>>,
    stdout: Option<Writer>,
    stderr: Option<Writer>,
    max_size: u64,
    new_group: bool,
    hide_window: bool,
}

impl Process {
    /// Prepares to run `command`.
    ///
    /// Its process group on Unix and its creation flags on Windows are replaced when it starts.
    pub fn new(command: Command) -> Process {
        Process {
            command,
            timeout: None,
            cancel: Cancel::new(),
            grace: Duration::ZERO,
            input: None,
            stdout: None,
            stderr: None,
            max_size: u64::MAX,
            new_group: true,
            hide_window: false,
        }
    }

    /// Ends the tree if the run is not over this long after it starts. By default there is no limit.
    pub fn timeout(mut self, timeout: Duration) -> Process {
        self.timeout = Some(timeout);
        self
    }

    /// Ends the tree when `cancel` fires.
    ///
    /// If it has fired already, nothing is started, and the error says that it
    /// [is cancelled](crate::Error::is_cancelled).
    pub fn cancel(mut self, cancel: &Cancel) -> Process {
        self.cancel = cancel.clone();
        self
    }

    /// On a timeout or a cancel, asks the tree to end and gives it this long before killing it.
    ///
    /// The default is zero, which kills at once. Asking is `SIGTERM`, and it wakes a stopped
    /// process. As soon as the run is over, whatever remains of the tree is killed. Windows has
    /// no way to ask, so there the tree is always killed at once.
    pub fn grace(mut self, grace: Duration) -> Process {
        self.grace = grace;
        self
    }

    /// Writes a copy of `bytes` to the child's standard input, then closes it.
    ///
    /// The child need not read it all. For input too large for memory, give the [`Command`] a
    /// file, or a pipe to [take](Handle::take_stdin).
    pub fn input(mut self, bytes: impl AsRef<[u8]>) -> Process {
        self.input = Some(bytes.as_ref().to_vec());
        self
    }

    /// Sends standard output to `writer` as it arrives, and not to the [`Output`].
    ///
    /// The writer is flushed and dropped before the run is over. If it fails or panics, the tree
    /// is killed and the run fails. If it blocks, a deadline or a cancel still ends the run, about
    /// half a second late, and one thread stays with the writer until its call returns.
    ///
    /// ```
    /// use std::process::Command;
    /// use surefoot_process::Process;
    ///
    /// let mut command = Command::new("rustc");
    /// command.arg("--version");
    /// Process::new(command).stdout_to(std::io::stderr()).run()?.check()?;
    /// # Ok::<(), surefoot_process::Error>(())
    /// ```
    pub fn stdout_to(mut self, writer: impl Write + Send + 'static) -> Process {
        self.stdout = Some(Box::new(writer));
        self
    }

    /// Like [`stdout_to`](Process::stdout_to), for standard error.
    pub fn stderr_to(mut self, writer: impl Write + Send + 'static) -> Process {
        self.stderr = Some(Box::new(writer));
        self
    }

    /// Limits how many bytes of each stream are kept in memory. By default there is no limit.
    ///
    /// One byte more kills the tree, and the run fails with
    /// [`FileTooLarge`](std::io::ErrorKind::FileTooLarge). What goes to a writer does not count.
    pub fn max_size(mut self, bytes: u64) -> Process {
        self.max_size = bytes;
        self
    }

    /// On Unix, puts the child in a process group of its own. On by default.
    ///
    /// With it off the child can use the terminal and gets Ctrl-C, but only the child itself can
    /// be ended, and not its descendants. It changes nothing on Windows.
    pub fn new_group(mut self, new_group: bool) -> Process {
        self.new_group = new_group;
        self
    }

    /// On Windows, gives the child a console with no window. Off by default.
    ///
    /// This keeps a window from flashing up over a graphical program. The child no longer shares
    /// your console. It changes nothing on other systems.
    pub fn hide_window(mut self, hide: bool) -> Process {
        self.hide_window = hide;
        self
    }

    /// Runs the command until the run [is over](crate#when-a-run-is-over).
    ///
    /// The [`Output`] holds only the streams that you set to [`Stdio::piped`].
    pub fn run(self) -> Result<Output> {
        self.start(|handle| handle.collect_pipes())?.wait()
    }

    /// Like [`run`](Process::run), and keeps standard output and standard error in the
    /// [`Output`], whatever the [`Command`] says.
    pub fn capture(mut self) -> Result<Output> {
        self.command.stdout(Stdio::piped()).stderr(Stdio::piped());
        self.run()
    }

    /// Starts the command and returns at once. Its limits hold whether or not anyone waits.
    pub fn spawn(self) -> Result<Handle> {
        self.start(|_| ())
    }

    /// Calls `prepare` before the deadline is watched, so that it counts the pipes being read.
    fn start(self, prepare: impl FnOnce(&Handle)) -> Result<Handle> {
        let mut command = self.command;
        let line = CommandLine::new(&command);
        self.cancel.check().at("run", line.program())?;
        if self.stdout.is_some() {
            command.stdout(Stdio::piped());
        }
        if self.stderr.is_some() {
            command.stderr(Stdio::piped());
        }
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let options = sys::Options {
            feed: self.input.is_some(),
            new_group: self.new_group,
            hide_window: self.hide_window,
        };
        let stop = sys::Stop::new().at("run", line.program())?;
        let started = sys::start(&mut command, options);
        let started = started.map_err(|cause| start_error(&command, cause))?;
        // It holds copies of the child's streams, which would keep a pipe from ending.
        drop(command);

        let pipes = Pipes::new(started.streams);
        let handle = Handle::new(line, started.tree, pipes, stop, self.max_size);
        if let Some((feed, input)) = started.feed.zip(self.input) {
            handle.feed(feed, input);
        }
        for (stream, writer) in [(Stream::Stdout, self.stdout), (Stream::Stderr, self.stderr)] {
            if let Some(writer) = writer {
                handle.forward(stream, writer);
            }
        }
        prepare(&handle);
        handle.supervised(Schedule { deadline, cancel: self.cancel, grace: self.grace })
    }
}

/// Leaves out the environment and the input, which often hold secrets.
impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Process")
            .field("command", &CommandLine::new(&self.command))
            .field("timeout", &self.timeout)
            .field("grace", &self.grace)
            .finish_non_exhaustive()
    }
}
