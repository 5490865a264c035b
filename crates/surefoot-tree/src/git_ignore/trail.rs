//! Git's ignore rules for a copy, which asks about one entry after another.

use std::io;
use std::path::{Path, PathBuf};

use surefoot_disk::{Candidate, Kind};

use super::Ignores;
use crate::FileType;

/// The rules of the directories that the copy is inside, each with its path below the root.
#[derive(Debug, Default)]
pub(crate) struct Trail(Vec<(PathBuf, Ignores)>);

impl Trail {
    /// Whether git would leave out `candidate`. The entries under `root` must come depth first.
    pub(crate) fn excludes(&mut self, root: &Path, candidate: &Candidate<'_>) -> io::Result<bool> {
        let Candidate { dir, parent, name, depth, kind, .. } = *candidate;
        self.0.truncate(depth);
        if self.0.last().is_none_or(|(path, _)| path.as_os_str() != parent.as_os_str()) {
            self.0.truncate(depth - 1);
            let mut names = Vec::new();
            for name in [".git", ".gitignore"] {
                let listed =
                    |kind| if kind == Kind::File { FileType::FILE } else { FileType::OTHER };
                names.extend(dir.kind(name.as_ref())?.map(|kind| (name.as_bytes(), listed(kind))));
            }
            let above = self.0.last().map(|(_, ignores)| ignores);
            let (ignores, outcome) = Ignores::enter(above, &root.join(parent), names.into_iter());
            outcome?;
            self.0.push((parent.to_owned(), ignores));
        }
        let exclude = |ignores: &Ignores| {
            let name = name.as_encoded_bytes();
            ignores.exclude(name, kind == Kind::Dir)
                || candidate.followed && ignores.exclude(name, false)
        };
        Ok(self.0.last().is_some_and(|(_, ignores)| exclude(ignores)))
    }
}
