//! What the command line chooses to run.

use anyhow::{Context, Result, bail};

use crate::rig::format::Format;

/// An empty list chooses everything.
#[derive(Default)]
pub(crate) struct Choice {
    words: Vec<String>,
    checks: Vec<String>,
    filesystems: Vec<String>,
    /// Rewrite the tables in the docs, instead of checking them.
    pub(crate) write: bool,
}

impl Choice {
    pub(crate) fn parse(args: &[String]) -> Result<Choice> {
        let (mut choice, mut args) = (Choice::default(), args.iter());
        while let Some(arg) = args.next() {
            let mut value = || args.next().cloned().with_context(|| format!("{arg} needs a value"));
            match arg.as_str() {
                "--check" => choice.checks.push(value()?.to_lowercase()),
                "--on" => choice.filesystems.push(value()?),
                "--write" => choice.write = true,
                flag if flag.starts_with("--") => bail!("unknown flag {flag}"),
                word => choice.words.push(word.to_owned()),
            }
        }
        Ok(choice)
    }

    /// Whether a scenario or a case of this name is chosen.
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| name.contains(word))
    }

    pub(crate) fn has_check(&self, title: &str) -> bool {
        self.checks.is_empty() || self.checks.iter().any(|word| title.to_lowercase().contains(word))
    }

    pub(crate) fn has_format(&self, format: Format) -> bool {
        let is_named = |name: &String| name.eq_ignore_ascii_case(&format.to_string());
        self.filesystems.is_empty() || self.filesystems.iter().any(is_named)
    }

    /// Whether each chosen check runs in full.
    pub(crate) fn has_whole_checks(&self) -> bool {
        self.words.is_empty() && self.filesystems.is_empty()
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.has_whole_checks() && self.checks.is_empty()
    }
}
