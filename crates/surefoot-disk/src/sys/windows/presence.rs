//! Windows: showing that the writer of a staged entry is alive.
//!
//! Each writing process holds a named event, which the system deletes when the process ends. The
//! high half of a ticket says which event that is.

use std::io;
use std::os::windows::io::{FromRawHandle, OwnedHandle};
use std::ptr;
use std::sync::OnceLock;

use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_FILE_NOT_FOUND, HANDLE};
use windows_sys::Win32::System::Threading::{CreateEventW, EVENT_MODIFY_STATE, OpenEventW};

use super::dir::Dir;
use super::filesystem::is_one_of;

const PROCESS_BITS: u32 = 0xFFFF_0000;

/// Claims a ticket that is like `ticket`. `None` if a sweep could not be sure to see the claim.
#[expect(unsafe_code, reason = "std has no named events")]
pub(crate) fn announce(dir: &Dir, ticket: u32) -> Option<u32> {
    static OWN: OnceLock<Option<(u32, OwnedHandle)>> = OnceLock::new();
    let (own, _) = OWN
        .get_or_init(|| {
            // SAFETY: the name is NUL-terminated and outlives the call.
            let event = unsafe { CreateEventW(ptr::null(), 0, 0, event_name(ticket).as_ptr()) };
            Some((ticket & PROCESS_BITS, owned(event).ok()?))
        })
        .as_ref()?;
    dir.filesystem().is_local().then_some(own | ticket & !PROCESS_BITS)
}

/// Whether the process that claimed `ticket` is still running.
#[expect(unsafe_code, reason = "std has no named events")]
pub(crate) fn is_announced(_dir: &Dir, ticket: u32) -> io::Result<bool> {
    // SAFETY: the name is NUL-terminated and outlives the call.
    match owned(unsafe { OpenEventW(EVENT_MODIFY_STATE, 0, event_name(ticket).as_ptr()) }) {
        Err(error) if is_one_of(&error, &[ERROR_FILE_NOT_FOUND]) => Ok(false),
        Err(error) if !is_one_of(&error, &[ERROR_ACCESS_DENIED]) => Err(error),
        _ => Ok(true),
    }
}

fn event_name(ticket: u32) -> Vec<u16> {
    format!("Global\\surefoot-writer-{:08x}\0", ticket & PROCESS_BITS).encode_utf16().collect()
}

#[expect(unsafe_code, reason = "it takes over a raw handle")]
fn owned(handle: HANDLE) -> io::Result<OwnedHandle> {
    if handle.is_null() {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the system has just returned this handle, and nothing else owns it.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}
