//! Words for errors: the command, why it did not start, and the end of its output.

use std::ffi::OsString;
use std::fmt::{self, Write};
use std::io::{self, ErrorKind};
use std::iter;
use std::path::Path;
use std::process::Command;

use surefoot_io::internal::Quoted;

use crate::{Error, sys};

const MAX_LINES: usize = 10;
const MAX_BYTES: usize = 2048;

/// A program and its arguments.
pub(crate) struct CommandLine {
    program: OsString,
    args: Vec<OsString>,
}

impl CommandLine {
    pub(crate) fn new(command: &Command) -> CommandLine {
        let args = command.get_args().map(OsString::from).collect();
        CommandLine { program: command.get_program().into(), args }
    }

    pub(crate) fn program(&self) -> &Path {
        self.program.as_ref()
    }
}

/// For people to read, and not for a shell to run.
impl fmt::Debug for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |c: char| c.is_alphanumeric() || r"-_./\:=,+@%".contains(c);
        let mut before = '`';
        for word in iter::once(&self.program).chain(&self.args) {
            f.write_char(before)?;
            match word.to_str().filter(|word| !word.is_empty() && word.chars().all(is_plain)) {
                Some(word) => f.write_str(word)?,
                None => write!(f, "{}", Quoted(word.as_ref()))?,
            }
            before = ' ';
        }
        f.write_char('`')
    }
}

/// The system gives one error for a missing program, directory or interpreter. This says which.
pub(crate) fn start_error(command: &Command, cause: io::Error) -> Error {
    let program = Path::new(command.get_program());
    let dir = command.get_current_dir();
    if let Some(dir) = dir
        && let Err(cause) = check_dir(dir)
    {
        return Error::at(format!("run {} in the directory", Quoted(program)), dir, cause);
    }
    // A bare name is looked up in `PATH`.
    let is_path = program.components().nth(1).is_some();
    let file = is_path.then(|| dir.unwrap_or(Path::new("")).join(program));
    if cause.kind() == ErrorKind::NotFound && file.as_deref().is_some_and(Path::is_file) {
        return Error::at("run the interpreter of", program, cause)
            .hint("check that its `#!` line names an installed program and does not end in CRLF");
    }
    let remedy = remedy(command, file.as_deref(), &cause);
    remedy.into_iter().fold(Error::at("run", program, cause), Error::hint)
}

/// What to do about a program that did not start. `file` is its path, unless it has a bare name.
fn remedy(command: &Command, file: Option<&Path>, cause: &io::Error) -> Option<&'static str> {
    let name = command.get_program().to_string_lossy();
    let is_command_line = name.contains(' ') && command.get_args().len() == 0;
    Some(match cause.kind() {
        _ if name.is_empty() => "the name of the program is empty",
        ErrorKind::NotFound if name.starts_with('~') => {
            "no shell is used, so `~` is not expanded: give the full path"
        }
        ErrorKind::NotFound if is_command_line => {
            "no shell is used, so if this includes arguments, pass them with `Command::args`"
        }
        ErrorKind::NotFound if file.is_none() && cfg!(windows) => {
            "it is not in PATH: install it or give its path, with the extension unless it is `.exe`"
        }
        ErrorKind::NotFound if file.is_none() => "it is not in PATH: install it or give its path",
        ErrorKind::PermissionDenied if file.is_some_and(Path::is_dir) => "it is a directory",
        // The system says this of a missing program too, if it could not search all of PATH.
        ErrorKind::PermissionDenied if file.is_none() => {
            "it is not executable, or it is missing and PATH has a directory that may not be entered"
        }
        _ => return sys::start_remedy(cause),
    })
}

fn check_dir(dir: &Path) -> io::Result<()> {
    if !dir.metadata()?.is_dir() {
        return Err(ErrorKind::NotADirectory.into());
    }
    // Looking inside takes the same permission as entering.
    dir.join(".").metadata().map(drop)
}

/// The end of `output`, safe to print, with `...` in front if there was more.
pub(crate) fn last_lines(output: &[u8]) -> String {
    let output = output.trim_ascii();
    let end = String::from_utf8_lossy(&output[output.len().saturating_sub(MAX_BYTES)..]);
    let lines: Vec<&str> = end.lines().collect();
    let mut shown = lines[lines.len().saturating_sub(MAX_LINES)..].join("\n");
    if output.len() > MAX_BYTES || lines.len() > MAX_LINES {
        // The cut may have fallen inside a character.
        shown = format!("...{}", shown.trim_start_matches(char::REPLACEMENT_CHARACTER));
    }
    shown.chars().fold(String::new(), |mut text, c| {
        match c.is_control() && !matches!(c, '\n' | '\t') {
            true => text.extend(c.escape_debug()),
            false => text.push(c),
        }
        text
    })
}
