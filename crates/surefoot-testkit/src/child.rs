//! Running the current test again in a child process.

use std::env;
use std::ffi::{OsStr, OsString};
use std::process::{self, Command, Stdio};

const ARGUMENT: &str = "SUREFOOT_TEST_CHILD";

/// A process that runs only the current test, and can tell that it is the child.
#[derive(Debug)]
pub struct Child(process::Child);

impl Child {
    /// In a child, what its parent passed.
    pub fn argument() -> Option<OsString> {
        env::var_os(ARGUMENT)
    }

    /// The command that starts a child, for a test that adjusts, reads or kills it.
    pub fn command(argument: impl AsRef<OsStr>) -> Command {
        // The test harness names each thread after its test.
        let thread = std::thread::current();
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["--exact", thread.name().unwrap(), "--nocapture"]).env(ARGUMENT, argument);
        command
    }

    /// Starts a child.
    pub fn spawn(argument: impl AsRef<OsStr>) -> Child {
        let mut command = Child::command(argument);
        Child(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Waits for the child, and fails unless it ran the test and passed.
    pub fn join(self) {
        let output = self.0.wait_with_output().unwrap();
        let stdout = String::from_utf8_lossy(&output.stdout);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && stdout.contains("1 passed"), "{stdout}\n{stderr}");
    }
}

/// Runs `body` in a process of its own, where it may change limits, the umask or the directory.
pub fn in_own_process(body: impl FnOnce()) {
    match Child::argument() {
        Some(_) => body(),
        None => Child::spawn("alone").join(),
    }
}
