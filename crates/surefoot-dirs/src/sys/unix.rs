//! A Unix host.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use crate::{UserDir, disk};

pub(crate) const NULL_DEVICE: &str = "/dev/null";

/// A variable of this process. The account database stands in for a missing `HOME`.
pub(crate) fn var(name: &str) -> Option<OsString> {
    match name {
        "HOME" => dirs::home_dir().map(OsString::from),
        _ => env::var_os(name),
    }
}

pub(crate) fn known_folder(_dir: UserDir) -> Option<PathBuf> {
    None
}

/// Splits at ASCII separators.
pub(crate) fn split(text: &OsStr, is_separator: impl Fn(u8) -> bool) -> Vec<OsString> {
    let pieces = text.as_bytes().split(|&byte| is_separator(byte));
    pieces.map(|piece| OsStr::from_bytes(piece).to_owned()).collect()
}

pub(crate) fn from_bytes(bytes: Vec<u8>) -> Option<OsString> {
    Some(OsString::from_vec(bytes))
}

/// Refuses a directory in which another user could plant entries.
pub(crate) fn check_ours(dir: &Metadata) -> io::Result<()> {
    let why = if dir.uid() != rustix::process::geteuid().as_raw() {
        "it belongs to another user"
    } else if dir.mode() & 0o022 != 0 {
        "other users can write to it"
    } else {
        return Ok(());
    };
    Err(io::Error::new(ErrorKind::PermissionDenied, why))
}

pub(crate) fn program_path() -> io::Result<PathBuf> {
    let path = env::current_exe()?;
    if !cfg!(any(target_os = "linux", target_os = "android")) {
        // Only Linux resolves the links itself.
        return path.canonicalize();
    }
    match path.as_os_str().as_bytes().strip_suffix(b" (deleted)") {
        Some(former) if disk::metadata(&path)?.is_none() => Ok(OsStr::from_bytes(former).into()),
        _ => Ok(path),
    }
}
