//! Runs a child process within a deadline, and ends its whole tree.
//!
//! [`Process`] takes a [`Command`](std::process::Command), which keeps the arguments, the
//! environment and the directory. It gives an [`Output`], or a [`Handle`] to a running child.
//! [`Multipart`] stores an output, or any named texts, as one string.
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
//! # When a run is over
//!
//! A run is over when the child has exited and the output that is being read has ended. A
//! descendant that holds those pipes therefore keeps it going, as in a shell's `$(...)`. One that
//! does not hold them is left running.
//!
//! A deadline or a cancel ends the whole tree: a process group on Unix, and a job on Windows. A
//! descendant that has left the group or job survives, but it delays the result by only about a
//! tenth of a second. A child that may not be killed, such as one that became root, is an error.
//!
//! # Ctrl-C and the terminal
//!
//! On Unix a terminal sends Ctrl-C to one process group, and the child's new group is not that
//! one. **If Ctrl-C or any other signal ends your program, the child keeps running**, and no
//! deadline applies to it any more. This crate installs no signal handler: have yours call
//! [`Cancel::cancel`] from an ordinary thread, and let the run return.
//!
//! The system also stops a child in another group when it reads the terminal. For an editor or
//! a password prompt, turn [`Process::new_group`] off.
//!
//! On Windows, Ctrl-C reaches a child that shares your console. There too the child outlives a
//! parent that is killed.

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
