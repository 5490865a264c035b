//! Explaining why the path that a caller gave cannot be walked or listed.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::{env, fs};

use surefoot_io::internal::Quoted;

use crate::Error;

/// The error for `action` on `root`, with the likely mistake and its remedy if there is one.
pub(crate) fn root_error(action: &'static str, root: &Path, cause: io::Error) -> Error {
    let cause = match cause.kind() {
        // Listing a file can get this answer on Windows.
        ErrorKind::InvalidFilename if root.is_file() => ErrorKind::NotADirectory.into(),
        _ => cause,
    };
    let error = Error::at(action, root, cause);
    let hint = match error.kind() {
        // Windows refuses a name that has a wildcard, and does not look for it.
        ErrorKind::NotFound | ErrorKind::InvalidFilename => why_missing(root, error.kind()),
        ErrorKind::NotADirectory => why_no_directory(root),
        _ => None,
    };
    hint.into_iter().fold(error, Error::hint)
}

fn why_missing(root: &Path, kind: ErrorKind) -> Option<String> {
    let has_wildcard = |name: &[u8]| name.contains(&b'*') || name.contains(&b'?');
    if root.as_os_str().is_empty() {
        Some(r#"the path is empty; use "." for the working directory"#.to_owned())
    } else if let Ok(target) = fs::read_link(root) {
        Some(format!("it is a symlink to {}, which does not exist", Quoted(&target)))
    } else if root.starts_with("~") {
        Some(r#"only a shell expands "~"; use `expand_tilde` from surefoot-dirs"#.to_owned())
    } else if root.file_name().is_some_and(|name| has_wildcard(name.as_encoded_bytes())) {
        Some("this takes a path, not a pattern; use `glob` or `Filter::glob`".to_owned())
    } else if root.is_relative() && kind == ErrorKind::NotFound {
        let here = env::current_dir().ok()?;
        Some(format!("a relative path starts from the working directory, {}", Quoted(&here)))
    } else {
        None
    }
}

fn why_no_directory(root: &Path) -> Option<String> {
    let file = root.ancestors().find(|path| path.is_file())?;
    Some(format!("{} is a file; give the path of a directory", Quoted(file)))
}
