//! What differs between operating systems.

use std::ffi::OsStr;
use std::fs::File;
use std::io;

#[cfg(unix)]
pub(crate) fn os_str(name: &[u8]) -> io::Result<&OsStr> {
    Ok(std::os::unix::ffi::OsStrExt::from_bytes(name))
}

#[cfg(windows)]
pub(crate) fn os_str(name: &[u8]) -> io::Result<&OsStr> {
    let refusal = || io::Error::new(io::ErrorKind::InvalidFilename, "Windows needs a UTF-8 name");
    str::from_utf8(name).map(OsStr::new).map_err(|_| refusal())
}

#[cfg(unix)]
pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(windows)]
pub(crate) fn write_at(file: &File, mut bytes: &[u8], mut offset: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        match std::os::windows::fs::FileExt::seek_write(file, bytes, offset)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            written => (bytes, offset) = (&bytes[written..], offset + written as u64),
        }
    }
    Ok(())
}
