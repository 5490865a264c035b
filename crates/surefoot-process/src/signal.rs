//! The signals that a child can be sent.

/// A Unix signal, for [`Handle::signal`](crate::Handle::signal).
///
/// To kill a child on any system, use [`Handle::kill`](crate::Handle::kill).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signal {
    /// `SIGHUP`, which many servers take as a request to reload.
    Hangup,
    /// `SIGINT`, as from Ctrl-C.
    Interrupt,
    /// `SIGQUIT`.
    Quit,
    /// `SIGTERM`, which asks the child to exit.
    Terminate,
    /// `SIGKILL`.
    Kill,
    /// `SIGSTOP`, which pauses the child. Its timeout keeps running.
    Stop,
    /// `SIGCONT`, which resumes it.
    Continue,
    /// `SIGUSR1`.
    User1,
    /// `SIGUSR2`.
    User2,
}
