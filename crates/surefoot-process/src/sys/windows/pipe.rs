//! Overlapped reads and writes that wait beside an event that says to stop.
//!
//! The standard library opens our ends of a child's pipes for overlapped use.

#![expect(unsafe_code, reason = "the standard library cannot stop a read or write that blocks")]

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::process::{ChildStdin, ChildStdout};
use std::ptr::{null, null_mut};

use windows_sys::Wdk::Storage::FileSystem::{
    FILE_PIPE_CLOSING_STATE, FILE_PIPE_LOCAL_INFORMATION, FilePipeLocalInformation,
    NtQueryInformationFile,
};
use windows_sys::Win32::Foundation::{
    ERROR_IO_PENDING, ERROR_OPERATION_ABORTED, FALSE, HANDLE, TRUE, WAIT_OBJECT_0,
};
use windows_sys::Win32::Storage::FileSystem::{ReadFile, WriteFile};
use windows_sys::Win32::System::IO::{
    CancelIoEx, GetOverlappedResult, IO_STATUS_BLOCK, OVERLAPPED,
};
use windows_sys::Win32::System::Pipes::PeekNamedPipe;
use windows_sys::Win32::System::Threading::{
    CreateEventW, INFINITE, SetEvent, WaitForMultipleObjects, WaitForSingleObject,
};
use windows_sys::core::BOOL;

/// Once raised, it ends every wait on a pipe, present and future.
pub(crate) struct Stop(OwnedHandle);

impl Stop {
    pub(crate) fn new() -> io::Result<Stop> {
        new_event().map(Stop)
    }

    pub(crate) fn raise(&self) {
        // SAFETY: the event is open, which is also all that it takes to succeed.
        unsafe { SetEvent(self.0.as_raw_handle()) };
    }

    /// Starts a transfer on `pipe` and sees it to its end. `None` means that the stop came first.
    fn or(
        &self,
        pipe: HANDLE,
        start: impl FnOnce(*mut OVERLAPPED) -> BOOL,
    ) -> io::Result<Option<usize>> {
        let (stop, done) = (self.0.as_raw_handle(), new_event()?);
        // SAFETY: the event is open.
        if unsafe { WaitForSingleObject(stop, 0) } == WAIT_OBJECT_0 {
            return Ok(None);
        }
        let mut overlapped = OVERLAPPED { hEvent: done.as_raw_handle(), ..OVERLAPPED::default() };
        let overlapped = &raw mut overlapped;
        if let Err(error) = checked(start(overlapped))
            && error.raw_os_error() != Some(ERROR_IO_PENDING as i32)
        {
            return Err(error);
        }
        let (events, mut count) = ([done.as_raw_handle(), stop], 0);
        // SAFETY: the handles are open. Every path waits for the transfer to finish or be
        // cancelled, so the system is done with `overlapped` and the buffer when this returns.
        let finished = checked(unsafe {
            if WaitForMultipleObjects(2, events.as_ptr(), FALSE, INFINITE) != WAIT_OBJECT_0 {
                CancelIoEx(pipe, overlapped);
            }
            GetOverlappedResult(pipe, overlapped, &mut count, TRUE)
        });
        match finished {
            Err(error) if error.raw_os_error() == Some(ERROR_OPERATION_ABORTED as i32) => Ok(None),
            finished => finished.map(|()| Some(count as usize)),
        }
    }
}

/// Whether some process may still write to `pipe`. Peeking cannot tell while it has unread bytes.
pub(crate) fn has_writer(pipe: &impl AsRawHandle) -> bool {
    let (mut block, mut info) =
        (IO_STATUS_BLOCK::default(), FILE_PIPE_LOCAL_INFORMATION::default());
    let (class, size) = (FilePipeLocalInformation, size_of_val(&info) as u32);
    // SAFETY: the pipe is open, and `info` has the type and size that `class` calls for.
    unsafe {
        NtQueryInformationFile(
            pipe.as_raw_handle(),
            &mut block,
            (&raw mut info).cast(),
            size,
            class,
        )
    };
    // A failure leaves the state at zero, and so assumes a writer.
    info.NamedPipeState != FILE_PIPE_CLOSING_STATE
}

/// An output pipe that the caller took. It cannot be watched without being kept open.
pub(crate) struct Taken;

impl Taken {
    pub(crate) fn new(_pipe: &impl AsRawHandle) -> Taken {
        Taken
    }

    /// A descendant inherits every handle that the child did, so this is usually right.
    pub(crate) fn may_have_writer(&self) -> bool {
        true
    }
}

/// Our end of a child's output.
pub(crate) struct Source(pub(crate) ChildStdout);

impl Source {
    pub(crate) fn new(pipe: impl Into<OwnedHandle>) -> Source {
        Source(pipe.into().into())
    }

    /// `None` means stopped, and zero means that the pipe has ended.
    pub(crate) fn read_unless(&self, stop: &Stop, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let (pipe, size) = (self.0.as_raw_handle(), size(buffer));
        loop {
            // SAFETY: the pipe is open, and the buffer outlives the transfer.
            let read = |at| unsafe { ReadFile(pipe, buffer.as_mut_ptr(), size, null_mut(), at) };
            match stop.or(pipe, read) {
                // The child made an empty write.
                Ok(Some(0)) => {}
                result => return when_broken(Some(0), result),
            }
        }
    }

    /// How many bytes can be read without blocking.
    pub(crate) fn waiting(&self) -> io::Result<u64> {
        let (pipe, mut count) = (self.0.as_raw_handle(), 0);
        // SAFETY: the pipe is open, and the results that are not wanted may be null.
        let peeked =
            unsafe { PeekNamedPipe(pipe, null_mut(), 0, null_mut(), &mut count, null_mut()) };
        when_broken(0, checked(peeked).map(|()| count.into()))
    }
}

/// Our end of a child's input.
pub(crate) struct Feed(pub(super) ChildStdin);

impl Feed {
    /// `None` means that there is no point in writing more.
    pub(crate) fn write_unless(&self, stop: &Stop, bytes: &[u8]) -> io::Result<Option<usize>> {
        let pipe = self.0.as_raw_handle();
        // SAFETY: the pipe is open, and the bytes outlive the transfer.
        let write = |at| unsafe { WriteFile(pipe, bytes.as_ptr(), size(bytes), null_mut(), at) };
        when_broken(None, stop.or(pipe, write))
    }
}

/// The other end of a pipe being closed is an answer, and not an error.
fn when_broken<T>(answer: T, result: io::Result<T>) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(answer),
        result => result,
    }
}

fn size(bytes: &[u8]) -> u32 {
    bytes.len().try_into().unwrap_or(u32::MAX)
}

/// An event that stays set.
fn new_event() -> io::Result<OwnedHandle> {
    // SAFETY: the attributes and the name may be null, and the result is null or a new handle.
    unsafe { owned(CreateEventW(null(), TRUE, FALSE, null())) }
}

/// # Safety
///
/// `handle` is null, or is open and has no other owner.
pub(super) unsafe fn owned(handle: HANDLE) -> io::Result<OwnedHandle> {
    checked((!handle.is_null()).into())?;
    // SAFETY: the caller's promise, now that null is ruled out.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}

pub(super) fn checked(succeeded: BOOL) -> io::Result<()> {
    if succeeded == FALSE { Err(io::Error::last_os_error()) } else { Ok(()) }
}
