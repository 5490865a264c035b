//! Scratch filesystems, in a mount namespace that ends with this process.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::io::Errno;
use rustix::ioctl::{self, Opcode, Setter};
use rustix::mount::{self, MountFlags, MountPropagationFlags, UnmountFlags};
use rustix::thread::UnshareFlags;

/// Covered by a tmpfs that only this namespace sees, so that not even a mount point is left.
const SCRATCH: &str = "/dev/shm";
const LOOP_MAJOR: u32 = 7;
/// `FS_IOC_SHUTDOWN`, which is 0x8004587D on most processors.
const SHUTDOWN: Opcode = ioctl::opcode::read::<u32>(b'X', 125);

/// Enters the namespace. Call it before starting a thread.
pub(crate) fn isolate() -> Result<()> {
    #[expect(unsafe_code, reason = "rustix has no safe unshare")]
    // SAFETY: only unsharing the descriptor table is unsound.
    unsafe { rustix::thread::unshare_unsafe(UnshareFlags::NEWNS) }
        .context("cannot make a mount namespace, which takes CAP_SYS_ADMIN")?;
    mount::mount_change("/", MountPropagationFlags::PRIVATE | MountPropagationFlags::REC)?;
    mount_tmpfs(SCRATCH.as_ref())
}

pub(crate) fn mount_tmpfs(at: &Path) -> Result<()> {
    mount::mount("scratch", at, "tmpfs", MountFlags::empty(), None)
        .with_context(|| format!("cannot mount a tmpfs on {at:?}"))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Ext4,
    Xfs,
    Tmpfs,
}

/// What a power cut spares of the changes that nobody synced. It never spares file content.
#[derive(Clone, Copy)]
pub(crate) enum Journal {
    /// Names and lengths reach the disk, ahead of the content.
    Flushed = 1,
    Lost = 2,
}

/// A filesystem that this process made and mounted.
pub(crate) struct Disk {
    pub(crate) format: Format,
    pub(crate) path: PathBuf,
    image: PathBuf,
}

impl Disk {
    /// Makes one that holds a few megabytes or, for XFS, as little as it can.
    pub(crate) fn new(format: Format) -> Result<Disk> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let path = Path::new(SCRATCH).join(COUNT.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&path)?;
        let disk = Disk { format, image: path.with_extension("img"), path };
        let make = |megabytes: u64, program: &str, options: &[&str]| {
            File::create_new(&disk.image)?.set_len(megabytes << 20)?;
            run(Command::new(program).arg("-q").args(options).arg(&disk.image))
        };
        match format {
            Format::Ext4 => make(8, "mkfs.ext4", &["-b4096", "-m0", "-I256"])?,
            Format::Xfs => make(300, "mkfs.xfs", &["-mreflink=1"])?,
            Format::Tmpfs => {}
        }
        disk.mount().map(|()| disk)
    }

    /// A loop device that `mount` sets up is detached with its last mount, however that ends.
    fn mount(&self) -> Result<()> {
        let (kind, options) = match self.format {
            // Neither a timer nor ext4's guesswork may do a writer's syncing for it.
            Format::Ext4 => ("ext4", "loop,commit=600,noauto_da_alloc"),
            Format::Xfs => ("xfs", "loop"),
            Format::Tmpfs => ("tmpfs", "size=2m"),
        };
        run(Command::new("mount").args(["-t", kind, "-o", options]).args([&self.image, &self.path]))
            .with_context(|| format!("this machine cannot mount {:?}", self.format))
    }

    fn unmount(&self) -> Result<()> {
        // A child that another thread is starting holds copies of our descriptors for a moment.
        let mut tries = 0..1000;
        loop {
            match mount::unmount(&self.path, UnmountFlags::empty()) {
                Err(Errno::BUSY) if tries.next().is_some() => {
                    thread::sleep(Duration::from_millis(10));
                }
                done => return done.with_context(|| format!("cannot unmount {:?}", self.path)),
            }
        }
    }

    pub(crate) fn sync(&self) -> Result<()> {
        Ok(rustix::fs::syncfs(File::open(&self.path)?)?)
    }

    pub(crate) fn free_bytes(&self) -> Result<u64> {
        self.sync()?;
        let stat = rustix::fs::statvfs(&self.path)?;
        Ok(stat.f_bavail * stat.f_frsize)
    }

    /// Stops the filesystem dead, and mounts what had reached the image.
    pub(crate) fn cut_power(&self, journal: Journal) -> Result<()> {
        let root = File::open(&self.path)?;
        // Were the image not mounted, this would be the scratch tmpfs, which has no device.
        let major = rustix::fs::major(root.metadata()?.dev());
        ensure!(major == LOOP_MAJOR, "{:?} is not on a loop device", self.path);
        #[expect(unsafe_code, reason = "no safe crate shuts a filesystem down")]
        // SAFETY: this request reads one u32.
        unsafe { ioctl::ioctl(&root, Setter::<SHUTDOWN, u32>::new(journal as u32)) }
            .with_context(|| format!("cannot shut {:?} down", self.format))?;
        drop(root);
        self.unmount()?;
        self.mount()
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        // This only frees memory early: the namespace takes the rest with it.
        let _ = mount::unmount(&self.path, UnmountFlags::DETACH);
        let _ = fs::remove_file(&self.image);
    }
}

fn run(command: &mut Command) -> Result<()> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {}", complaint.trim());
    Ok(())
}
