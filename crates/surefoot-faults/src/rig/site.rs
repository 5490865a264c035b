//! Where a scenario is set up, run and inspected.

use std::fs;
use std::os::unix::fs::{PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{self, Command, Output};

use anyhow::{Context, Result, bail, ensure};

use super::disk::{Disk, Format};
use super::state::{Litter, State, TAG, USER};
use super::trace::{self, Call};
use super::{server, writer};
use crate::scenarios::Scenario;

/// Two filesystems: `near` holds `src` and `dst`, and a link to `far` on the other.
pub(crate) struct Site {
    pub(crate) near: Disk,
    pub(crate) far: Disk,
    traces: Disk,
    /// False for a tmpfs before Linux 6.6.
    pub(crate) has_tags: bool,
}

/// How a writer is started.
#[derive(Clone, Default)]
pub(crate) struct Launch {
    /// What follows `inject=` in strace's options.
    pub(crate) faults: Vec<String>,
    /// strace counts calls for each thread, so a fault hits each thread that is followed.
    pub(crate) all_threads: bool,
    pub(crate) undurable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Success,
    Failure(String),
    Killed,
    Crash(String),
}

/// A traced run.
pub(crate) struct Run {
    pub(crate) ending: Ending,
    /// Those of the calling thread.
    pub(crate) calls: Vec<Call>,
    pub(crate) other_threads: Vec<Call>,
}

impl Run {
    pub(crate) fn changes(&self) -> Vec<&Call> {
        self.calls.iter().filter(|call| call.changes_disk).collect()
    }

    /// The calls on the scenario's files that strace made fail.
    pub(crate) fn injected(&self) -> Vec<&Call> {
        let calls = self.calls.iter().chain(&self.other_threads);
        calls.filter(|call| call.injected && !call.paths.is_empty()).collect()
    }
}

impl Site {
    pub(crate) fn new(format: Format) -> Result<Site> {
        let near = Disk::new(format)?;
        let has_tags = xattr::set(&near.path, TAG, b"").is_ok();
        Ok(Site {
            near,
            far: Disk::new(Format::Ext4)?,
            traces: Disk::new(Format::Tmpfs)?,
            has_tags,
        })
    }

    /// The writer's working directory.
    pub(crate) fn dir(&self) -> PathBuf {
        self.near.path.join("site")
    }

    /// Replaces whatever is there with `state`.
    pub(crate) fn reset(&self, state: &State) -> Result<()> {
        let (dir, far) = (self.dir(), self.far.path.join("far"));
        for old in [&dir, &far] {
            surefoot_tree::remove_all(old)?;
        }
        for new in [&dir, &dir.join("src"), &dir.join("dst"), &far] {
            fs::create_dir(new)?;
            fs::set_permissions(new, fs::Permissions::from_mode(0o755))?;
            chown(new, Some(USER), Some(USER))?;
        }
        symlink(&far, dir.join("far"))?;
        state.clone().map(|node| node.tagged &= self.has_tags).build(&dir)
    }

    /// Puts the state beyond the reach of a power cut.
    pub(crate) fn sync(&self) -> Result<()> {
        self.near.sync().and(self.far.sync())
    }

    pub(crate) fn read(&self) -> Result<(State, Litter)> {
        State::read(&self.dir())
    }

    /// Runs the writer on whatever is there, with no tracer.
    pub(crate) fn run(&self, scenario: &Scenario) -> Result<Ending> {
        self.finish(&mut Command::new(program()), scenario, true).map(|output| ending(&output))
    }

    /// Runs the writer on whatever is there, under strace.
    pub(crate) fn trace(&self, scenario: &Scenario, launch: &Launch) -> Result<Run> {
        let mut strace = Command::new("strace");
        strace.args(["-qq", "-y", "-s0", "-o"]).arg(self.traces.path.join("trace"));
        strace.args(launch.all_threads.then_some("-ff"));
        let faults = scenario.lacking.into_iter().chain(launch.faults.iter().map(String::as_str));
        strace.args(faults.map(|fault| format!("--inject={fault}"))).arg(program());
        let output = self.finish(&mut strace, scenario, !launch.undurable)?;

        let mut run = Run { ending: ending(&output), calls: Vec::new(), other_threads: Vec::new() };
        for entry in fs::read_dir(&self.traces.path)? {
            let path = entry?.path();
            let text = fs::read_to_string(&path)?;
            fs::remove_file(path)?;
            let calls = trace::parse(&text, &self.dir(), &self.far.path);
            if text.starts_with("execve(") { &mut run.calls } else { &mut run.other_threads }
                .extend(calls);
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(!run.calls.is_empty(), "strace cannot trace here: {}", complaint.trim());
        Ok(run)
    }

    /// Traces a run from the old state with no fault, to learn which calls the writer makes.
    pub(crate) fn rehearse(&self, scenario: &Scenario) -> Result<Run> {
        self.reset(&scenario.old)?;
        let run = self.trace(scenario, &Launch { all_threads: true, ..Launch::default() })?;
        if let Some(call) = run.other_threads.iter().find(|call| call.changes_disk) {
            bail!("even on one processor another thread calls {call}, which no fault would hit");
        }
        ensure!(run.ending == Ending::Success, "with no fault, it ends in {:?}", run.ending);
        ensure!(!run.changes().is_empty(), "its trace shows no change to the disk");
        if let Some(name) = scenario.calling {
            ensure!(run.calls.iter().any(|call| call.name == name), "it does not call {name}");
        }
        ensure!(scenario.lacking.is_none() || !run.injected().is_empty(), "it lacked nothing");
        Ok(run)
    }

    /// Runs from the old state with `fault` at change number `index` of `rehearsal`, and fails
    /// unless the trace shows that it struck there.
    pub(crate) fn strike(
        &self,
        scenario: &Scenario,
        rehearsal: &Run,
        index: usize,
        fault: &str,
    ) -> Result<Run> {
        let aim = rehearsal.changes()[index];
        let faults = vec![format!("{}:{fault}:when={}", aim.name, aim.nth)];
        self.reset(&scenario.old)?;
        self.sync()?;
        let run = self.trace(scenario, &Launch { faults, ..Launch::default() })?;
        let struck = run.changes().get(index).is_some_and(|call| {
            let died_here = run.ending == Ending::Killed && call.failed;
            (&call.name, call.nth) == (&aim.name, aim.nth) && (call.injected || died_here)
        });
        ensure!(struck, "{fault} did not strike {aim}");
        Ok(run)
    }

    fn finish(&self, command: &mut Command, scenario: &Scenario, durable: bool) -> Result<Output> {
        // No proxy variable may lead a download away from loopback.
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command.env(server::PORT_VARIABLE, server::port()?.to_string()).current_dir(self.dir());
        command.args([writer::FLAG, scenario.name, &durable.to_string()]);
        command.output().with_context(|| format!("cannot start {:?}", command.get_program()))
    }
}

/// This program, even if it is rebuilt meanwhile.
fn program() -> PathBuf {
    Path::new("/proc").join(process::id().to_string()).join("exe")
}

fn ending(output: &Output) -> Ending {
    let said = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    match (output.status.code(), output.status.signal()) {
        (Some(0), _) => Ending::Success,
        (Some(1), _) => Ending::Failure(said),
        (_, Some(9)) => Ending::Killed,
        _ => Ending::Crash(format!("{}: {said}", output.status)),
    }
}
