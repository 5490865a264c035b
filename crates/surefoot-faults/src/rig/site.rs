//! Where a scenario is set up, run and inspected.

use std::fs;
use std::os::unix::fs::{PermissionsExt, chown, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::ability::{Ability, Lacks};
use super::disk::{Disk, Format};
use super::namespace::{PROGRAM, scratch_dir};
use super::run::{Ending, Launch, Miss, Run, ending};
use super::state::{Litter, State, is_held_by_fuse};
use super::trace::{self, Call};
use super::user::{ORDINARY, ROOT, USER, User};
use super::{server, writer};
use crate::scenarios::{NO_RENAME_FLAGS, Scenario};

/// Two filesystems: `near` holds `src` and `dst`, and a link to `far` on the other.
pub(crate) struct Site {
    pub(crate) near: Disk,
    pub(crate) far: Disk,
    near_lacks: Lacks,
    far_lacks: Lacks,
    /// Who makes every call, whatever its scenario says.
    caller: Option<User>,
    dir: PathBuf,
    traces: PathBuf,
}

impl Site {
    pub(crate) fn new(format: Format) -> Result<Site> {
        Site::between(format, Format::Ext4, None)
    }

    pub(crate) fn between(near: Format, far: Format, caller: Option<User>) -> Result<Site> {
        let user = caller.unwrap_or(ORDINARY);
        let (near, far) = (Disk::for_user(near, user)?, Disk::for_user(far, user)?);
        let near_lacks = Ability::lacking_on(&near, user)?;
        let far_lacks = Ability::lacking_on(&far, user)?;
        let mut dir = near.path.join("site");
        if near_lacks.contains(&Ability::OutwardSymlinks) {
            // It cannot hold the link to `far`, so all three roots are links from elsewhere.
            let links = scratch_dir()?;
            symlink(dir.join("src"), links.join("src"))?;
            symlink(dir.join("dst"), links.join("dst"))?;
            symlink(far.path.join("far"), links.join("far"))?;
            dir = links;
        }
        Ok(Site { near, far, near_lacks, far_lacks, caller, dir, traces: scratch_dir()? })
    }

    /// The writer's working directory.
    pub(crate) fn dir(&self) -> &Path {
        &self.dir
    }

    /// What the filesystem that holds `path`, a path of a [`State`], cannot keep.
    pub(crate) fn lacks_at(&self, path: &Path) -> &Lacks {
        if path.starts_with("far") { &self.far_lacks } else { &self.near_lacks }
    }

    /// What cannot be expected of the result of `scenario`.
    pub(crate) fn lacks(&self, scenario: &Scenario) -> Lacks {
        let mut lacks = &self.near_lacks | &self.far_lacks;
        // The scenario expects an ordinary user to own what is new.
        lacks.extend((self.caller == Some(ROOT) && !scenario.as_root).then_some(Ability::Owners));
        lacks.extend((scenario.lacking == Some(NO_RENAME_FLAGS)).then_some(Ability::Swap));
        lacks
    }

    /// Replaces whatever is there with `state`.
    pub(crate) fn reset(&self, state: &State) -> Result<()> {
        let build = |disk: &Disk, dir: &Path, root: &str| {
            let (path, lacks) = (dir.join(root), self.lacks_at(root.as_ref()));
            disk.create_volume(&path)?;
            let owned = chown(&path, Some(USER), Some(USER))
                .and(fs::set_permissions(&path, fs::Permissions::from_mode(0o755)));
            ensure!(owned.is_ok() || lacks.contains(&Ability::Owners), "{owned:?} at {path:?}");
            state.build(root, dir, lacks)
        };
        self.far.refill(|top| {
            self.far.wipe(&top.join("far"))?;
            build(&self.far, top, "far")
        })?;
        self.near.refill(|top| {
            let dir = top.join("site");
            self.near.wipe(&dir)?;
            fs::create_dir(&dir)?;
            if !self.near_lacks.contains(&Ability::OutwardSymlinks) {
                symlink(self.far.path.join("far"), dir.join("far"))?;
            }
            ["src", "dst"].iter().try_for_each(|root| build(&self.near, &dir, root))
        })
    }

    /// Puts the state beyond the reach of a power cut.
    pub(crate) fn sync(&self) -> Result<()> {
        self.near.sync().and(self.far.sync())
    }

    pub(crate) fn read(&self) -> Result<(State, Litter)> {
        let locate = |root: &str| match root {
            "far" => self.far.store().join(root),
            _ => self.near.store().join("site").join(root),
        };
        // A FUSE daemon hears of the writer's last close a little after the writer has ended.
        // rclone cannot open the files of a renamed directory until it has uploaded them.
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let read = State::read(locate);
            let is_held = |litter: &Litter| litter.keys().any(|path| is_held_by_fuse(path));
            if read.as_ref().is_ok_and(|(_, litter)| !is_held(litter)) || Instant::now() > deadline
            {
                return read;
            }
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// Runs the writer on whatever is there, with no tracer.
    pub(crate) fn run(&self, scenario: &Scenario) -> Result<Ending> {
        self.run_with(scenario, true)
    }

    /// The same, durably or not.
    pub(crate) fn run_with(&self, scenario: &Scenario, durable: bool) -> Result<Ending> {
        self.finish(&mut Command::new(PROGRAM), scenario, durable).map(|output| ending(&output))
    }

    /// Runs the writer on whatever is there, under strace.
    pub(crate) fn trace(&self, scenario: &Scenario, launch: &Launch) -> Result<Run> {
        let mut strace = Command::new("strace");
        strace.args(["-qq", "-y", "-s0", "-o"]).arg(self.traces.join("trace"));
        strace.args(launch.all_threads.then_some("-ff"));
        let faults = scenario.lacking.into_iter().chain(launch.faults.iter().map(String::as_str));
        strace.args(faults.map(|fault| format!("--inject={fault}"))).arg(PROGRAM);
        let output = self.finish(&mut strace, scenario, !launch.undurable)?;

        let (ending, undurable) = (ending(&output), launch.undurable);
        let mut run = Run { ending, calls: Vec::new(), other_threads: Vec::new(), undurable };
        for entry in fs::read_dir(&self.traces)? {
            let path = entry?.path();
            let text = fs::read_to_string(&path)?;
            fs::remove_file(path)?;
            let calls = trace::parse(&text, self.dir(), &self.far.path);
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

    /// Runs from the old state with `fault` at `aim`, a call of `rehearsal`.
    pub(crate) fn strike(
        &self,
        scenario: &Scenario,
        rehearsal: &Run,
        aim: &Call,
        fault: &str,
    ) -> Result<Run> {
        self.strike_after(
            || self.reset(&scenario.old).and_then(|()| self.sync()),
            scenario,
            rehearsal,
            aim,
            fault,
        )
    }

    /// The same, on what `set_up` makes. It fails unless the trace shows that the fault struck.
    pub(crate) fn strike_after(
        &self,
        set_up: impl Fn() -> Result<()>,
        scenario: &Scenario,
        rehearsal: &Run,
        aim: &Call,
        fault: &str,
    ) -> Result<Run> {
        let faults = vec![format!("{}:{fault}:when={}", aim.name, aim.nth)];
        let launch = Launch { faults, all_threads: false, undurable: rehearsal.undurable };
        for _ in 0..8 {
            set_up()?;
            let run = self.trace(scenario, &launch)?;
            if run.was_struck(rehearsal, aim) {
                return Ok(run);
            }
        }
        Err(Miss(format!("{fault} did not strike {aim}")).into())
    }

    fn finish(&self, command: &mut Command, scenario: &Scenario, durable: bool) -> Result<Output> {
        // No proxy variable may lead a download away from loopback.
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        // Otherwise glibc now and then opens a file in /proc, and shifts the count of calls.
        command.env("MALLOC_ARENA_MAX", "1");
        command.env(server::PORT_VARIABLE, server::port()?.to_string()).current_dir(self.dir());
        let as_root = self.caller.map_or(scenario.as_root, |caller| caller == ROOT);
        command.args([writer::FLAG, scenario.name, &durable.to_string(), &as_root.to_string()]);
        command.output().with_context(|| format!("cannot start {:?}", command.get_program()))
    }
}
