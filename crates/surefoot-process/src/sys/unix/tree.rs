//! A child and its process group.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{
    Pid, Signal as Raw, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid,
};

use super::guard::Guard;
use super::{Event, Feed, Options, Started, take_streams};
use crate::Signal;

pub(crate) fn start(command: &mut Command, options: Options) -> io::Result<Started> {
    let feed = options.feed.then(|| Feed::attach(command)).transpose()?;
    if options.new_group {
        command.process_group(0);
        if stdin_is_unset(command) {
            command.stdin(Stdio::null());
        }
    }
    let guard = options.end_with_parent.then(|| Guard::attach(command)).transpose()?;
    let mut child = command.spawn()?;
    let streams = take_streams(&mut child);
    let tree = Tree { child, leads_group: options.new_group, lost: AtomicBool::new(false), guard };
    Ok(Started { tree, streams, feed })
}

/// What to do about a failure to start that only this system has.
pub(crate) fn start_remedy(cause: &io::Error) -> Option<&'static str> {
    Some(match Errno::from_io_error(cause)? {
        Errno::ACCESS => "check that it is executable (`chmod +x`) and not on a `noexec` mount",
        Errno::NOEXEC => "a script needs a `#!` line, and a binary must be built for this machine",
        Errno::TXTBSY => "close the file that was opened to write it first",
        _ => return None,
    })
}

/// `Command` tells this only through `Debug`. Should that stop showing it, the answer is no, and
/// the caller's choice is still never overridden.
fn stdin_is_unset(command: &Command) -> bool {
    let shows_stdin = |command: &Command| format!("{command:#?}").contains("\n    stdin: ");
    !shows_stdin(command) && shows_stdin(Command::new("").stdin(Stdio::null()))
}

/// The child is reaped only on drop. Until then its id, which is also its group's, stays ours.
pub(crate) struct Tree {
    child: Child,
    leads_group: bool,
    /// Something else reaped the child, so its id may be a stranger's by now.
    lost: AtomicBool,
    guard: Option<Guard>,
}

impl Tree {
    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits for the next event. A child that has exited is left unreaped.
    pub(crate) fn wait(&self) -> io::Result<Event> {
        let wait =
            |options| retry_on_intr(|| waitid(WaitId::Pid(Pid::from_child(&self.child)), options));
        let stops = if self.leads_group { WaitIdOptions::STOPPED } else { WaitIdOptions::empty() };
        loop {
            let event = wait(WaitIdOptions::EXITED | WaitIdOptions::NOWAIT | stops)
                .inspect_err(|_| self.lost.store(true, Ordering::SeqCst))?;
            let Some(event) = event else { continue };
            if let Some(code) = event.exit_status() {
                return Ok(Event::Exited(ExitStatus::from_raw((code & 0xff) << 8)));
            }
            if let Some(signal) = event.terminating_signal() {
                let dumped = if event.dumped() { 0x80 } else { 0 };
                return Ok(Event::Exited(ExitStatus::from_raw(signal | dumped)));
            }
            // A stop is reported until it is collected, and on macOS even unasked. This fails if
            // the child has exited meanwhile, which the next round finds.
            let stop = wait(WaitIdOptions::STOPPED | WaitIdOptions::NOHANG).ok().flatten();
            let signal = stop.and_then(|stop| Raw::from_named_raw(stop.stopping_signal()?));
            if self.leads_group && matches!(signal, Some(Raw::TTIN | Raw::TTOU)) {
                return Ok(Event::NeedsTerminal);
            }
        }
    }

    pub(crate) fn signal(&self, signal: Signal) -> io::Result<()> {
        let signal = match signal {
            Signal::Hangup => Raw::HUP,
            Signal::Interrupt => Raw::INT,
            Signal::Quit => Raw::QUIT,
            Signal::Terminate => Raw::TERM,
            Signal::Kill => Raw::KILL,
            Signal::Stop => Raw::STOP,
            Signal::Continue => Raw::CONT,
            Signal::User1 => Raw::USR1,
            Signal::User2 => Raw::USR2,
        };
        self.send(kill_process, signal)
    }

    pub(crate) fn ask_to_end(&self) -> io::Result<()> {
        let to = if self.leads_group { kill_process_group } else { kill_process };
        self.send(to, Raw::TERM)?;
        // A stopped process would not act on the request.
        self.send(to, Raw::CONT)
    }

    pub(crate) fn kill(&self) -> io::Result<()> {
        if self.leads_group {
            // This fails only if no member can be killed, which macOS also says when all have
            // exited. The child's own answer is the one that tells.
            drop(self.send(kill_process_group, Raw::KILL));
        }
        // It may have moved to another group.
        self.send(kill_process, Raw::KILL)
    }

    fn send(&self, to: fn(Pid, Raw) -> Result<(), Errno>, signal: Raw) -> io::Result<()> {
        let pid = Pid::from_child(&self.child);
        if self.lost.load(Ordering::SeqCst) {
            return Ok(());
        }
        let exited = || {
            let look = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT | WaitIdOptions::NOHANG;
            matches!(waitid(WaitId::Pid(pid), look), Ok(Some(event)) if !event.stopped())
        };
        match to(pid, signal) {
            Err(Errno::SRCH) => Ok(()),
            // What is left of a child that became another user is still not ours to signal.
            Err(Errno::PERM) if exited() => Ok(()),
            result => Ok(result?),
        }
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        // First, since reaping frees the id that the guard would kill.
        self.guard = None;
        // This does not block: the thread that waits for the exit holds the tree until then.
        if !*self.lost.get_mut() {
            drop(self.child.wait());
        }
    }
}
