//! What the rest of the crate sees of git's ignore rules when the `gitignore` feature is off.

use std::io;
use std::path::Path;

use surefoot_disk::Candidate;

use crate::{FileType, Result};

/// No option turns the rules on, and they exclude nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ignores {}

impl Ignores {
    pub(crate) fn enter<'a>(
        _parent: Option<&Ignores>,
        _dir: &Path,
        _names: impl Iterator<Item = (&'a [u8], FileType)>,
    ) -> (Ignores, Result<()>) {
        (Ignores {}, Ok(()))
    }

    pub(crate) fn exclude(&self, _name: &[u8], _is_dir: bool) -> bool {
        false
    }
}

#[derive(Debug, Default)]
pub(crate) struct Trail {}

impl Trail {
    pub(crate) fn excludes(&mut self, _root: &Path, _entry: &Candidate<'_>) -> io::Result<bool> {
        Ok(false)
    }
}
