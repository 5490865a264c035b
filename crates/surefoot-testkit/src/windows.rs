//! ACLs as text (SDDL), read and set by other calls than those that the crates use.

#![expect(unsafe_code, reason = "std has no ACLs")]

use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::{io, ptr, slice};

use windows_sys::Win32::Foundation::LocalFree;
use windows_sys::Win32::Security::Authorization::{
    ConvertSecurityDescriptorToStringSecurityDescriptorW as to_text,
    ConvertStringSecurityDescriptorToSecurityDescriptorW as from_text,
};
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION as DACL, GetFileSecurityW, SetFileSecurityW,
};

/// The DACL of `path`, such as `D:P(A;;FA;;;WD)`.
pub fn acl(path: impl AsRef<Path>) -> String {
    let (mut words, mut text, mut len) = ([0_u32; 1024], ptr::null_mut(), 0);
    let descriptor = words.as_mut_ptr().cast();
    // SAFETY: the buffer goes with its size, and the text is read within its length and then freed.
    unsafe {
        check(GetFileSecurityW(wide(path.as_ref()).as_ptr(), DACL, descriptor, 4096, &mut 0));
        check(to_text(descriptor, 1, DACL, &mut text, &mut len));
        let acl = String::from_utf16_lossy(slice::from_raw_parts(text, len as usize));
        LocalFree(text.cast());
        acl.split('\0').take(1).collect()
    }
}

/// Gives `path` the DACL that `sddl` describes.
pub fn set_acl(path: impl AsRef<Path>, sddl: &str) {
    let mut descriptor = ptr::null_mut();
    // SAFETY: both strings are NUL-terminated, and the descriptor is freed after its last use.
    unsafe {
        check(from_text(wide(sddl.as_ref()).as_ptr(), 1, &mut descriptor, ptr::null_mut()));
        check(SetFileSecurityW(wide(path.as_ref()).as_ptr(), DACL, descriptor));
        LocalFree(descriptor);
    }
}

fn wide(text: &Path) -> Vec<u16> {
    text.as_os_str().encode_wide().chain([0]).collect()
}

#[track_caller]
fn check(returned: i32) {
    assert_ne!(returned, 0, "{}", io::Error::last_os_error());
}
