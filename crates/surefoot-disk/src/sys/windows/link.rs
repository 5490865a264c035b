//! Windows: symlinks and junctions.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::fs::{symlink_dir, symlink_file};
use std::path::Path;

use windows_sys::Win32::Foundation::ERROR_PRIVILEGE_NOT_HELD;

pub(crate) use super::clone::clone_content;
use super::dir::Dir;
use super::filesystem::is_one_of;
use crate::choices::{IfTaken, Kind, Links};

impl Dir {
    /// Makes the symlink `name`, unless the name is taken. `kind` is what `original` is.
    ///
    /// If the user may not make symlinks, a link to a directory becomes a junction, which holds
    /// an absolute path.
    pub fn symlink(&self, original: &Path, name: &OsStr, kind: Kind) -> io::Result<()> {
        // Windows does not follow a symlink that is written with slashes.
        let original = surefoot_path::from_slash(original);
        let create = if kind == Kind::Dir { symlink_dir } else { symlink_file };
        let refusal = match create(&original, self.join(name)) {
            // Wine reports success and makes nothing.
            Ok(()) => match self.kind(name)? {
                None => ErrorKind::Unsupported,
                Some(Kind::Link) => return Ok(()),
                Some(_) => return Err(ErrorKind::AlreadyExists.into()),
            },
            Err(error) if is_one_of(&error, &[ERROR_PRIVILEGE_NOT_HELD]) => {
                ErrorKind::PermissionDenied
            }
            settled => return settled,
        };
        if kind != Kind::Dir {
            let why = "symlinks cannot be made here; Windows allows them in Developer Mode";
            return Err(io::Error::new(refusal, why));
        }
        match junction::create(self.path().join(original), self.join(name)) {
            // It makes a directory first.
            Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                let _ = self.remove_dir(name);
                Err(error)
            }
            settled => settled,
        }
    }

    /// Renames the symlink `name` over the symlink `old`. Some versions of Windows cannot do that
    /// in one step if either is a link to a directory.
    pub(crate) fn replace_link(&self, name: &OsStr, old: &OsStr) -> io::Result<()> {
        if std::fs::rename(self.join(name), self.join(old)).is_ok() {
            return Ok(());
        }
        let kind = self.status(old, Links::Follow).ok().flatten().map_or(Kind::Dir, |to| to.kind);
        let original = self.read_link(old)?;
        self.remove_file(old)?;
        self.rename(name, self, old, IfTaken::Refuse)
            .inspect_err(|_| drop(self.symlink(&original, old, kind)))
    }

    pub(crate) fn create_unnamed(&self, _mode: u32) -> Option<File> {
        None
    }

    pub(crate) fn name_file(&self, _file: &File, _name: &OsStr) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
