//! A running child.

use std::fmt;
use std::io;
use std::process::{ChildStderr, ChildStdin, ChildStdout, ExitStatus};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use surefoot_io::internal::Context;

use crate::describe::CommandLine;
use crate::pipes::{Pipes, Stream};
use crate::pump::{self, Writer};
use crate::state::{Shared, State, lock, start_thread};
use crate::supervise::{Schedule, await_exit, supervise};
use crate::sys::{Feed, Source, Stop, Tree};
use crate::{Error, Output, Result, Signal};

/// A running child, started by [`Process::spawn`](crate::Process::spawn). Dropping it before the
/// run [is over](crate#when-a-run-is-over) kills the process tree.
///
/// Several threads can wait, send signals and kill at the same time, through a shared reference.
///
/// A child that has exited stays in the process table until the handle is dropped. This keeps the
/// system from giving its [process id](Handle::id) to an unrelated process, which would then get
/// your signals. No zombie is left after the drop.
///
/// ```
/// use std::io::{BufRead, BufReader};
/// use std::process::{Command, Stdio};
/// use surefoot_process::Process;
///
/// # if cfg!(windows) { return Ok(()) }
/// let mut command = Command::new("sh");
/// command.args(["-c", "echo ready; sleep 600"]).stdout(Stdio::piped());
/// let mut server = Process::new(command).spawn()?;
///
/// let mut lines = BufReader::new(server.take_stdout().unwrap()).lines();
/// assert_eq!(lines.next().unwrap()?, "ready");
///
/// server.kill()?;
/// assert!(!server.wait()?.status().success());
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "Child")]
#[must_use = "dropping the handle kills the child"]
pub struct Handle {
    command: Arc<CommandLine>,
    tree: Arc<Tree>,
    shared: Arc<Shared>,
    stop: Arc<Stop>,
    max_size: u64,
    pumps: Mutex<Vec<JoinHandle<()>>>,
    waiter: Option<JoinHandle<()>>,
    supervisor: Option<JoinHandle<()>>,
}

impl Handle {
    /// The child's process id. If the child has a new process group, this is also the group's id.
    #[doc(alias = "pid")]
    pub fn id(&self) -> u32 {
        self.tree.id()
    }

    /// Takes the pipe to standard input, if the command asked for
    /// [one](std::process::Stdio::piped). Drop the pipe to end the input.
    pub fn take_stdin(&mut self) -> Option<ChildStdin> {
        self.shared.lock().pipes.stdin.take()
    }

    /// Takes the pipe from standard output, if the command asked for
    /// [one](std::process::Stdio::piped).
    ///
    /// The run does not wait for a pipe that you take, and the [`Output`] holds nothing from it.
    /// While the handle exists, a timeout or a cancellation still kills the process tree if a
    /// descendant holds the pipe, even after the run is over, so that your read returns. Only Linux
    /// can tell whether one does, and other systems assume so. A read can still block on a process
    /// that has left the tree.
    pub fn take_stdout(&mut self) -> Option<ChildStdout> {
        self.shared.lock().pipes.give_stdout()
    }

    /// Like [`take_stdout`](Handle::take_stdout), for standard error.
    pub fn take_stderr(&mut self) -> Option<ChildStderr> {
        self.shared.lock().pipes.give_stderr()
    }

    /// Waits until the run [is over](crate#when-a-run-is-over). You can call it more than once.
    ///
    /// Pipes that you did not take cannot cause a deadlock: standard input is closed, and the
    /// output is read into the [`Output`].
    ///
    /// # Errors
    ///
    /// The same as for [`Process::run`](crate::Process::run), once the child has started.
    pub fn wait(&self) -> Result<Output> {
        self.collect_pipes();
        let mut state = self.shared.wait_until(None, State::is_settled);
        self.check(&mut state)?;
        Ok(Output {
            command: Arc::clone(&self.command),
            status: state.status.unwrap_or_default(),
            cut: state.cut,
            stdout: Arc::clone(&state.stdout),
            stderr: Arc::clone(&state.stderr),
        })
    }

    /// Returns the child's exit status if it has exited. It does not wait, and it reads no pipes.
    pub fn try_wait(&self) -> Result<Option<ExitStatus>> {
        let mut state = self.shared.lock();
        self.check(&mut state)?;
        Ok(state.status)
    }

    /// Kills the whole process tree with no grace period, and returns without waiting.
    ///
    /// This also kills the descendants of a child that has exited. It is not an error if nothing is
    /// left to kill.
    ///
    /// # Errors
    ///
    /// Fails if you lack the permission to kill the child, for example because it became root.
    #[doc(alias("killpg", "kill_tree", "terminate"))]
    pub fn kill(&self) -> Result<()> {
        self.shared.update(State::request_kill);
        self.tree.kill().at("kill", self.command.program())
    }

    /// Sends a signal to the child only, and not to its descendants. It is not an error if the
    /// child has exited.
    ///
    /// # Errors
    ///
    /// Windows has no signals, so there it fails with [`Unsupported`](io::ErrorKind::Unsupported).
    pub fn signal(&self, signal: Signal) -> Result<()> {
        self.tree.signal(signal).at("signal", self.command.program())
    }

    fn check(&self, state: &mut State) -> Result<()> {
        state.failure.as_mut().map_or(Ok(()), |failure| {
            Err(Error::at(failure.action, self.command.program(), failure.take_cause()))
        })
    }
}

/// Starting the threads.
impl Handle {
    pub(crate) fn new(
        command: CommandLine,
        tree: Tree,
        pipes: Pipes,
        stop: Stop,
        max_size: u64,
    ) -> Handle {
        Handle {
            command: Arc::new(command),
            tree: Arc::new(tree),
            shared: Arc::new(Shared::new(pipes)),
            stop: Arc::new(stop),
            max_size,
            pumps: Mutex::default(),
            waiter: None,
            supervisor: None,
        }
    }

    pub(crate) fn supervised(mut self, schedule: Schedule) -> Result<Handle> {
        let (tree, shared) = (Arc::clone(&self.tree), Arc::clone(&self.shared));
        let waiter = start_thread(move || await_exit(&tree, &shared));
        self.waiter = Some(waiter.at("wait for", self.command.program())?);

        let (tree, shared) = (Arc::clone(&self.tree), Arc::clone(&self.shared));
        let stop = Arc::clone(&self.stop);
        let supervisor = start_thread(move || supervise(&tree, &shared, &stop, &schedule));
        self.supervisor = Some(supervisor.at("wait for", self.command.program())?);
        Ok(self)
    }

    pub(crate) fn feed(&self, pipe: Feed, input: Vec<u8>) {
        self.pump("feed", |_| (), move |_, stop| pump::feed(pipe, &input, stop));
    }

    pub(crate) fn forward(&self, stream: Stream, writer: Writer) {
        if let Some(mut pipe) = self.claim(stream, |state| state.forwarding += 1) {
            let work = move |_: &Shared, stop: &Stop| pump::forward(&mut pipe, writer, stop);
            self.pump(stream.action(), |state| state.forwarding -= 1, work);
        }
    }

    pub(crate) fn collect_pipes(&self) {
        self.shared.lock().pipes.stdin = None;
        let max_size = self.max_size;
        for stream in [Stream::Stdout, Stream::Stderr] {
            if let Some(mut pipe) = self.claim(stream, |state| state.collecting += 1) {
                let work = move |shared: &Shared, stop: &Stop| {
                    pump::collect(&mut pipe, stream, max_size, shared, stop)
                };
                self.pump(stream.action(), |state| state.collecting -= 1, work);
            }
        }
    }

    /// Takes a pipe and counts it in one step, so that no other thread sees the run as over.
    fn claim(&self, stream: Stream, count: fn(&mut State)) -> Option<Source> {
        let mut state = self.shared.lock();
        state.pipes.take(stream).inspect(|_| count(&mut state))
    }

    /// Does `work` on a thread, and then `done`.
    fn pump(
        &self,
        action: &'static str,
        done: fn(&mut State),
        work: impl FnOnce(&Shared, &Stop) -> io::Result<()> + Send + 'static,
    ) {
        let finish = move |shared: &Shared, result: io::Result<()>| {
            shared.update(|state| {
                if let Err(cause) = result {
                    state.fail(action, cause);
                }
                done(state);
            });
        };
        let (shared, stop) = (Arc::clone(&self.shared), Arc::clone(&self.stop));
        match start_thread(move || finish(&shared, work(&shared, &stop))) {
            Ok(thread) => lock(&self.pumps).push(thread),
            Err(cause) => finish(&self.shared, Err(cause)),
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.shared.update(|state| {
            state.released = true;
            if state.is_running() {
                state.request_kill();
            }
        });
        match self.supervisor.take() {
            Some(supervisor) => drop(supervisor.join()),
            // It could not be started, and the error on its way to the caller says so.
            None => drop(self.tree.kill()),
        }
        self.stop.raise();

        // A child that cannot be killed keeps its waiter, and a blocked writer keeps its pump.
        let state = self.shared.lock();
        let (exited, writers_done) = (state.status.is_some(), state.forwarding == 0);
        drop(state);
        let mut pumps = lock(&self.pumps);
        let pumps = pumps.drain(..).filter(|_| writers_done);
        for thread in pumps.chain(self.waiter.take().filter(|_| exited)) {
            drop(thread.join());
        }
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle")
            .field("command", &self.command)
            .field("id", &self.id())
            .finish_non_exhaustive()
    }
}
