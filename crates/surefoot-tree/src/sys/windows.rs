//! Windows, where the standard library copes with long paths by itself.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io;
use std::os::windows::ffi::OsStringExt;
use std::path::Path;

use walkdir::OpenOptions;
use walkdir::cursor::Dir;
use walkdir::os::windows::OpenOptionsExt;

const FILE_FLAG_OPEN_REPARSE_POINT: u32 = 0x0020_0000;
const ERROR_CANT_RESOLVE_FILENAME: i32 = 1921;

/// The string that `OsStr::as_encoded_bytes` gave these bytes for.
pub(crate) fn os_str(mut bytes: &[u8]) -> Cow<'_, OsStr> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text.as_ref());
    }
    // All that is not UTF-8 is unpaired surrogates, spelled as any other three-byte character.
    let mut wide = Vec::with_capacity(bytes.len());
    while let Some(chunk) = bytes.utf8_chunks().next() {
        wide.extend(chunk.valid().encode_utf16());
        let [first, second, third, rest @ ..] = &bytes[chunk.valid().len()..] else { break };
        let [first, second, third] = [first & 0x0F, second & 0x3F, third & 0x3F].map(u16::from);
        wide.push(first << 12 | second << 6 | third);
        bytes = rest;
    }
    Cow::Owned(OsString::from_wide(&wide))
}

/// Whether a name that is added to `path` needs a separator before it.
pub(crate) fn needs_separator(path: &[u8]) -> bool {
    // `C:` is the working directory of that drive, and `C:\` its root.
    !matches!(path, [] | [_, b':'] | [.., b'/' | b'\\'])
}

pub(crate) type Inode = surefoot_disk::FileId;

pub(crate) fn inode(file: &File, _metadata: &Metadata) -> io::Result<Inode> {
    Inode::of(file)
}

pub(crate) fn link_count(file: &File, _metadata: &Metadata) -> io::Result<u64> {
    surefoot_disk::link_count(file)
}

/// Windows needs no warning that many files will be open.
pub(crate) fn expect_descriptors(_count: usize) {}

/// How many more files the process may open, or 0 if that is not known.
pub(crate) fn free_descriptors() -> usize {
    0
}

/// What the system says of a path whose links go round in a circle.
pub(crate) fn link_loop() -> io::Error {
    io::Error::from_raw_os_error(ERROR_CANT_RESOLVE_FILENAME)
}

/// Opens the directory at a path of any length.
pub(crate) fn open_dir(path: &Path) -> io::Result<Dir> {
    Dir::open(path)
}

/// Opens a directory in `parent`, unless it is a link or a junction.
pub(crate) fn open_real_dir(parent: &Dir, name: &OsStr) -> io::Result<Dir> {
    let mut options = OpenOptions::new();
    options.read(true).custom_flags(FILE_FLAG_OPEN_REPARSE_POINT);
    let dir = parent.open_dir_with(name, &options)?;
    if dir.self_metadata()?.is_dir() { Ok(dir) } else { Err(io::ErrorKind::NotADirectory.into()) }
}

/// The metadata at a path of any length.
pub(crate) fn metadata(path: &Path, follow_link: bool) -> io::Result<Metadata> {
    if follow_link { fs::metadata(path) } else { fs::symlink_metadata(path) }
}

/// Opens a path of any length for reading. `None` if it is not a regular file.
pub(crate) fn open_regular(path: &Path, follow_link: bool) -> io::Result<Option<(File, Metadata)>> {
    // Opening the reparse point itself would bypass the drivers for cloud and deduplicated files.
    if !follow_link && path.is_symlink() {
        return Ok(None);
    }
    super::if_regular(File::open(path), path, follow_link)
}

/// The same as [`open_regular`], since the standard library opens files only by path.
pub(crate) fn open_regular_in(
    _parent: &Dir,
    _name: &OsStr,
    path: &Path,
    follow_link: bool,
) -> io::Result<Option<(File, Metadata)>> {
    open_regular(path, follow_link)
}
