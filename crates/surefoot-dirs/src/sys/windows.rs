//! A Windows host.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::Metadata;
use std::io;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use crate::UserDir;

pub(crate) const NULL_DEVICE: &str = r"\\.\NUL";

/// A variable of this process. For one that mirrors a Known Folder, the folder comes first.
pub(crate) fn var(name: &str) -> Option<OsString> {
    let folder = match name {
        "USERPROFILE" => dirs::home_dir(),
        "APPDATA" => dirs::config_dir(),
        "LOCALAPPDATA" => dirs::data_local_dir(),
        "PUBLIC" => known_folder(UserDir::Public),
        _ => None,
    };
    folder.map(OsString::from).or_else(|| env::var_os(name))
}

pub(crate) fn known_folder(dir: UserDir) -> Option<PathBuf> {
    match dir {
        UserDir::Desktop => dirs::desktop_dir(),
        UserDir::Documents => dirs::document_dir(),
        UserDir::Downloads => dirs::download_dir(),
        UserDir::Music => dirs::audio_dir(),
        UserDir::Pictures => dirs::picture_dir(),
        UserDir::Public => dirs::public_dir(),
        UserDir::Templates => dirs::template_dir(),
        UserDir::Videos => dirs::video_dir(),
    }
}

/// Splits at ASCII separators.
pub(crate) fn split(text: &OsStr, is_separator: impl Fn(u8) -> bool) -> Vec<OsString> {
    let units: Vec<u16> = text.encode_wide().collect();
    let pieces = units.split(|&unit| u8::try_from(unit).is_ok_and(&is_separator));
    pieces.map(OsString::from_wide).collect()
}

pub(crate) fn from_bytes(bytes: Vec<u8>) -> Option<OsString> {
    String::from_utf8(bytes).ok().map(OsString::from)
}

/// Access lists are not examined.
pub(crate) fn check_ours(_dir: &Metadata) -> io::Result<()> {
    Ok(())
}

pub(crate) fn program_path() -> io::Result<PathBuf> {
    env::current_exe()
}
