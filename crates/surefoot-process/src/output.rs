//! How a run ended.

use std::fmt;
use std::io::{self, ErrorKind};
use std::process::ExitStatus;
use std::sync::Arc;

use surefoot_io::Cancelled;

use crate::describe::{CommandLine, last_lines};
use crate::state::Cut;
use crate::{Error, Result};

/// How a run ended, and what the child printed. Cloning it does not copy the output.
#[derive(Clone)]
#[must_use = "the child may have failed or timed out; `check` makes that an error"]
pub struct Output {
    pub(crate) command: Arc<CommandLine>,
    pub(crate) status: ExitStatus,
    pub(crate) cut: Option<Cut>,
    pub(crate) stdout: Arc<Vec<u8>>,
    pub(crate) stderr: Arc<Vec<u8>>,
}

impl Output {
    /// What the child wrote to standard output before the run ended. It is empty if the stream was
    /// not captured.
    pub fn stdout(&self) -> &[u8] {
        &self.stdout
    }

    /// What the child wrote to standard error before the run ended. It is empty if the stream was
    /// not captured.
    pub fn stderr(&self) -> &[u8] {
        &self.stderr
    }

    /// Returns standard output as a vector. The bytes are copied only if a clone or a
    /// [`Handle`](crate::Handle) still shares them.
    pub fn into_stdout(self) -> Vec<u8> {
        Arc::unwrap_or_clone(self.stdout)
    }

    /// The exit status of the child itself.
    ///
    /// This can be a success even after a timeout or a cancellation: the child may have exited
    /// cleanly on `SIGTERM`, or exited while a descendant kept its output open.
    /// [`check`](Output::check) treats those cases as failures.
    #[doc(alias = "exit_code")]
    pub fn status(&self) -> ExitStatus {
        self.status
    }

    /// Whether the timeout, or the deadline of a [`Cancel`](crate::Cancel), ended the run.
    pub fn timed_out(&self) -> bool {
        matches!(self.cut, Some(Cut::TimedOut | Cut::Cancelled(Cancelled::Deadline)))
    }

    /// Whether a [`Cancel`](crate::Cancel) ended the run, on request or at its deadline.
    pub fn is_cancelled(&self) -> bool {
        matches!(self.cut, Some(Cut::Cancelled(_)))
    }

    /// Returns the output if the child succeeded, and an error otherwise.
    ///
    /// # Errors
    ///
    /// Fails if the child exited with a code other than zero or was ended by a signal, or if the
    /// run timed out, was cancelled or was killed. The message shows the command with its
    /// arguments, but not its environment, and the last lines of standard error if that was
    /// captured. A timeout has the kind [`TimedOut`](ErrorKind::TimedOut). After a cancellation,
    /// [`Error::is_cancelled`] is true and the message has no such details.
    ///
    /// ```
    /// use std::process::Command;
    /// use surefoot_process::Process;
    ///
    /// # if cfg!(windows) { return Ok(()) }
    /// let mut command = Command::new("sh");
    /// command.args(["-c", "echo no disk >&2; exit 3"]);
    /// let error = Process::new(command).capture()?.check().unwrap_err();
    /// assert_eq!(
    ///     error.to_string(),
    ///     r#"cannot run "sh": `sh -c "echo no disk >&2; exit 3"` exited with code 3: no disk"#
    /// );
    /// # Ok::<(), surefoot_process::Error>(())
    /// ```
    #[doc(alias("exit_ok", "check_returncode"))]
    pub fn check(self) -> Result<Output> {
        let program = self.command.program();
        let (kind, outcome) = match (self.cut, self.status.code()) {
            (None, Some(0)) => return Ok(self),
            (Some(Cut::Cancelled(why)), _) => return Err(Error::at("run", program, why)),
            (Some(Cut::TimedOut), _) => (ErrorKind::TimedOut, "timed out".to_owned()),
            (Some(Cut::Killed), _) => (ErrorKind::Other, "was killed".to_owned()),
            (None, Some(code @ 1..)) => (ErrorKind::Other, format!("exited with code {code}")),
            (None, _) => (ErrorKind::Other, format!("ended with {}", self.status)),
        };
        let stderr = last_lines(&self.stderr);
        let colon = if stderr.is_empty() { "" } else { ": " };
        let why = format!("{:?} {outcome}{colon}{stderr}", self.command);
        Err(Error::at("run", program, io::Error::new(kind, why)))
    }
}

/// Shows only the end of each stream.
impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output")
            .field("command", &self.command)
            .field("status", &self.status)
            .field("cut_short", &self.cut)
            .field("stdout", &last_lines(&self.stdout))
            .field("stderr", &last_lines(&self.stderr))
            .finish()
    }
}
