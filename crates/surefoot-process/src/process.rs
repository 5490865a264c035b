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

/// A command to run, with its timeout and other limits. On Unix the child's standard input is empty
/// by default: give it some with [`input`](Process::input), or let it inherit yours with
/// [`new_group(false)`](Process::new_group).
///
/// A failing exit code, a timeout and a cancellation are not errors. They are reported in the
/// [`Output`], and [`Output::check`] turns them into errors.
///
/// # Standard streams
///
/// The streams that you set on the [`Command`] are kept, unless [`input`](Process::input),
/// [`stdout_to`](Process::stdout_to), [`stderr_to`](Process::stderr_to) or
/// [`capture`](Process::capture) replaces them. The other streams are inherited. The one exception
/// is standard input on Unix, which is `/dev/null` because a child in a new process group cannot
/// read the terminal.
///
/// # Security
///
/// No shell interprets the program or its arguments, so an untrusted argument cannot run another
/// command, although the program may read it as an option. On Windows, `.bat` and `.cmd` files are
/// run by `cmd.exe`: see [`Command::arg`]. Error messages show the arguments, so pass secrets in
/// the environment or the input. If you do not trust the child to keep its output short, set
/// [`max_size`](Process::max_size).
///
/// # Examples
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
#[doc(alias("exec", "subprocess", "Cmd", "popen"))]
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
    end_with_parent: bool,
}

impl Process {
    /// Prepares to run `command`.
    ///
    /// If you set a process group (Unix) or creation flags (Windows) on the command, they are
    /// replaced when it starts.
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
            end_with_parent: false,
        }
    }

    /// Kills the process tree if the run is not over this long after it starts. By default there is
    /// no timeout.
    #[doc(alias("deadline", "wait_timeout", "WithTimeout"))]
    pub fn timeout(mut self, timeout: Duration) -> Process {
        self.timeout = Some(timeout);
        self
    }

    /// Kills the process tree if `cancel` is cancelled before the run is over.
    ///
    /// If it is cancelled already, the child is not started, and you get an error whose
    /// [`is_cancelled`](crate::Error::is_cancelled) is true.
    #[doc(alias = "CommandContext")]
    pub fn cancel(mut self, cancel: &Cancel) -> Process {
        self.cancel = cancel.clone();
        self
    }

    /// On a timeout or a cancellation, sends `SIGTERM` to the process tree first, and waits this
    /// long before killing it.
    ///
    /// The default is zero, which kills at once. Stopped processes are resumed, so that they can
    /// handle the signal. As soon as the run is over, whatever remains of the tree is killed.
    /// Windows has no such signal, so there the tree is always killed at once.
    #[doc(alias("SIGTERM", "WaitDelay", "kill_after"))]
    pub fn grace(mut self, grace: Duration) -> Process {
        self.grace = grace;
        self
    }

    /// Writes a copy of `bytes` to the child's standard input, and then closes it.
    ///
    /// It is not an error if the child does not read all of it. For input that is too large for
    /// memory, give the [`Command`] a file, or a pipe that you get from [`Handle::take_stdin`].
    #[doc(alias("stdin", "communicate"))]
    pub fn input(mut self, bytes: impl AsRef<[u8]>) -> Process {
        self.input = Some(bytes.as_ref().to_vec());
        self
    }

    /// Sends standard output to `writer` as it arrives, instead of keeping it in the [`Output`].
    ///
    /// The writer is flushed and dropped before the run is over. If it fails or panics, the process
    /// tree is killed and the run fails. If it blocks, a timeout or a cancellation still ends the
    /// run, about half a second late, and one thread is left waiting until the writer's call
    /// returns.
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

    /// Limits how many bytes of each output stream are kept in memory. By default there is no
    /// limit.
    ///
    /// If the child prints more, the process tree is killed and the run fails with
    /// [`FileTooLarge`](std::io::ErrorKind::FileTooLarge). Output that goes to a writer does not
    /// count.
    pub fn max_size(mut self, bytes: u64) -> Process {
        self.max_size = bytes;
        self
    }

    /// On Unix, puts the child in a process group of its own, where its standard input is empty
    /// unless you set one. This is on by default. Turn it off for a child that should read your
    /// input or use the terminal.
    ///
    /// With it off, the child also gets Ctrl-C from the terminal, but a timeout or a kill reaches
    /// only the child and not its descendants. It has no effect on Windows.
    ///
    /// With it on, the run fails as soon as the system stops the child for using the terminal
    /// (`SIGTTIN` or `SIGTTOU`). If the child ignores those signals and only a descendant is
    /// stopped, this is not noticed, and the run waits for its timeout.
    #[doc(alias("process_group", "setpgid", "interactive", "tty"))]
    pub fn new_group(mut self, new_group: bool) -> Process {
        self.new_group = new_group;
        self
    }

    /// Kills the process tree if your program dies or gets Ctrl-C. This is off by default.
    ///
    /// It works however your program dies, even by `SIGKILL`, and it installs no signal handler.
    /// The tree is killed at once, with no [grace period](Process::grace). The option applies until
    /// [`run`](Process::run) or [`capture`](Process::capture) returns, or the [`Handle`] is
    /// dropped, so a daemon that a finished run left behind keeps running.
    ///
    /// - On Unix, two idle `/bin/sh` processes keep watch for as long as it applies. They never see
    ///   your command. Without `/bin/sh`, the run fails with
    ///   [`Unsupported`](std::io::ErrorKind::Unsupported). Ctrl-C kills the tree even if your
    ///   program handles it and goes on, but not if your program ignores or blocks `SIGINT`. With
    ///   [`new_group`](Process::new_group) off, only the child is killed.
    /// - On Windows, the system kills the job when your program ends. If your program survives
    ///   Ctrl-C, nothing is killed, but a child that shares your console gets the Ctrl-C too.
    ///
    /// ```
    /// use std::process::Command;
    /// use surefoot_process::Process;
    ///
    /// let mut command = Command::new("rustc");
    /// command.arg("--version");
    /// Process::new(command).end_with_parent(true).run()?.check()?;
    /// # Ok::<(), surefoot_process::Error>(())
    /// ```
    #[doc(alias("PDEATHSIG", "die_with_parent", "KILL_ON_JOB_CLOSE", "orphan"))]
    pub fn end_with_parent(mut self, end: bool) -> Process {
        self.end_with_parent = end;
        self
    }

    /// On Windows, gives the child a console that has no window. This is off by default.
    ///
    /// It keeps a console window from flashing up over a graphical program. The child then no
    /// longer shares your console. It has no effect on other systems.
    #[doc(alias = "CREATE_NO_WINDOW")]
    pub fn hide_window(mut self, hide: bool) -> Process {
        self.hide_window = hide;
        self
    }

    /// Runs the command, and waits until the run [is over](crate#when-a-run-is-over).
    ///
    /// The [`Output`] holds only the streams that you set to [`Stdio::piped`].
    ///
    /// # Errors
    ///
    /// Fails if the program cannot be started, and then says whether the program, its interpreter
    /// or the working directory is at fault. It also fails if the child [uses the
    /// terminal](Process::new_group), prints more than [`max_size`](Process::max_size) or cannot be
    /// killed, or if a writer fails. A failing exit code or a timeout is `Ok`: call
    /// [`Output::check`].
    #[doc(alias("status", "system"))]
    pub fn run(self) -> Result<Output> {
        self.start(|handle| handle.collect_pipes())?.wait()
    }

    /// Like [`run`](Process::run), but keeps standard output and standard error in the [`Output`],
    /// whatever was set on the [`Command`].
    #[doc(alias("output", "check_output"))]
    pub fn capture(mut self) -> Result<Output> {
        self.command.stdout(Stdio::piped()).stderr(Stdio::piped());
        self.run()
    }

    /// Starts the command and returns at once. The timeout and the `Cancel` apply even if nobody
    /// waits for the child.
    ///
    /// # Errors
    ///
    /// Fails if the program cannot be started. [`Handle::wait`] reports the other errors of
    /// [`run`](Process::run).
    #[doc(alias = "start")]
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
            end_with_parent: self.end_with_parent,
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
