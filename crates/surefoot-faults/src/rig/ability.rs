//! What a filesystem can keep, found by trying it without the code under test.

use std::collections::BTreeSet;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;

use anyhow::Result;
use rustix::fs::{AtFlags, CWD, FileType, Mode, RenameFlags, Timespec, Timestamps};

use super::disk::Disk;
use super::user::{USER, User};

/// The modification time of every fixture.
pub(crate) const LONG_AGO: i64 = 1_000_000_000;

/// Gives an entry the time [`LONG_AGO`], and follows no symlink.
pub(crate) fn backdate(path: &Path) -> io::Result<()> {
    let then = Timespec { tv_sec: LONG_AGO, tv_nsec: 0 };
    let times = Timestamps { last_access: then, last_modification: then };
    Ok(rustix::fs::utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW)?)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ability {
    Permissions,
    Owners,
    Times,
    ExtendedAttributes,
    HardLinks,
    SparseFiles,
    Symlinks,
    Fifos,
    /// A symlink's own time and owner, which sshfs cannot set.
    SymlinkAttributes,
    /// Some versions of sshfs refuse a symlink that is absolute or has `..` in it.
    OutwardSymlinks,
    /// Swapping two names in one step.
    Swap,
}

/// The abilities that a filesystem does not have.
pub(crate) type Lacks = BTreeSet<Ability>;

impl Ability {
    /// Those that the table of filesystems shows, with their titles.
    pub(crate) const SHOWN: [(Ability, &str); 8] = [
        (Ability::Permissions, "Permissions"),
        (Ability::Owners, "Owners"),
        (Ability::Times, "Modification times"),
        (Ability::ExtendedAttributes, "Extended attributes"),
        (Ability::HardLinks, "Hard links"),
        (Ability::SparseFiles, "Sparse files"),
        (Ability::Symlinks, "Symlinks"),
        (Ability::Fifos, "FIFOs"),
    ];

    /// Finds what `user` cannot do on `disk`. It leaves a few files there.
    pub(crate) fn lacking_on(disk: &Disk, user: User) -> Result<Lacks> {
        // fuse-overlayfs counts only those names of a file that it has met so far.
        let names = ["probe-a", "probe-b"];
        disk.refill(|dir| {
            names.iter().try_for_each(|name| fs::create_dir(dir.join(name)))?;
            let [one, other] = names.map(|name| dir.join(name).join("file"));
            // The count shows whether it worked.
            let _ = fs::write(&one, "").and(fs::hard_link(&one, other));
            Ok(())
        })?;
        let counts_links = fs::metadata(disk.path.join(names[0]).join("file"))?.nlink() == 2;
        let dir = &disk.path;
        user.run(|| {
            let mut lacks = Lacks::from_iter((!counts_links).then_some(Ability::HardLinks));
            let shown = Ability::SHOWN.map(|(ability, _)| ability).into_iter();
            for (number, ability) in shown
                .chain([Ability::SymlinkAttributes, Ability::OutwardSymlinks, Ability::Swap])
                .enumerate()
            {
                let path = dir.join(format!("probe-{number}"));
                fs::write(&path, "probe")?;
                lacks.extend((!ability.try_on(&path).unwrap_or(false)).then_some(ability));
            }
            Ok(lacks)
        })?
    }

    fn try_on(self, path: &Path) -> io::Result<bool> {
        let other = &path.with_extension("other");
        let (meta, open) = (fs::symlink_metadata, || File::options().write(true).open(path));
        Ok(match self {
            Ability::Permissions => {
                fs::set_permissions(path, Permissions::from_mode(0o640))?;
                meta(path)?.mode() & 0o777 == 0o640
            }
            Ability::Owners => chown(path, Some(USER), Some(USER)).and(meta(path))?.uid() == USER,
            Ability::Times => backdate(path).and(meta(path))?.mtime() == LONG_AGO,
            Ability::ExtendedAttributes => xattr::set(path, "user.probe", b"1").is_ok(),
            // A link that looks like a separate file cannot be kept by whoever copies it.
            Ability::HardLinks => {
                fs::hard_link(path, other)?;
                meta(path)?.ino() == meta(other)?.ino()
            }
            // Likewise a hole that cannot be found.
            Ability::SparseFiles => {
                open()?.set_len(1 << 20)?;
                let hole = rustix::fs::seek(File::open(path)?, rustix::fs::SeekFrom::Hole(0))?;
                hole < 1 << 19
            }
            Ability::Symlinks => symlink("anywhere", other).and(meta(other))?.is_symlink(),
            Ability::SymlinkAttributes => {
                symlink("nowhere", other).and(backdate(other)).and(meta(other))?.mtime() == LONG_AGO
            }
            Ability::OutwardSymlinks => symlink("../up", other).and(fs::read_link(other)).is_ok(),
            Ability::Swap => {
                fs::write(other, "")?;
                rustix::fs::renameat_with(CWD, path, CWD, other, RenameFlags::EXCHANGE).is_ok()
            }
            Ability::Fifos => {
                rustix::fs::mknodat(CWD, other, FileType::Fifo, Mode::RUSR, 0)?;
                meta(other)?.file_type().is_fifo()
            }
        })
    }
}
