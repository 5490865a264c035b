//! The kinds of filesystem that can be mounted.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    Ext4,
    Xfs,
    Tmpfs,
    Btrfs,
    Overlay,
    FuseOverlay,
    Bindfs,
    Mergerfs,
    Sshfs,
    Ntfs,
    NtfsIgnoringCase,
    Exfat,
    Rclone,
}

impl Format {
    /// Whether it keeps its files in a directory of another filesystem.
    pub(crate) fn is_stacked(self) -> bool {
        self.is_view() || self.is_overlay() || self == Format::Rclone
    }

    /// Whether each change goes straight to the directory below.
    pub(crate) fn is_view(self) -> bool {
        matches!(self, Format::Bindfs | Format::Mergerfs | Format::Sshfs)
    }

    pub(crate) fn is_overlay(self) -> bool {
        matches!(self, Format::Overlay | Format::FuseOverlay)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Format::Ext4 => "ext4",
            Format::Xfs => "XFS",
            Format::Tmpfs => "tmpfs",
            Format::Btrfs => "btrfs",
            Format::Overlay => "overlayfs",
            Format::FuseOverlay => "fuse-overlayfs",
            Format::Bindfs => "bindfs",
            Format::Mergerfs => "mergerfs",
            Format::Sshfs => "sshfs",
            Format::Ntfs => "NTFS",
            Format::NtfsIgnoringCase => "lowntfs",
            Format::Exfat => "exFAT",
            Format::Rclone => "rclone",
        })
    }
}

/// The programs that make and mount them, each with its Debian package.
pub(crate) const TOOLS: &[(&str, &str)] = &[
    ("bindfs", "bindfs"),
    ("fuse-overlayfs", "fuse-overlayfs"),
    ("fusermount3", "fuse3"),
    ("mergerfs", "mergerfs"),
    ("mkfs.btrfs", "btrfs-progs"),
    ("mkfs.exfat", "exfatprogs"),
    ("mkfs.ext4", "e2fsprogs"),
    ("mkfs.xfs", "xfsprogs"),
    ("mount", "mount"),
    ("mount.exfat-fuse", "exfat-fuse"),
    ("ntfs-3g", "ntfs-3g"),
    ("rclone", "rclone"),
    ("sshfs", "sshfs"),
    (SFTP_SERVER, "openssh-sftp-server"),
];

pub(super) const SFTP_SERVER: &str = "/usr/lib/openssh/sftp-server";
