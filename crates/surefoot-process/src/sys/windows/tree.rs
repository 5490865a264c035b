//! A child and its job.

#![expect(unsafe_code, reason = "no safe crate lets one thread end a job while another waits")]

use std::io::{self, ErrorKind};
use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::ptr;
use std::sync::{Mutex, PoisonError};

use windows_sys::Win32::Foundation::{
    ERROR_BAD_EXE_FORMAT, HANDLE, NTSTATUS, RtlNtStatusToDosError,
};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT, JOB_OBJECT_LIMIT_BREAKAWAY_OK,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::{CREATE_NO_WINDOW, CREATE_SUSPENDED};

use super::pipe::{checked, owned};
use super::{Event, Feed, Options, Started, take_streams};
use crate::Signal;

// `Child` does not give out its first thread, and the documented way to find that thread lists
// every thread in the system.
#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtResumeProcess(process: HANDLE) -> NTSTATUS;
}

pub(crate) fn start(command: &mut Command, options: Options) -> io::Result<Started> {
    // SAFETY: both arguments may be null, and the result is null or a new handle.
    let job = unsafe { owned(CreateJobObjectW(ptr::null(), ptr::null())) }?;
    // The system closes our handle to the job when we die.
    set_limits(&job, if options.end_with_parent { JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE } else { 0 })?;
    if options.feed {
        command.stdin(Stdio::piped());
    }
    // Suspended, so that it is in the job before it can start a child of its own.
    let window = if options.hide_window { CREATE_NO_WINDOW } else { 0 };
    let mut child = command.creation_flags(CREATE_SUSPENDED | window).spawn()?;
    if let Err(error) = resume_in(&job, &child) {
        drop(child.kill());
        return Err(error);
    }
    let feed = child.stdin.take_if(|_| options.feed).map(Feed);
    let streams = take_streams(&mut child);
    Ok(Started { tree: Tree { id: child.id(), child: Mutex::new(child), job }, streams, feed })
}

/// What to do about a failure to start that only this system has.
pub(crate) fn start_remedy(cause: &io::Error) -> Option<&'static str> {
    (cause.raw_os_error() == Some(ERROR_BAD_EXE_FORMAT as i32))
        .then_some("to run a script, name its interpreter as the program")
}

fn set_limits(job: &OwnedHandle, flags: JOB_OBJECT_LIMIT) -> io::Result<()> {
    // Otherwise a descendant that asks to leave the job would fail to start.
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_BREAKAWAY_OK | flags;
    let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&limits) as u32);
    // SAFETY: the job is open, and `limits` has the type and size that `class` calls for.
    checked(unsafe {
        SetInformationJobObject(job.as_raw_handle(), class, (&raw const limits).cast(), size)
    })
}

fn resume_in(job: &OwnedHandle, child: &Child) -> io::Result<()> {
    // SAFETY: both handles are open, and these calls take no pointers.
    unsafe {
        checked(AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()))?;
        match NtResumeProcess(child.as_raw_handle()) {
            0.. => Ok(()),
            status => Err(io::Error::from_raw_os_error(RtlNtStatusToDosError(status) as i32)),
        }
    }
}

pub(crate) struct Tree {
    id: u32,
    /// Locked for the whole wait. Everything else goes through the job.
    child: Mutex<Child>,
    job: OwnedHandle,
}

impl Tree {
    pub(crate) fn id(&self) -> u32 {
        self.id
    }

    pub(crate) fn wait(&self) -> io::Result<Event> {
        self.child.lock().unwrap_or_else(PoisonError::into_inner).wait().map(Event::Exited)
    }

    pub(crate) fn signal(&self, _signal: Signal) -> io::Result<()> {
        Err(io::Error::new(ErrorKind::Unsupported, "Windows has no signals; use `kill`"))
    }

    pub(crate) fn ask_to_end(&self) -> io::Result<()> {
        self.signal(Signal::Terminate)
    }

    pub(crate) fn kill(&self) -> io::Result<()> {
        // SAFETY: the job is open.
        checked(unsafe { TerminateJobObject(self.job.as_raw_handle(), 1) })
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        // What a finished run left is not to be killed by the closing of the job.
        drop(set_limits(&self.job, 0));
    }
}
