//! Questions for the workspace's git repository.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::command::CommandExt;
use crate::workspace::Workspace;

impl Workspace {
    /// Git, in the workspace's root.
    pub(crate) fn git(&self, args: &[&str]) -> Command {
        let mut git = Command::new("git");
        git.current_dir(&self.root).args(args);
        git
    }

    /// A line for each changed or untracked path.
    pub(crate) fn uncommitted(&self) -> Result<String> {
        self.git(&["status", "--porcelain", "--untracked-files=normal"]).read()
    }

    pub(crate) fn ensure_committed(&self) -> Result<()> {
        let changes = self.uncommitted()?;
        ensure!(changes.is_empty(), "the tree is dirty; commit or stash these first:\n{changes}");
        Ok(())
    }

    /// The hash of the commit that a revision names.
    pub(crate) fn commit(&self, revision: &str) -> Result<String> {
        let commit = format!("{revision}^{{commit}}");
        let hash = self.git(&["rev-parse", "--verify", "--end-of-options", &commit]).read();
        hash.with_context(|| {
            format!("cannot find the revision {revision:?} (a shallow clone needs `git fetch --unshallow`)")
        })
    }

    /// Whether any tag matches a name or a glob.
    pub(crate) fn has_tag(&self, pattern: &str) -> Result<bool> {
        Ok(!self.git(&["tag", "--list", pattern]).read()?.is_empty())
    }
}
