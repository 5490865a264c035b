//! Windows: copying a symlink or a junction.

use std::ffi::OsStr;
use std::os::windows::fs::{FileTypeExt, symlink_dir, symlink_file};
use std::path::PathBuf;
use std::{fs, io};

use super::dir::Dir;
use super::id::FileId;
use crate::choices::{Keep, Kind, Links};

/// A symbolic link or a junction. Both are recreated as symbolic links, where the user may make those.
#[derive(Debug, Hash)]
pub(crate) struct Node {
    target: PathBuf,
    to_dir: bool,
}

impl Node {
    pub(crate) fn read(dir: &Dir, name: &OsStr, _links: Links) -> io::Result<Node> {
        let path = dir.join(name);
        let to_dir = fs::symlink_metadata(&path)?.file_type().is_symlink_dir();
        Ok(Node { target: fs::read_link(path)?, to_dir })
    }

    pub(crate) fn id_if_shared(&self) -> Option<FileId> {
        None
    }

    pub(crate) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        // A junction holds an absolute path, so only then can one stand in for the symlink.
        if self.to_dir && self.target.is_absolute() {
            return dir.symlink(&self.target, name, Kind::Dir);
        }
        let create = if self.to_dir { symlink_dir } else { symlink_file };
        create(&self.target, dir.join(name))
    }

    pub(crate) fn give(&self, _dir: &Dir, _name: &OsStr, _keep: Keep) -> io::Result<()> {
        Ok(())
    }
}
