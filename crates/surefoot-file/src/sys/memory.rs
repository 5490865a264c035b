//! Preparing memory for the content of a large file.

use std::mem::MaybeUninit;

/// Hints that all of `memory` is about to be written.
///
/// More than half of the time of reading a large cached file goes to page faults in the buffer.
/// Huge pages avoid them, but many systems give those only on request.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "rustix has no safe madvise, since other advice discards memory")]
pub(crate) fn expect_writes(memory: &mut [MaybeUninit<u8>]) {
    use rustix::mm::{Advice, madvise};

    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_ptr().align_offset(HUGE_PAGE).min(memory.len());
    if let (pages @ [_, ..], _) = memory[start..].as_chunks_mut::<HUGE_PAGE>() {
        // SAFETY: the pages are borrowed, and this advice does not change what they hold.
        // If it is refused, the read is only slower.
        _ = unsafe {
            madvise(pages.as_mut_ptr().cast(), size_of_val(pages), Advice::LinuxHugepage)
        };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn expect_writes(_memory: &mut [MaybeUninit<u8>]) {}
