//! Windows: opening a name relative to an open directory, which only the native API can do.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::path::{self, Component, Path, Prefix};
use std::ptr;

use windows_sys::Wdk::Foundation::OBJECT_ATTRIBUTES;
use windows_sys::Wdk::Storage::FileSystem::{
    FILE_OPEN, FILE_OPEN_REPARSE_POINT, FILE_SYNCHRONOUS_IO_NONALERT, NtCreateFile,
};
use windows_sys::Win32::Foundation::{
    NTSTATUS, OBJ_CASE_INSENSITIVE, RtlNtStatusToDosError, STATUS_ACCESS_DENIED,
    STATUS_NAME_TOO_LONG, STATUS_OBJECT_NAME_INVALID, UNICODE_STRING,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, FILE_SHARE_READ, FILE_SHARE_WRITE, SYNCHRONIZE,
};
use windows_sys::Win32::System::IO::IO_STATUS_BLOCK;

use super::name::LONGEST_NAME;
use crate::choices::Links;

const BACKSLASH: u16 = b'\\' as u16;

/// Why an open failed. It says more than the error code, for which a file that is being deleted
/// is "denied" too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Refusal(NTSTATUS);

impl Refusal {
    /// The caller lacks a right that it asked for.
    pub(super) const DENIED: Refusal = Refusal(STATUS_ACCESS_DENIED);
}

impl From<Refusal> for io::Error {
    #[expect(unsafe_code, reason = "std does not convert native status codes")]
    fn from(refusal: Refusal) -> io::Error {
        // SAFETY: it takes any number.
        io::Error::from_raw_os_error(unsafe { RtlNtStatusToDosError(refusal.0) }.cast_signed())
    }
}

/// The arguments of `NtCreateFile`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Open<'a> {
    pub(super) access: u32,
    pub(super) share: u32,
    pub(super) disposition: u32,
    pub(super) options: u32,
    pub(super) attributes: u32,
    /// A self-relative security descriptor for a new entry, which otherwise inherits one.
    pub(super) descriptor: Option<&'a [u32]>,
}

impl Open<'_> {
    /// Opens an existing file or directory with the rights in `access`, and shuts nobody out.
    pub(super) fn existing(access: u32, links: Links) -> Open<'static> {
        Open {
            access,
            share: FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
            disposition: FILE_OPEN,
            options: if links == Links::Keep { FILE_OPEN_REPARSE_POINT } else { 0 },
            attributes: 0,
            descriptor: None,
        }
    }

    /// Opens `name` in `dir`, whose path is `path`.
    pub(super) fn entry(&self, dir: &File, path: &Path, name: &OsStr) -> Result<File, Refusal> {
        let mut whole =
            verbatim(&path.join(name)).map_err(|_| Refusal(STATUS_OBJECT_NAME_INVALID))?;
        let name: Vec<u16> = name.encode_wide().collect();
        let is_device = whole.get(2) == Some(&b'.'.into());
        // The native API takes a name literally, but `..`, `nul` and `a.` mean something else.
        if !is_device && whole.rsplit(|&unit| unit == BACKSLASH).next() == Some(&name) {
            return self.call(Some(dir), &name);
        }
        whole.splice(..whole.len().min(4), r"\??\".encode_utf16());
        self.call(None, &whole)
    }

    /// Opens `file` a second time.
    pub(super) fn again(&self, file: &File) -> Result<File, Refusal> {
        self.call(Some(file), &[])
    }

    #[expect(unsafe_code, reason = "std opens only whole paths, and takes no ACL")]
    fn call(&self, root: Option<&File>, name: &[u16]) -> Result<File, Refusal> {
        let len = size_of_val(name).try_into().map_err(|_| Refusal(STATUS_NAME_TOO_LONG))?;
        let name =
            UNICODE_STRING { Length: len, MaximumLength: len, Buffer: name.as_ptr().cast_mut() };
        let object = OBJECT_ATTRIBUTES {
            Length: size_of::<OBJECT_ATTRIBUTES>() as u32,
            RootDirectory: root.map_or(ptr::null_mut(), File::as_raw_handle),
            ObjectName: &name,
            Attributes: OBJ_CASE_INSENSITIVE,
            SecurityDescriptor: self.descriptor.map_or(ptr::null(), |words| words.as_ptr().cast()),
            SecurityQualityOfService: ptr::null(),
        };
        let mut handle = ptr::null_mut();
        // SAFETY: every pointer is to a value that outlives the call, which is synchronous.
        let status = unsafe {
            NtCreateFile(
                &mut handle,
                self.access | FILE_READ_ATTRIBUTES | SYNCHRONIZE,
                &object,
                &mut IO_STATUS_BLOCK::default(),
                ptr::null(),
                self.attributes,
                self.share,
                self.disposition,
                self.options | FILE_SYNCHRONOUS_IO_NONALERT,
                ptr::null(),
                0,
            )
        };
        if status < 0 {
            return Err(Refusal(status));
        }
        // SAFETY: the system has just returned this handle, and nothing else owns it.
        Ok(unsafe { File::from_raw_handle(handle) })
    }
}

/// The result of a Win32 call that returns zero when it fails.
pub(super) fn checked(returned: i32) -> io::Result<()> {
    if returned == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// The `\\?\` form of `path`, which may be of any length.
pub(super) fn verbatim(path: &Path) -> io::Result<Vec<u16>> {
    let path = path::absolute(path)?;
    if path.as_os_str().as_encoded_bytes().contains(&0) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the name contains a NUL"));
    }
    if path.file_name().is_some_and(|name| name.encode_wide().count() > LONGEST_NAME) {
        return Err(io::Error::new(io::ErrorKind::InvalidFilename, "the name is too long"));
    }
    let (lead, skip) = match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::Disk(_) => (r"\\?\", 0),
            Prefix::UNC(..) => (r"\\?\UNC\", 2),
            _ => ("", 0),
        },
        _ => ("", 0),
    };
    Ok(lead.encode_utf16().chain(path.as_os_str().encode_wide().skip(skip)).collect())
}
