//! Git's ignore rules, as they apply in one directory after another.
//!
//! No path is ever matched. On the way into a directory, each rule that names directories moves on
//! by one step or drops out, so an entry is judged by its name alone. A directory in which nothing
//! changes shares its parent's state, and one without a `.gitignore` costs no system call.

mod config;
mod config_syntax;
mod file;
mod repository;
mod rule;
mod rule_list;
mod trail;
mod wildcard;

use std::path::Path;
use std::sync::Arc;
use std::{fs, iter};

use surefoot_io::internal::Context;

use self::config::Config;
use self::repository::Repository;
use self::rule_list::{Position, RuleList};
pub(crate) use self::trail::Trail;
use self::wildcard::Case;
use crate::{FileType, Result};

/// The rules that apply to the entries of one directory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ignores {
    /// One for each file of rules. A later one overrides those before it.
    lists: Arc<[Arc<Position>]>,
    case: Case,
    /// The directory itself is ignored, and no rule can bring back anything in it.
    everything: bool,
}

impl Ignores {
    /// The rules in `dir`, which holds `names`. `parent` is `None` for the root of a walk.
    ///
    /// A file that cannot be read is left out, and the first such failure is returned as well.
    pub(crate) fn enter<'a>(
        parent: Option<&Ignores>,
        dir: &Path,
        names: impl Iterator<Item = (&'a [u8], FileType)>,
    ) -> (Ignores, Result<()>) {
        let mut reader = Reader { outcome: Ok(()) };
        let Some(parent) = parent else { return (reader.root(dir), reader.outcome) };
        let (mut has_git, mut has_rules) = (false, false);
        for (name, file_type) in names {
            has_git |= name == b".git";
            has_rules |= name == b".gitignore" && file_type.is_file();
        }
        let mut ignores = match has_git.then(|| reader.or_default(Repository::at(dir))).flatten() {
            Some(nested) => reader.top(dir, Some(&nested)),
            None => parent.below(dir),
        };
        if has_rules {
            reader.add_own(&mut ignores, dir);
        }
        (ignores, reader.outcome)
    }

    /// Whether git would leave out this entry of the directory.
    pub(crate) fn exclude(&self, name: &[u8], is_dir: bool) -> bool {
        self.everything
            || self.case.equal(name, b".git")
            || self.lists.iter().rev().find_map(|list| list.verdict(name, is_dir)).unwrap_or(false)
    }

    /// What these rules come to in a subdirectory.
    fn below(&self, dir: &Path) -> Ignores {
        let name = dir.file_name().unwrap_or_default().as_encoded_bytes();
        let mut moved: Option<Vec<Arc<Position>>> = None;
        for (index, list) in self.lists.iter().enumerate() {
            if let Some(below) = list.below(name) {
                moved.get_or_insert_with(|| self.lists.to_vec())[index] = Arc::new(below);
            }
        }
        Ignores { lists: moved.map_or_else(|| Arc::clone(&self.lists), Arc::from), ..*self }
    }

    fn add(&mut self, text: &[u8]) {
        if let Some(list) = RuleList::parse(text, self.case) {
            let added = iter::once(Arc::new(Position::start(list)));
            self.lists = self.lists.iter().cloned().chain(added).collect();
        }
    }
}

/// Reads all the rules that it can, and remembers the first failure.
struct Reader {
    outcome: Result<()>,
}

impl Reader {
    fn or_default<T: Default>(&mut self, read: Result<T>) -> T {
        read.unwrap_or_else(|error| {
            if self.outcome.is_ok() {
                self.outcome = Err(error);
            }
            T::default()
        })
    }

    /// Goes from the top of the repository down to `root`, as a walk from there would.
    fn root(&mut self, root: &Path) -> Ignores {
        let real = fs::canonicalize(root).at("find the git repository of", root);
        let real = self.or_default(real.map(Some)).unwrap_or_else(|| root.to_owned());
        let (top, repository) = self.or_default(Repository::around(&real)).unzip();
        let top = top.unwrap_or(&real);
        let mut ignores = self.top(top, repository.as_ref());
        self.add_own(&mut ignores, top);
        let way: Vec<&Path> = real.ancestors().take_while(|dir| *dir != top).collect();
        for dir in way.into_iter().rev() {
            if ignores.exclude(dir.file_name().unwrap_or_default().as_encoded_bytes(), true) {
                return Ignores { everything: true, ..ignores };
            }
            ignores = ignores.below(dir);
            self.add_own(&mut ignores, dir);
        }
        ignores
    }

    /// The rules at the top of a working tree that come from outside it.
    fn top(&mut self, top: &Path, repository: Option<&Repository>) -> Ignores {
        let config = self.or_default(Config::read(repository));
        let mut ignores = Ignores { case: config.case, ..Ignores::default() };
        if let Some(path) = config.excludes_file(top) {
            ignores.add(&self.or_default(file::read_users(&path)));
        }
        if let Some(repository) = repository {
            ignores.add(&self.or_default(file::read(&repository.common_dir.join("info/exclude"))));
        }
        ignores
    }

    fn add_own(&mut self, ignores: &mut Ignores, dir: &Path) {
        ignores.add(&self.or_default(file::read_unless_symlink(&dir.join(".gitignore"))));
    }
}
