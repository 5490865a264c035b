//! The test binary as a child that follows a script, on any system.
//!
//! A script is steps separated by `;`. A step that starts a child has that child's steps, with `,`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{self, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use surefoot_process::{Output, Process};
use surefoot_testkit::{Child, Scratch};

/// How long a child lingers, and so the most that a failed test leaves one running.
pub(crate) const LONG: Duration = Duration::from_secs(120);

/// Parts the test harness's output from the script's.
const CURTAIN: &[u8] = b"<curtain>";

/// Every test that uses [`command`] starts with this. In the child it never returns.
pub(crate) fn act() {
    let argument = Child::argument().unwrap_or_default();
    let Some(script) = argument.to_str().unwrap().strip_prefix("act;") else { return };
    if !script.starts_with("quietly") {
        say(CURTAIN);
    }
    script.split(';').for_each(step);
    process::exit(0);
}

fn step(step: &str) {
    let (verb, object) = step.split_once(' ').unwrap_or((step, ""));
    let descendant = || command(&format!("quietly;{}", object.replace(',', ";")));
    let start = |command: &mut Command| drop(command.spawn().unwrap());
    match verb {
        "quietly" => {}
        "out" => say(object.as_bytes()),
        "err" => eprint!("{object}"),
        "binary" => say(b"ok\xFF"),
        "count" => (1..=object.parse().unwrap()).for_each(|n: u32| eprintln!("line {n}")),
        "echo" => drop(io::copy(&mut io::stdin(), &mut Both).unwrap()),
        "flood" => {
            let end = Instant::now() + LONG;
            while Instant::now() < end && io::stdout().write_all(&[b'\n'; 4096]).is_ok() {
                // Keeps what a test captures small.
                sleep(Duration::from_micros(50));
            }
        }
        "exit" => process::exit(object.parse().unwrap()),
        "nap" => sleep(Duration::from_millis(300)),
        "linger" => sleep(LONG),
        "live" => Life::live(object.as_ref()),
        "spawn" => start(&mut descendant()),
        "daemon" => start(descendant().stdout(Stdio::null()).stderr(Stdio::null())),
        "stray" => start(leaving_the_tree(&mut descendant())),
        // Runs a child that waits for a child of its own, which does the steps.
        "run" | "run-tied" => {
            let child = process(&format!("quietly;await {object}"));
            drop(child.end_with_parent(verb == "run-tied").run().unwrap());
        }
        "await" => drop(descendant().status().unwrap()),
        _ => panic!("no such step: {step}"),
    }
}

fn leaving_the_tree(command: &mut Command) -> &mut Command {
    #[cfg(unix)]
    return std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(windows)]
    return std::os::windows::process::CommandExt::creation_flags(
        command,
        windows_sys::Win32::System::Threading::CREATE_BREAKAWAY_FROM_JOB,
    );
}

fn say(bytes: &[u8]) {
    io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()).unwrap();
}

struct Both;

impl Write for Both {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        say(bytes);
        io::stderr().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn command(script: &str) -> Command {
    Child::command(format!("act;{script}"))
}

pub(crate) fn process(script: &str) -> Process {
    Process::new(command(script))
}

/// What the script wrote to standard output.
pub(crate) fn said(stdout: &[u8]) -> &[u8] {
    let curtain = stdout.windows(CURTAIN.len()).position(|window| window == CURTAIN);
    curtain.map_or(&[], |at| &stdout[at + CURTAIN.len()..])
}

/// Fails if `work` sat out a lingering child.
pub(crate) fn promptly<T>(work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    assert!(start.elapsed() < LONG / 2, "it took {:?}", start.elapsed());
    result
}

pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < LONG / 2, "gave up waiting until {what}");
        sleep(Duration::from_millis(5));
    }
}

/// Captures with ever longer timeouts until the child had time to get `far_enough`.
pub(crate) fn time_out(
    process: impl Fn() -> Process,
    far_enough: impl Fn(&Output) -> bool,
) -> Output {
    let run =
        |millis| promptly(|| process().timeout(Duration::from_millis(millis)).capture().unwrap());
    // Wine strands a process whose parent is killed while creating it, so start longer there.
    let first = if cfg!(windows) { 5000 } else { 300 };
    let output = [first, 6000, 24_000].into_iter().map(run).find(far_enough).unwrap();
    assert!(output.timed_out() && !output.is_cancelled(), "{output:?}");
    output
}

/// Shows whether a descendant is alive, by a lock that it holds. Dropping this lets it exit.
pub(crate) struct Life(Scratch);

impl Life {
    pub(crate) fn new() -> Life {
        let scratch = Scratch::new();
        scratch.file("lock", "");
        scratch.file("stay", "");
        Life(scratch)
    }

    /// The step that lives this life.
    pub(crate) fn step(&self) -> String {
        format!("live {}", self.0.path().display())
    }

    fn live(dir: &Path) {
        let lock = File::open(dir.join("lock")).unwrap();
        lock.lock().unwrap();
        fs::write(dir.join("began"), "").unwrap();
        let end = Instant::now() + LONG;
        while dir.join("stay").exists() && Instant::now() < end {
            sleep(Duration::from_millis(20));
        }
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.0.join("began").exists()
    }

    pub(crate) fn is_alive(&self) -> bool {
        let lock = File::open(self.0.join("lock")).unwrap();
        // Unlocked by hand, since a child that another test is starting may share the descriptor.
        lock.try_lock().map(|()| drop(lock.unlock())).is_err()
    }

    pub(crate) fn await_start(&self) {
        eventually("the descendant starts", || self.has_begun());
    }

    pub(crate) fn assert_ends(&self) {
        eventually("the descendant ends", || !self.is_alive());
    }

    /// A kill takes a moment, so this gives a wrongful one time to show.
    pub(crate) fn assert_survives(&self) {
        sleep(Duration::from_millis(200));
        assert!(self.is_alive());
    }
}

impl Drop for Life {
    /// On Windows, removing the whole directory can stop at the file that is locked.
    fn drop(&mut self) {
        drop(fs::remove_file(self.0.join("stay")));
    }
}
