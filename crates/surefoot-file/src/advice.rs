//! Adding the cause and the remedy to an error about opening a file.
//!
//! The system says "No such file or directory" without saying which. Finding out takes more system
//! calls, so it is done only after a failure.

use std::io::ErrorKind;
use std::path::Path;
use std::{env, fs};

use surefoot_io::internal::Quoted;

use crate::{Error, Result, sys};

/// What a call wanted with a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// To read or examine an existing file.
    Read,
    /// To read the first of two paths.
    Source,
    /// To change an existing file.
    Change,
    /// To read a file for an update, which has an option to create it.
    Update,
    /// To replace a file or create it.
    Replace,
    /// To add to a file or create it.
    Append,
    /// To replace or create the second of two paths.
    Target,
}

pub(crate) trait Advise {
    /// Adds a hint to an error that came from opening `path`.
    fn advise(self, role: Role, path: &Path) -> Self;
}

impl<T> Advise for Result<T> {
    #[inline]
    fn advise(self, role: Role, path: &Path) -> Result<T> {
        self.map_err(|error| role.advise(error, path))
    }
}

impl Role {
    #[cold]
    pub(crate) fn advise(self, error: Error, path: &Path) -> Error {
        let hint = match error.kind() {
            ErrorKind::NotFound => self.not_found(path),
            ErrorKind::PermissionDenied => self.denied(path),
            ErrorKind::IsADirectory if path.is_dir() => Some(self.is_a_directory()),
            ErrorKind::NotADirectory => (path.ancestors().find(|above| above.is_file()))
                .map(|file| format!("{} is a file, so nothing can be inside it", Quoted(file))),
            _ => None,
        };
        hint.into_iter().fold(error, Error::hint)
    }

    fn subject(self) -> &'static str {
        match self {
            Role::Source => "the source",
            Role::Target => "the target",
            _ => "the file",
        }
    }

    fn creates(self) -> bool {
        matches!(self, Role::Replace | Role::Append | Role::Target)
    }

    fn not_found(self, path: &Path) -> Option<String> {
        let (subject, parent) = (self.subject(), parent_of(path));
        let what = match fs::read_link(path) {
            _ if path.exists() => return None,
            _ if path.as_os_str().is_empty() => return Some(format!("{subject}'s path is empty")),
            Ok(link) => {
                format!("{subject} is a symlink to {}, which does not exist", Quoted(&link))
            }
            Err(_) if !parent.exists() && self != Role::Source => {
                format!("{subject}'s parent directory {} does not exist", Quoted(parent))
            }
            Err(_) if self.creates() => return None,
            Err(_) => format!("{subject} does not exist"),
        };
        let remedy = match self {
            _ if path.starts_with("~") => {
                "; only a shell expands `~`, so call `expand_tilde` of surefoot-dirs first".into()
            }
            _ if self.creates() => "; `create_parents(true)` makes missing directories".into(),
            Role::Update => "; `create_if_missing(true)` starts from an empty file".into(),
            _ => match env::current_dir() {
                Ok(here) if path.is_relative() => {
                    format!("; the path is relative to the working directory, {}", Quoted(&here))
                }
                _ => String::new(),
            },
        };
        Some(what + &remedy)
    }

    fn denied(self, path: &Path) -> Option<String> {
        let subject = self.subject();
        let only_reads = matches!(self, Role::Read | Role::Source | Role::Update);
        match fs::metadata(path).map_err(|error| error.kind()) {
            Err(ErrorKind::PermissionDenied) => {
                let closed = path.ancestors().find(|above| above.exists())?;
                Some(format!("this user may not enter the directory {}", Quoted(closed)))
            }
            Err(_) => {
                let dir =
                    Quoted(path.ancestors().find(|above| above.exists()).unwrap_or(".".as_ref()));
                Some(format!("this user may not create {subject} in the directory {dir}"))
            }
            Ok(_) if !only_reads && sys::check_writable(path).is_err() => {
                let option = match self {
                    Role::Replace => ", or use `replace_read_only(true)`",
                    _ => "",
                };
                Some(format!(
                    "{subject} is read-only for this user; change its permissions{option}"
                ))
            }
            Ok(_) if sys::check_readable(path).is_err() => {
                Some(format!("this user may not read {subject}; change its permissions"))
            }
            Ok(_) => None,
        }
    }

    fn is_a_directory(self) -> String {
        match self {
            Role::Source => {
                "the source must be a file; for a directory, see `copy_dir` of surefoot-tree"
            }
            Role::Target => "the target must be the path of the new file, including its name",
            Role::Read => "give the path of a file; `list_dir` of surefoot-tree lists a directory",
            _ => "give the path of a file, including its name",
        }
        .to_owned()
    }
}

fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref())
}
