//! The commands that make and mount each kind of filesystem.

use std::fs::{self, File};
use std::os::fd::OwnedFd;
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::format::{Format, SFTP_SERVER};
use super::user::User;

/// Makes an image that holds a few megabytes, or as little as the format allows.
pub(super) fn make(format: Format, image: &Path) -> Result<()> {
    let (megabytes, program, options): (u64, &str, &[&str]) = match format {
        Format::Ext4 => (8, "mkfs.ext4", &["-b4096", "-m0", "-I256"]),
        Format::Xfs => (300, "mkfs.xfs", &["-mreflink=1"]),
        Format::Btrfs => (200, "mkfs.btrfs", &[]),
        Format::Ntfs | Format::NtfsIgnoringCase => (16, "mkntfs", &["-FQ"]),
        Format::Exfat => (16, "mkfs.exfat", &[]),
        _ => return Ok(()),
    };
    File::create_new(image)?.set_len(megabytes << 20)?;
    run(Command::new(program).args(options).arg(image)).map(drop)
}

/// Mounts `source`, an image or a directory, and returns the daemons that serve it.
///
/// An overlay takes `source` as its lower layer, and needs `upper` and `work` beside it. So does
/// rclone, whose cache is `work`. An SFTP server runs as `account`.
pub(super) fn mount(format: Format, source: &Path, at: &Path, account: User) -> Result<Vec<Child>> {
    // A loop device that `mount` sets up is detached with its last mount, however that ends.
    let in_kernel = |kind: &str, options: &str| {
        run(Command::new("mount").args(["-t", kind, "-o", options]).args([source, at]))?;
        Ok(Vec::new())
    };
    let daemon = |program: &str, options: &[&str]| {
        Ok(vec![serve(Command::new(program).args(options).args([source, at]), at)?])
    };
    let [lower, upper, work] =
        [source, &source.with_file_name("upper"), &source.with_file_name("work")]
            .map(|path| path.display().to_string());
    let layers = format!("lowerdir={lower},upperdir={upper},workdir={work}");
    match format {
        // Neither a timer nor ext4's guesswork may do a writer's syncing for it.
        Format::Ext4 => in_kernel("ext4", "loop,commit=600,noauto_da_alloc"),
        Format::Xfs => in_kernel("xfs", "loop"),
        Format::Tmpfs => in_kernel("tmpfs", "size=2m"),
        Format::Btrfs => in_kernel("btrfs", "loop"),
        // As in a container, a directory of the lower layer cannot be renamed.
        Format::Overlay => in_kernel("overlay", &format!("redirect_dir=off,{layers}")),
        Format::FuseOverlay => {
            let options = ["-f", "-o", &format!("allow_other,{layers}")];
            Ok(vec![serve(Command::new("fuse-overlayfs").args(options).arg(at), at)?])
        }
        Format::Bindfs => daemon("bindfs", &["-f"]),
        Format::Mergerfs => daemon("mergerfs", &["-f", "-o", "allow_other,minfreespace=1K"]),
        Format::Sshfs => mount_sshfs(source, at, account),
        Format::Ntfs => daemon("ntfs-3g", &["-o", "no_detach"]),
        Format::NtfsIgnoringCase => daemon("lowntfs-3g", &["-o", "no_detach,ignore_case"]),
        Format::Exfat => mount_exfat(source, at),
        Format::Rclone => {
            let cache = format!("--cache-dir={work}");
            let mode = "--vfs-cache-mode=writes";
            daemon("rclone", &["mount", "--config=/dev/null", "--allow-other", mode, &cache])
        }
    }
}

/// Joins sshfs to an SFTP server by a socket pair, with no network between them.
fn mount_sshfs(source: &Path, at: &Path, account: User) -> Result<Vec<Child>> {
    let joined = |program: &str, socket: UnixStream| {
        let mut command = Command::new(program);
        command.stdin(OwnedFd::from(socket.try_clone()?)).stdout(OwnedFd::from(socket));
        anyhow::Ok(command)
    };
    let (ours, theirs) = UnixStream::pair()?;
    let server =
        joined(SFTP_SERVER, theirs)?.uid(account.id).gid(account.group).current_dir("/").spawn()?;
    let mut client = joined("sshfs", ours)?;
    client.args(["-f", "-o", "passive,allow_other", &format!(":{}", source.display())]).arg(at);
    Ok(vec![start(&mut client, at)?, server])
}

fn mount_exfat(image: &Path, at: &Path) -> Result<Vec<Child>> {
    let device = run(Command::new("losetup").args(["--find", "--show"]).arg(image))?;
    // A device that is detached while it is open goes away with its last user.
    let held = File::open(&device)?;
    run(Command::new("losetup").args(["--detach", &device]))?;
    // Only its debugging mode stays in the foreground.
    let daemon = serve(Command::new("mount.exfat-fuse").args(["-d", &device]).arg(at), at)?;
    drop(held);
    Ok(vec![daemon])
}

fn serve(command: &mut Command, at: &Path) -> Result<Child> {
    start(command.stdout(Stdio::null()), at)
}

/// Starts a FUSE daemon, and waits until it has mounted something on `at`.
fn start(command: &mut Command, at: &Path) -> Result<Child> {
    let (log, covered) = (at.with_extension("log"), fs::metadata(at)?.dev());
    command.stderr(File::create(&log)?);
    let mut daemon = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let deadline = Instant::now() + Duration::from_secs(120);
    while !fs::metadata(at).is_ok_and(|meta| meta.dev() != covered) {
        if daemon.try_wait()?.is_some() || Instant::now() > deadline {
            bail!("{command:?} mounted nothing: {}", fs::read_to_string(log)?.trim());
        }
        thread::sleep(Duration::from_millis(2));
    }
    Ok(daemon)
}

/// Runs a command, and returns what it printed.
pub(super) fn run(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {}", complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
