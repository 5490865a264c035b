//! Runs a child process with a timeout, and kills it together with every process that it started.
//!
//! [`Process`] wraps a [`Command`](std::process::Command), on which you set the arguments, the
//! environment and the working directory. Running it gives an [`Output`], and spawning it gives a
//! [`Handle`] to the running child. [`Multipart`] stores an output, or any other named texts, in
//! one string.
//!
//! ```
//! use std::process::Command;
//! use std::time::Duration;
//! use surefoot_process::Process;
//!
//! # if cfg!(windows) { return Ok(()) }
//! let mut command = Command::new("sh");
//! command.args(["-c", "echo started; sleep 600 | cat"]);
//! let output = Process::new(command).timeout(Duration::from_secs(2)).capture()?;
//! assert!(output.timed_out());
//! assert_eq!(output.stdout(), b"started\n");
//! # Ok::<(), surefoot_process::Error>(())
//! ```
//!
//! # When to use it
//!
//! Use this crate when a child might hang, when you need to cancel it from another thread, or when
//! it starts processes of its own that must not be left behind. For a command that needs none of
//! this, [`std::process`] is enough. The crate does not parse command lines, build pipelines or
//! provide a pseudo-terminal, and its calls block.
//!
//! # When a run is over
//!
//! A run is over when the child has exited and the output that is being read has ended. If a
//! descendant of the child keeps those pipes open, the run goes on, as `$(...)` does in a shell. A
//! descendant that does not hold them, such as a daemon, is left running. Once the run is over,
//! its timeout and its [`Cancel`] have no effect, except on [a pipe that you
//! took](Handle::take_stdout).
//!
//! A timeout or a cancellation kills the whole *process tree*, which is a process group on Unix
//! and a job object on Windows. A descendant that has left the group or the job survives, but it
//! delays the result by only about a tenth of a second. If you lack the permission to kill the
//! child, for example because it became root, the run fails with an error.
//!
//! # Ctrl-C and the terminal
//!
//! On Unix a terminal sends Ctrl-C to its foreground process group, and the child is in a new
//! group. So by default, **if Ctrl-C or any other signal ends your program, the child keeps
//! running**, and its timeout no longer applies. Set [`Process::end_with_parent`] to prevent that.
//! This crate installs no signal handler. If you have one and want the child to shut down cleanly,
//! call [`Cancel::cancel`] from an ordinary thread, and let the run return.
//!
//! A child in a new group cannot read the terminal either. If it tries to, for example to ask for
//! a password, it is killed and the run fails at once. For an editor or a prompt, turn
//! [`Process::new_group`] off.
//!
//! On Windows, Ctrl-C reaches a child that shares your console. There too, the child outlives a
//! parent that is killed unless you set `end_with_parent`.
//!
//! # `setsid` in a child
//!
//! A descendant that calls `setsid` or `setpgid` leaves the process tree, so neither a timeout nor
//! [`Handle::kill`] nor `end_with_parent` reaches it. The child itself leads its group, and the
//! system does not let a group leader call `setsid`. This has two effects:
//!
//! - Calling `setsid` in `pre_exec` makes the run fail with "Operation not permitted".
//! - The `setsid` program forks and exits with code 0 at once. The run reports that success and
//!   not the status of the real command, which goes on outside the tree. Captured output is still
//!   read until it ends or the timeout passes.
//!
//! With [`Process::new_group`] off, both work as they do elsewhere, and a timeout kills the child
//! but not its descendants.

mod describe;
mod handle;
mod multipart;
mod output;
mod pipes;
mod process;
mod pump;
mod signal;
mod state;
mod supervise;
mod sys;

pub use handle::Handle;
pub use multipart::Multipart;
pub use output::Output;
pub use process::Process;
pub use signal::Signal;
pub use surefoot_io::{Cancel, Error, Result};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
