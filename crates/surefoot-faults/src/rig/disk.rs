//! Scratch filesystems.

use std::cell::RefCell;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::io::Errno;
use rustix::ioctl::{self, Opcode, Setter};
use rustix::mount::{self, MountFlags, UnmountFlags};
use surefoot_tree::Walk;

use super::driver;
pub(crate) use super::format::Format;
use super::namespace::scratch_dir;
use super::state::is_held_by_fuse;
use super::user::{ORDINARY, User};

const LOOP_MAJOR: u32 = 7;
/// `FS_IOC_SHUTDOWN`, which is 0x8004587D on most processors.
const SHUTDOWN: Opcode = ioctl::opcode::read::<u32>(b'X', 125);

/// What a power cut spares of the changes that nobody synced. It never spares file content.
#[derive(Clone, Copy)]
pub(crate) enum Journal {
    /// Names and lengths reach the disk, ahead of the content.
    Flushed = 1,
    Lost = 2,
}

/// A filesystem that this process made and mounted. Everyone may write in its root.
pub(crate) struct Disk {
    pub(crate) format: Format,
    pub(crate) path: PathBuf,
    /// Its image or, if it is stacked, the directory that it shows.
    source: PathBuf,
    account: User,
    daemons: RefCell<Vec<Child>>,
    below: Option<Box<Disk>>,
}

impl Disk {
    pub(crate) fn new(format: Format) -> Result<Disk> {
        Disk::for_user(format, ORDINARY)
    }

    /// The same, where a server is logged in to as `account`.
    pub(crate) fn for_user(format: Format, account: User) -> Result<Disk> {
        let below = format.is_stacked().then(|| Disk::new(Format::Ext4)).transpose()?;
        Disk::make(format, below, account)
    }

    /// Stacks one filesystem on another.
    pub(crate) fn over(format: Format, below: Format) -> Result<Disk> {
        Disk::make(format, Some(Disk::new(below)?), ORDINARY)
    }

    fn make(format: Format, below: Option<Disk>, account: User) -> Result<Disk> {
        let path = scratch_dir()?;
        let source = below.as_ref().map_or(path.with_extension("img"), |it| it.path.join("files"));
        let (daemons, below) = (RefCell::default(), below.map(Box::new));
        let disk = Disk { format, path, source, account, daemons, below };
        driver::make(format, &disk.source)?;
        disk.clear_layers()?;
        disk.mount()?;
        if !format.is_stacked() && format != Format::Exfat {
            fs::set_permissions(&disk.path, Permissions::from_mode(0o777))?;
        }
        Ok(disk)
    }

    fn clear_layers(&self) -> Result<()> {
        for layer in ["files", "upper", "work"].iter().filter(|_| self.below.is_some()) {
            let dir = self.source.with_file_name(layer);
            wipe(&dir)?;
            fs::create_dir(&dir)?;
            fs::set_permissions(&dir, Permissions::from_mode(0o777))?;
        }
        Ok(())
    }

    fn mount(&self) -> Result<()> {
        let daemons = driver::mount(self.format, &self.source, &self.path, self.account)
            .with_context(|| format!("this machine cannot mount {}", self.format))?;
        self.daemons.replace(daemons);
        Ok(())
    }

    fn unmount(&self) -> Result<()> {
        // A child that another thread is starting holds copies of our descriptors for a moment.
        let mut tries = 0..6000;
        loop {
            match mount::unmount(&self.path, UnmountFlags::empty()) {
                Err(Errno::BUSY) if tries.next().is_some() => {
                    thread::sleep(Duration::from_millis(10));
                }
                done => break done.with_context(|| format!("cannot unmount {:?}", self.path))?,
            }
        }
        self.daemons.take().iter_mut().try_for_each(|daemon| Ok(daemon.wait().map(drop)?))
    }

    /// Mounts the same files again, with nothing cached, by the driver of `format`.
    pub(crate) fn remount_as(&mut self, format: Format) -> Result<()> {
        self.unmount()?;
        self.format = format;
        self.mount()
    }

    /// Has `fill` replace the contents of the directory that it is given.
    ///
    /// A stacked filesystem is emptied and filled from below, so it meets files that were there
    /// before it was mounted, and an overlay has them in its lower layer.
    pub(crate) fn refill(&self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        if self.below.is_none() {
            return fill(&self.path);
        }
        self.unmount()?;
        self.clear_layers()?;
        fill(&self.source)?;
        self.mount()
    }

    /// Removes a tree in the directory that [`refill`](Disk::refill) gives, if it is there.
    pub(crate) fn wipe(&self, dir: &Path) -> Result<()> {
        wipe(dir).with_context(|| format!("cannot remove {dir:?}"))?;
        // lowntfs reuses an inode number at once. If anything still refers to the old directory,
        // the kernel takes the new one for it, and finds that it was removed.
        if self.format == Format::NtfsIgnoringCase {
            self.unmount()?;
            self.mount()?;
        }
        Ok(())
    }

    /// Where to see what it really holds: for sshfs, that is on the server.
    pub(crate) fn store(&self) -> &Path {
        if self.format.is_view() { &self.source } else { &self.path }
    }

    /// The filesystem that has the blocks.
    fn bottom(&self) -> &Disk {
        self.below.as_deref().unwrap_or(self)
    }

    /// Makes a directory that, on btrfs, is a subvolume.
    pub(crate) fn create_volume(&self, path: &Path) -> Result<()> {
        if self.bottom().format != Format::Btrfs {
            return Ok(fs::create_dir(path)?);
        }
        driver::run(Command::new("btrfs").args(["subvolume", "create"]).arg(path)).map(drop)
    }

    /// Makes the kernel forget the names and inodes that it has cached of this filesystem alone.
    pub(crate) fn drop_cache(at: &Path) -> Result<()> {
        Ok(mount::mount_remount(at, MountFlags::empty(), "")?)
    }

    pub(crate) fn sync(&self) -> Result<()> {
        Ok(rustix::fs::syncfs(File::open(&self.bottom().path)?)?)
    }

    pub(crate) fn free_bytes(&self) -> Result<u64> {
        self.sync()?;
        let stat = rustix::fs::statvfs(&self.bottom().path)?;
        Ok(stat.f_bavail * stat.f_frsize)
    }

    /// Stops the filesystem dead, and mounts what had reached the image.
    pub(crate) fn cut_power(&self, journal: Journal) -> Result<()> {
        if let Some(below) = &self.below {
            self.unmount()?;
            below.cut_power(journal)?;
            // No daemon is left to remove these, and a reader would wait for that.
            let entries: Vec<_> = Walk::new(&self.source).into_iter().collect::<Result<_, _>>()?;
            for held in entries.iter().filter(|entry| is_held_by_fuse(entry.path())) {
                fs::remove_file(held.path())?;
            }
            return self.mount();
        }
        let root = File::open(&self.path)?;
        // Were the image not mounted, this would be the scratch tmpfs, which has no device.
        let major = rustix::fs::major(root.metadata()?.dev());
        ensure!(major == LOOP_MAJOR, "{:?} is not on a loop device", self.path);
        #[expect(unsafe_code, reason = "no safe crate shuts a filesystem down")]
        // SAFETY: this request reads one u32.
        unsafe { ioctl::ioctl(&root, Setter::<SHUTDOWN, u32>::new(journal as u32)) }
            .with_context(|| format!("cannot shut {} down", self.format))?;
        drop(root);
        self.unmount()?;
        self.mount()
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        // This only frees memory early: the namespaces take the rest with them.
        let _ = mount::unmount(&self.path, UnmountFlags::DETACH);
        for daemon in self.daemons.get_mut() {
            let _ = daemon.kill().and_then(|()| daemon.wait());
        }
        let _ = fs::remove_file(self.path.with_extension("img"));
    }
}

/// Removes a tree if it is there, without relying on the code under test.
fn wipe(dir: &Path) -> io::Result<()> {
    let mut tries = 0..6000;
    loop {
        match fs::remove_dir_all(dir) {
            Err(_) if !fs::exists(dir)? => return Ok(()),
            // FUSE keeps a file that we have just read until it hears that it was closed.
            Err(e) if e.kind() == ErrorKind::DirectoryNotEmpty && tries.next().is_some() => {
                thread::sleep(Duration::from_millis(10));
            }
            done => return done,
        }
    }
}
