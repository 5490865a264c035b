//! What a task declares, and the command line checked against it.

use std::ffi::OsString;
use std::fmt;

use anyhow::{Result, bail, ensure};
use lexopt::prelude::*;

use crate::workspace::Workspace;

/// One subcommand. It runs only once its whole command line has been understood.
pub(crate) struct Task {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    /// `NAME` is required, `[NAME]` is optional, and a last `[NAME]...` takes any number.
    pub(crate) operands: &'static [&'static str],
    /// Each flag, as `--switch` or `--option VALUE`, with its help.
    pub(crate) flags: &'static [(&'static str, &'static str)],
    pub(crate) run: fn(&Workspace, &Args) -> Result<()>,
}

/// A command line that fits its task.
#[derive(Debug, Default)]
pub(crate) struct Args {
    pub(crate) operands: Vec<String>,
    flags: Vec<(String, Option<String>)>,
}

impl Task {
    /// Checks the words after the task's name. `None` means that they ask for help.
    pub(crate) fn parse(&self, words: impl Iterator<Item = OsString>) -> Result<Option<Args>> {
        let mut parser = lexopt::Parser::from_args(words);
        let mut args = Args::default();
        while let Some(arg) = parser.next()? {
            match arg {
                Short('h') | Long("help") => return Ok(None),
                Short(letter) => bail!("unknown flag -{letter}"),
                Long(name) => {
                    let flag = format!("--{name}");
                    let mut specs = self.flags.iter().map(|(spec, _)| spec);
                    let value = match specs.find(|spec| spec.split(' ').next() == Some(&flag)) {
                        Some(spec) if spec.contains(' ') => Some(parser.value()?.string()?),
                        Some(_) => None,
                        None => bail!("unknown flag {flag}"),
                    };
                    args.flags.push((flag, value));
                }
                Value(word) => args.operands.push(word.string()?),
            }
        }
        if let Some(next) = self.operands.get(args.operands.len()) {
            ensure!(next.starts_with('['), "missing {next}");
        }
        if let Some(extra) = args.operands.get(self.operands.len()) {
            let is_open = self.operands.last().is_some_and(|last| last.ends_with("..."));
            ensure!(is_open, "unexpected argument {extra:?}");
        }
        Ok(Some(args))
    }
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cargo xtask {}", self.name)?;
        self.operands.iter().try_for_each(|operand| write!(f, " {operand}"))?;
        write!(f, "\n    {}", self.about)?;
        self.flags.iter().try_for_each(|(flag, help)| write!(f, "\n    {flag:<18}{help}"))
    }
}

impl Args {
    /// Whether a flag, written with its dashes, was given.
    pub(crate) fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|(name, _)| name == flag)
    }

    /// Each value that an option was given, in order.
    pub(crate) fn values(&self, option: &str) -> impl Iterator<Item = &str> {
        let given = self.flags.iter().filter(move |(name, _)| name == option);
        given.filter_map(|(_, value)| value.as_deref())
    }
}
