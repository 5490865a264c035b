//! Windows: what a filesystem can do, and how it says that it cannot.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::io::AsRawHandle;
use std::ptr;

use windows_sys::Wdk::Storage::FileSystem::{
    FileFsDeviceInformation, NtQueryVolumeInformationFile,
};
use windows_sys::Win32::Foundation::{
    ERROR_CALL_NOT_IMPLEMENTED, ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER,
    ERROR_NOT_SUPPORTED, ERROR_TOO_MANY_LINKS,
};
use windows_sys::Win32::Storage::FileSystem::GetVolumeInformationByHandleW;
use windows_sys::Win32::System::IO::IO_STATUS_BLOCK;

// These four would each need a large module of windows-sys.
const FILE_REMOTE_DEVICE: u32 = 0x10;
const FILE_PERSISTENT_ACLS: u32 = 0x8;
const FILE_SUPPORTS_ENCRYPTION: u32 = 0x2_0000;
const FILE_SUPPORTS_BLOCK_REFCOUNTING: u32 = 0x800_0000;

/// What is known about a filesystem. One that is not known is trusted with no shortcut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filesystem {
    family: Family,
    features: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    /// NTFS or ReFS on this machine's own disk.
    Native,
    /// FAT or exFAT there, where a file's id is its position in its directory.
    Fat,
    Other,
}

impl Filesystem {
    #[expect(unsafe_code, reason = "std does not describe volumes")]
    pub(super) fn of(file: &File) -> Filesystem {
        let (handle, none) = (file.as_raw_handle(), ptr::null_mut());
        // If it does not answer, it may still have ACLs to keep.
        let (mut name, mut features) = ([0_u16; 64], FILE_PERSISTENT_ACLS);
        // A `FILE_FS_DEVICE_INFORMATION`: the type, then the characteristics.
        let mut device = [0, FILE_REMOTE_DEVICE];
        // SAFETY: each buffer goes with its own size. A call that fails leaves the values above.
        unsafe {
            let (text, room) = (name.as_mut_ptr(), name.len() as u32);
            GetVolumeInformationByHandleW(
                handle,
                ptr::null_mut(),
                0,
                none,
                none,
                &mut features,
                text,
                room,
            );
            let (status, buffer) = (&mut IO_STATUS_BLOCK::default(), device.as_mut_ptr().cast());
            NtQueryVolumeInformationFile(handle, status, buffer, 8, FileFsDeviceInformation);
        }
        let family = match String::from_utf16_lossy(&name).trim_end_matches('\0') {
            _ if device[1] & FILE_REMOTE_DEVICE != 0 => Family::Other,
            "NTFS" | "ReFS" => Family::Native,
            "FAT" | "FAT32" | "exFAT" => Family::Fat,
            _ => Family::Other,
        };
        Filesystem { family, features }
    }

    pub(super) fn has_acls(self) -> bool {
        self.features & FILE_PERSISTENT_ACLS != 0
    }

    pub(super) fn encrypts(self) -> bool {
        self.features & FILE_SUPPORTS_ENCRYPTION != 0
    }

    pub(super) fn clones_blocks(self) -> bool {
        self.features & FILE_SUPPORTS_BLOCK_REFCOUNTING != 0
    }

    /// Whether it is known to be on this machine alone, so that its locks exclude every writer.
    pub fn is_local(self) -> bool {
        self.family != Family::Other
    }

    /// Whether one call stores every file and reports a failure.
    pub fn honours_syncfs(self) -> bool {
        false
    }

    /// Whether a file keeps its number while it is closed, and no other file has the same.
    pub fn has_reliable_inodes(self) -> bool {
        self.family == Family::Native
    }

    /// Whether syncing a directory does all that can be done for it.
    pub fn syncs_directories(self) -> bool {
        true
    }

    /// How many lookups in a row must miss a name before it is known to be missing.
    pub(crate) fn lookups_to_miss(self) -> usize {
        1
    }
}

/// Whether renaming over a file in `dir` can lose the renamed file. No such case is known here.
pub(crate) fn loses_replacements(_dir: &super::dir::Dir) -> bool {
    false
}

/// Whether `error` says that the system or the filesystem lacks a feature.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    let lacking = [
        ERROR_CALL_NOT_IMPLEMENTED,
        ERROR_INVALID_FUNCTION,
        ERROR_NOT_SUPPORTED,
        ERROR_INVALID_PARAMETER,
        ERROR_TOO_MANY_LINKS,
    ];
    error.kind() == ErrorKind::Unsupported || is_one_of(error, &lacking)
}

pub(super) fn is_one_of(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}
