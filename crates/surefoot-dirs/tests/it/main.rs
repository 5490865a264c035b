//! Tests of surefoot-dirs.

mod app;
mod base;
mod host;
mod tilde;
mod user_dir;

use std::path::PathBuf;

use surefoot_dirs::{Env, Result, System};

fn linux() -> Env {
    Env::new(System::Linux).var("HOME", "/home/me")
}

fn macos() -> Env {
    Env::new(System::MacOs).var("HOME", "/Users/me")
}

fn windows() -> Env {
    Env::new(System::Windows).var("USERPROFILE", r"C:\Users\me")
}

/// Paths compare equal by the host's rules, which would hide a wrong separator.
fn text(path: Result<PathBuf>) -> String {
    path.unwrap().into_os_string().into_string().unwrap()
}

/// `text` and then something that is not Unicode.
fn not_unicode(text: &str) -> std::ffi::OsString {
    let mut name = std::ffi::OsString::from(text);
    #[cfg(unix)]
    name.push(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"\xFF"));
    #[cfg(windows)]
    name.push(<std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&[0xD800]));
    name
}
