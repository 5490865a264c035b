//! The two settings of git that affect what is ignored, from wherever git would take them.

use std::io::{self, ErrorKind};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::{env, fs};

use super::config_syntax::{self, Setting};
use super::file;
use super::repository::Repository;
use super::rule::Rule;
use super::wildcard::Case;
use crate::{Error, Result, escape_glob, sys};

/// Git's own limit, which ends a file that includes itself.
const MAX_INCLUDE_DEPTH: usize = 10;

#[derive(Debug, Default)]
pub(super) struct Config {
    pub(super) case: Case,
    excludes_file: Option<PathBuf>,
    /// Whether each working tree has a configuration file of its own.
    per_worktree: bool,
}

impl Config {
    pub(super) fn read(repository: Option<&Repository>) -> Result<Config> {
        let mut loader = Loader { config: Config::default(), repository, depth: 0 };
        for path in system_file().into_iter().chain(global_files()) {
            loader.load(&path, &file::read_users(&path)?)?;
        }
        if let Some(Repository { git_dir, common_dir }) = repository {
            loader.load_file(&common_dir.join("config"))?;
            if loader.config.per_worktree {
                loader.load_file(&git_dir.join("config.worktree"))?;
            }
        }
        for setting in settings_in_environment() {
            loader.apply(&setting, Path::new(""))?;
        }
        Ok(loader.config)
    }

    /// The user's global file of rules, for the working tree at `top`.
    pub(super) fn excludes_file(&self, top: &Path) -> Option<PathBuf> {
        match &self.excludes_file {
            Some(path) if path.as_os_str().is_empty() => None,
            Some(path) => Some(top.join(path)),
            None => Some(xdg_dir()?.join("ignore")),
        }
    }
}

struct Loader<'a> {
    config: Config,
    repository: Option<&'a Repository>,
    depth: usize,
}

impl Loader<'_> {
    fn load_file(&mut self, path: &Path) -> Result<()> {
        self.load(path, &file::read(path)?)
    }

    fn load(&mut self, path: &Path, text: &[u8]) -> Result<()> {
        let malformed = |line: usize| invalid(path, format!("line {line} is not valid for git"));
        let settings = config_syntax::parse(text).map_err(malformed)?;
        settings.iter().try_for_each(|setting| self.apply(setting, path))
    }

    /// Applies a setting that stands in the file `origin`.
    fn apply(&mut self, Setting { key, value }: &Setting, origin: &Path) -> Result<()> {
        let condition = key.strip_prefix(b"includeif.").and_then(|key| key.strip_suffix(b".path"));
        let dir = origin.parent().unwrap_or(origin);
        match (&**key, value.as_deref()) {
            (b"core.excludesfile", Some(path)) => self.config.excludes_file = Some(expand(path)),
            (b"core.ignorecase", value) => {
                self.config.case = if is_true(value) { Case::Ignored } else { Case::Sensitive };
            }
            (b"extensions.worktreeconfig", value) => self.config.per_worktree = is_true(value),
            (b"include.path", Some(path)) => self.include(&dir.join(expand(path)))?,
            (_, Some(path)) if condition.map_or(Ok(false), |it| self.holds(it, dir))? => {
                self.include(&dir.join(expand(path)))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn include(&mut self, path: &Path) -> Result<()> {
        if self.depth == MAX_INCLUDE_DEPTH {
            return Err(invalid(path, "includes are nested too deeply, perhaps in a loop".into()));
        }
        self.depth += 1;
        self.load_file(path)?;
        self.depth -= 1;
        Ok(())
    }

    /// Whether the condition of an `includeIf` in a file in `dir` is met.
    fn holds(&self, condition: &[u8], dir: &Path) -> Result<bool> {
        let Some(repository) = self.repository else { return Ok(false) };
        let (pattern, case) = if let Some(pattern) = condition.strip_prefix(b"onbranch:") {
            let branch = repository.branch()?;
            return Ok(branch.is_some_and(|branch| matches(pattern, Case::Sensitive, &branch)));
        } else if let Some(pattern) = condition.strip_prefix(b"gitdir:") {
            (pattern, Case::Sensitive)
        } else if let Some(pattern) = condition.strip_prefix(b"gitdir/i:") {
            (pattern, Case::Ignored)
        } else {
            return Ok(false);
        };
        let below =
            |dir: &Path, rest: &[u8]| [&with_slashes(&escape_glob(real(dir))), rest].concat();
        let pattern = match pattern {
            [b'~', rest @ ..] if rest.starts_with(b"/") => below(&home().unwrap_or_default(), rest),
            [b'.', rest @ ..] if rest.starts_with(b"/") => below(dir, rest),
            _ if Path::new(&*sys::os_str(pattern)).has_root() => pattern.to_vec(),
            _ => [b"**/", pattern].concat(),
        };
        Ok(matches(&pattern, case, &with_slashes(&real(&repository.git_dir))))
    }
}

/// Matches as a condition does, where a slash at the end takes in all that is below.
fn matches(pattern: &[u8], case: Case, path: &[u8]) -> bool {
    let below: &[u8] = if pattern.ends_with(b"/") { b"**" } else { b"" };
    Rule::anchored(&[pattern, below].concat(), case).is_some_and(|rule| rule.matches_path(path))
}

fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// An absolute path as git writes it.
fn with_slashes(path: &Path) -> Vec<u8> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let slash = |&byte: &u8| if char::from(byte) == MAIN_SEPARATOR { b'/' } else { byte };
    bytes.strip_prefix(br"\\?\").unwrap_or(bytes).iter().map(slash).collect()
}

fn expand(path: &[u8]) -> PathBuf {
    let path = PathBuf::from(&*sys::os_str(path));
    match (path.strip_prefix("~"), home()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path,
    }
}

fn is_true(value: Option<&[u8]>) -> bool {
    let falsehoods: [&[u8]; 5] = [b"", b"0", b"false", b"no", b"off"];
    value.is_none_or(|value| !falsehoods.iter().any(|word| value.eq_ignore_ascii_case(word)))
}

fn invalid(path: &Path, why: String) -> Error {
    Error::at("read", path, io::Error::new(ErrorKind::InvalidData, why))
        .hint("correct the file, or turn `git_ignore` off")
}

fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Git looks at `HOME` first on Windows too.
fn home() -> Option<PathBuf> {
    path_in("HOME").or_else(|| path_in("USERPROFILE"))
}

fn xdg_dir() -> Option<PathBuf> {
    Some(path_in("XDG_CONFIG_HOME").or_else(|| Some(home()?.join(".config")))?.join("git"))
}

/// Only git knows where it was installed, so this is the usual place.
fn system_file() -> Option<PathBuf> {
    if env::var_os("GIT_CONFIG_NOSYSTEM").is_some_and(|off| is_true(Some(off.as_encoded_bytes()))) {
        return None;
    }
    env::var_os("GIT_CONFIG_SYSTEM").map(PathBuf::from).or_else(|| match cfg!(windows) {
        true => Some(path_in("ProgramFiles")?.join("Git/etc/gitconfig")),
        false => Some("/etc/gitconfig".into()),
    })
}

fn global_files() -> Vec<PathBuf> {
    let usual = [xdg_dir().map(|dir| dir.join("config")), home().map(|dir| dir.join(".gitconfig"))];
    match env::var_os("GIT_CONFIG_GLOBAL") {
        Some(path) => vec![path.into()],
        None => usual.into_iter().flatten().collect(),
    }
}

fn settings_in_environment() -> impl Iterator<Item = Setting> {
    let count = env::var("GIT_CONFIG_COUNT").ok().and_then(|count| count.parse().ok());
    (0..count.unwrap_or(0_usize)).map_while(|index| {
        let key = env::var_os(format!("GIT_CONFIG_KEY_{index}"))?.to_ascii_lowercase();
        let value = env::var_os(format!("GIT_CONFIG_VALUE_{index}"))?;
        Some(Setting { key: key.into_encoded_bytes(), value: Some(value.into_encoded_bytes()) })
    })
}
