//! Finding a repository's own files from its working tree.

use std::path::{Path, PathBuf};

use super::file;
use crate::{Result, sys};

#[derive(Debug)]
pub(super) struct Repository {
    /// The files of this working tree, such as `HEAD`.
    pub(super) git_dir: PathBuf,
    /// The files that all its working trees share, such as `config` and `info/exclude`.
    pub(super) common_dir: PathBuf,
}

impl Repository {
    /// The repository whose working tree starts at `dir`, if `.git` there is what git accepts.
    pub(super) fn at(dir: &Path) -> Result<Option<Repository>> {
        let dot_git = dir.join(".git");
        // In a linked worktree or a submodule, `.git` is a file that names the directory.
        let git_dir = match file::read(&dot_git)?.strip_prefix(b"gitdir: ") {
            Some(line) => named_in(dir, line),
            None => dot_git,
        };
        let common_dir = match &*file::read(&git_dir.join("commondir"))? {
            [] => git_dir.clone(),
            line => named_in(&git_dir, line),
        };
        let parts = [git_dir.join("HEAD"), common_dir.join("objects"), common_dir.join("refs")];
        let complete = parts.iter().all(|part| sys::metadata(part, false).is_ok());
        Ok(complete.then_some(Repository { git_dir, common_dir }))
    }

    /// The top of the working tree that holds `dir`, which is absolute, and its repository.
    ///
    /// If there is none, the nearest `.git` that is incomplete still marks the top of a project.
    pub(super) fn around(dir: &Path) -> Result<Option<(&Path, Repository)>> {
        let mut incomplete = None;
        for top in dir.ancestors().filter(|top| sys::metadata(&top.join(".git"), true).is_ok()) {
            if let Some(repository) = Repository::at(top)? {
                return Ok(Some((top, repository)));
            }
            incomplete.get_or_insert_with(|| {
                let git_dir = top.join(".git");
                (top, Repository { common_dir: git_dir.clone(), git_dir })
            });
        }
        Ok(incomplete)
    }

    /// The branch that is checked out, if there is one.
    pub(super) fn branch(&self) -> Result<Option<Vec<u8>>> {
        let head = file::read(&self.git_dir.join("HEAD"))?;
        Ok(head.trim_ascii().strip_prefix(b"ref: refs/heads/").map(<[u8]>::to_vec))
    }
}

/// The path on a line of a file in `dir`.
fn named_in(dir: &Path, mut line: &[u8]) -> PathBuf {
    while let [start @ .., b'\n' | b'\r'] = line {
        line = start;
    }
    dir.join(sys::os_str(line))
}
