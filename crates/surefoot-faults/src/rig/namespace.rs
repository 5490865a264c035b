//! Private mount and process namespaces, so that no mount, loop device or daemon outlives a run.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use rustix::mount::{self, MountFlags, MountPropagationFlags};
use rustix::process::{Signal, getpid, set_parent_process_death_signal};
use rustix::thread::UnshareFlags;

/// Marks the process that runs inside the namespaces.
pub(crate) const FLAG: &str = "--isolated";
/// This program, even if it is rebuilt meanwhile, as any process inside can name it.
pub(crate) const PROGRAM: &str = "/proc/1/exe";
/// Covered by a tmpfs that only this namespace sees, so that not even a mount point is left.
const SCRATCH: &str = "/dev/shm";
const MEMINFO: &str = "/dev/shm/meminfo";

/// Runs this program again as the first process of new namespaces. When that process ends,
/// however it does, the kernel ends all the others and unmounts everything.
pub(crate) fn run_isolated(args: &[String]) -> Result<ExitStatus> {
    unshare(UnshareFlags::NEWNS)?;
    mount::mount_change("/", MountPropagationFlags::PRIVATE | MountPropagationFlags::REC)?;
    // The last process in a mount namespace does the unmounting. If that were the exFAT daemon,
    // it would wait for ever for its own answer. So this one stays until the daemons, which
    // inherit its pipe as their standard input, have gone. Ctrl-C does not reach it.
    let mut keeper = Command::new("cat").stdin(Stdio::piped()).process_group(0).spawn()?;
    let pipe = keeper.stdin.take().context("no pipe")?;

    unshare(UnshareFlags::NEWPID)?;
    let status = Command::new("/proc/self/exe").arg(FLAG).args(args).stdin(pipe).status()?;
    keeper.wait()?;
    Ok(status)
}

/// Finishes what [`run_isolated`] began. Call it before starting a thread.
pub(crate) fn settle_in() -> Result<()> {
    ensure!(getpid().is_init(), "{FLAG} is not for use by hand");
    // The first process of a namespace ignores Ctrl-C, but its parent does not.
    set_parent_process_death_signal(Some(Signal::KILL))?;
    mount::mount("proc", "/proc", "proc", MountFlags::empty(), None)?;
    mount_tmpfs(SCRATCH.as_ref())?;
    fs::write(MEMINFO, fs::read("/proc/meminfo")?)?;
    mount::mount_bind(MEMINFO, "/proc/meminfo")?;
    pretend_unwritten(0)
}

/// Sets how much data seems to be waiting for the disks. A writer of trees chooses how to sync by
/// that, and must not depend on what else this machine is doing.
pub(crate) fn pretend_unwritten(megabytes: u64) -> Result<()> {
    let line = |line: &str| match line.split_once(':') {
        Some(("Dirty", _)) => format!("Dirty: {} kB\n", megabytes << 10),
        Some(("Writeback", _)) => "Writeback: 0 kB\n".to_owned(),
        _ => format!("{line}\n"),
    };
    Ok(fs::write(MEMINFO, fs::read_to_string(MEMINFO)?.lines().map(line).collect::<String>())?)
}

fn unshare(flags: UnshareFlags) -> Result<()> {
    #[expect(unsafe_code, reason = "rustix has no safe unshare")]
    // SAFETY: only unsharing the descriptor table is unsound.
    unsafe { rustix::thread::unshare_unsafe(flags) }
        .context("cannot make a namespace, which takes CAP_SYS_ADMIN")
}

pub(crate) fn mount_tmpfs(at: &Path) -> Result<()> {
    mount::mount("scratch", at, "tmpfs", MountFlags::empty(), None)
        .with_context(|| format!("cannot mount a tmpfs on {at:?}"))
}

/// Makes a new directory, in memory.
pub(crate) fn scratch_dir() -> Result<PathBuf> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let path = Path::new(SCRATCH).join(COUNT.fetch_add(1, Ordering::Relaxed).to_string());
    fs::create_dir(&path)?;
    Ok(path)
}
