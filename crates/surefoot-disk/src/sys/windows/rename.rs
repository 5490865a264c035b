//! Windows: renaming and removing entries that are read-only, or that another program has open.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Wdk::Storage::FileSystem::FILE_DIRECTORY_FILE;
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_ADD_FILE, FILE_ADD_SUBDIRECTORY, FILE_DISPOSITION_FLAG_DELETE,
    FILE_DISPOSITION_FLAG_IGNORE_READONLY_ATTRIBUTE, FILE_DISPOSITION_FLAG_POSIX_SEMANTICS,
    FILE_WRITE_ATTRIBUTES, FileDispositionInfo, FileDispositionInfoEx, MoveFileExW,
    SetFileInformationByHandle,
};

use super::dir::Dir;
use super::filesystem::{is_one_of, is_unsupported};
use super::nt::{Open, Refusal, checked, verbatim};
use crate::choices::{IfTaken, Kind, Links};

/// How long a virus scanner or an indexer may keep a new file open.
const PATIENCE: Duration = Duration::from_secs(10);

impl Dir {
    /// Removes anything but a directory, even if it is marked read-only.
    pub fn remove_file(&self, name: &OsStr) -> io::Result<()> {
        self.despite_read_only(name, || {
            let entry = self.open_entry(name, Open::existing(DELETE, Links::Keep))?;
            match entry.metadata()?.is_dir() {
                true => Err(ErrorKind::IsADirectory.into()),
                false => delete(&entry),
            }
        })
    }

    /// Removes an empty directory, even if it is marked read-only.
    pub fn remove_dir(&self, name: &OsStr) -> io::Result<()> {
        let mut open = Open::existing(DELETE, Links::Keep);
        open.options |= FILE_DIRECTORY_FILE;
        self.despite_read_only(name, || delete(&self.open_entry(name, open)?))
    }

    /// Renames `name` to `new` in `to`. It waits for up to ten seconds if either is in use.
    pub fn rename(&self, name: &OsStr, to: &Dir, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        let (from, target) = (self.join(name), to.join(new));
        if taken == IfTaken::Replace && to.kind(new)? == Some(Kind::Dir) {
            // No wait would change this refusal.
            return fs::rename(&from, &target);
        }
        let attempt = || match taken {
            IfTaken::Replace => to.despite_read_only(new, || fs::rename(&from, &target)),
            IfTaken::Refuse => rename_new(&from, &target).map_err(|error| to.or_taken(new, error)),
        };
        let is_forbidden = || {
            let is_dir = matches!(self.kind(name), Ok(Some(Kind::Dir)));
            let add = if is_dir { FILE_ADD_SUBDIRECTORY } else { FILE_ADD_FILE };
            self.denies(name, DELETE) || to.denies(new, DELETE) || to.denies("".as_ref(), add)
        };
        patiently(attempt, is_forbidden)
    }

    /// Renames something that we made. No mark stops that here.
    pub fn rename_own(&self, name: &OsStr, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        self.rename(name, self, new, taken)
    }

    /// Returns false: two entries cannot be swapped in one step.
    pub fn exchange(&self, _name: &OsStr, _to: &Dir, _other: &OsStr) -> io::Result<bool> {
        Ok(false)
    }

    /// Whether the caller lacks a right to `name`. Rights are checked before sharing is, so the
    /// answer is the same while the entry is in use.
    pub(super) fn denies(&self, name: &OsStr, access: u32) -> bool {
        self.open_entry(name, Open::existing(access, Links::Keep)).err() == Some(Refusal::DENIED)
    }

    /// Runs `unlink`, and if the read-only mark on `name` stops it, runs it again without the mark.
    fn despite_read_only(
        &self,
        name: &OsStr,
        unlink: impl Fn() -> io::Result<()>,
    ) -> io::Result<()> {
        let Err(error) = unlink() else { return Ok(()) };
        let marked = self.metadata(name, Links::Keep).ok().map(|meta| meta.permissions());
        let denied = error.kind() == ErrorKind::PermissionDenied;
        let Some(marked) = marked.filter(|marked| denied && marked.readonly()) else {
            return Err(error);
        };
        let mut writable = marked.clone();
        #[expect(clippy::permissions_set_readonly_false, reason = "the lint is about Unix modes")]
        writable.set_readonly(false);
        let open = Open::existing(FILE_WRITE_ATTRIBUTES, Links::Keep);
        let mark = |marks| self.open_entry(name, open)?.set_permissions(marks);
        mark(writable)?;
        unlink().inspect_err(|_| drop(mark(marked)))
    }
}

/// Repeats `attempt` while an entry is in use. Windows often reports that as "access denied", so
/// `is_forbidden` must tell whether the caller really lacks a right.
fn patiently(
    attempt: impl Fn() -> io::Result<()>,
    is_forbidden: impl Fn() -> bool,
) -> io::Result<()> {
    let is_busy = |error: &io::Error| {
        is_one_of(error, &[ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION])
            || (is_one_of(error, &[ERROR_ACCESS_DENIED]) && !is_forbidden())
    };
    let (start, mut pause) = (Instant::now(), Duration::from_millis(1));
    loop {
        match attempt() {
            Err(error) if start.elapsed() < PATIENCE && is_busy(&error) => thread::sleep(pause),
            settled => return settled,
        }
        pause = Duration::from_millis(100).min(pause * 2);
    }
}

#[expect(unsafe_code, reason = "std has no rename that refuses to replace")]
fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let (mut from, mut to) = (verbatim(from)?, verbatim(to)?);
    from.push(0);
    to.push(0);
    // SAFETY: both are NUL-terminated and outlive the call.
    checked(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

/// Frees the name when `entry` is closed or, on FAT and older systems, when every handle to it is.
#[expect(unsafe_code, reason = "std removes only by path")]
fn delete(entry: &File) -> io::Result<()> {
    let set = |class, value: &[u32], len| {
        // SAFETY: the class takes `len` bytes, and the value has at least as many.
        checked(unsafe {
            SetFileInformationByHandle(entry.as_raw_handle(), class, value.as_ptr().cast(), len)
        })
    };
    let at_once = FILE_DISPOSITION_FLAG_DELETE
        | FILE_DISPOSITION_FLAG_POSIX_SEMANTICS
        | FILE_DISPOSITION_FLAG_IGNORE_READONLY_ATTRIBUTE;
    match set(FileDispositionInfoEx, &[at_once], 4) {
        Err(error) if is_unsupported(&error) => set(FileDispositionInfo, &[1], 1),
        settled => settled,
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_denial_is_waited_out_unless_a_right_is_missing() {
        for (is_forbidden, expected) in
            [(true, (Err(ErrorKind::PermissionDenied), 1)), (false, (Ok(()), 2))]
        {
            let tries = Cell::new(0);
            let attempt = || match tries.replace(tries.get() + 1) {
                0 => Err(Refusal::DENIED.into()),
                _ => Ok(()),
            };
            let outcome = patiently(attempt, || is_forbidden).map_err(|error| error.kind());
            assert_eq!((outcome, tries.get()), expected);
        }
    }
}
