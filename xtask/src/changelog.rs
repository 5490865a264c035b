//! A crate's changelog: `# Changelog`, `## Unreleased`, then `## X.Y.Z` for each release.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use semver::Version;

use crate::workspace::{self, Member};

const UNRELEASED: &str = "## Unreleased";

/// A well-formed changelog.
#[derive(Debug)]
pub(crate) struct Changelog {
    text: String,
    /// Where the text of the `## Unreleased` heading ends.
    unreleased_end: usize,
    pub(crate) has_unreleased_entry: bool,
    pub(crate) latest_release: Option<Version>,
}

impl Changelog {
    pub(crate) fn path(member: &Member) -> PathBuf {
        member.dir.join("CHANGELOG.md")
    }

    pub(crate) fn of(member: &Member) -> Result<Changelog> {
        let path = Changelog::path(member);
        Changelog::parse(&workspace::read(&path)?).with_context(|| format!("in {path:?}"))
    }

    fn parse(text: &str) -> Result<Changelog> {
        let text = text.replace("\r\n", "\n");
        ensure!(text.starts_with("# Changelog\n"), "the first line must be `# Changelog`");
        let mut sections = text.split("\n## ");
        let preamble = sections.next().unwrap_or_default();
        let unreleased = sections.next().filter(|text| text.lines().next() == Some("Unreleased"));
        let unreleased = unreleased.context("the first section must be `## Unreleased`")?;

        let mut releases: Vec<Version> = Vec::new();
        for section in sections {
            let name = section.split_whitespace().next().unwrap_or_default();
            let version = name.parse().with_context(|| format!("`## {name}` is no version"))?;
            ensure!(releases.last().is_none_or(|newer| *newer > version), "{name} is out of order");
            ensure!(has_entry(section), "{name} has no entry");
            releases.push(version);
        }
        Ok(Changelog {
            unreleased_end: preamble.len() + 1 + UNRELEASED.len(),
            has_unreleased_entry: has_entry(unreleased),
            latest_release: releases.into_iter().next(),
            text,
        })
    }

    /// The text with its unreleased entries moved under `version`.
    pub(crate) fn released_as(&self, version: &Version) -> String {
        let (head, entries) = self.text.split_at(self.unreleased_end);
        format!("{head}\n\n## {version}{entries}")
    }
}

fn has_entry(section: &str) -> bool {
    let mut bullets = section.lines().filter_map(|line| line.strip_prefix(['-', '*']));
    bullets.any(|rest| rest.starts_with(' ') && !rest.trim().is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bullet_with_text_is_an_entry() {
        for (body, want) in [
            ("", false),
            ("\n\n### Added\n\n- \n---\n", false),
            ("\n\n## 0.1.0\n\n- Old.\n", false),
            ("\n\n### Added\n\n* New.", true),
            ("\r\n\r\n- New.\r\n", true),
        ] {
            let changelog = Changelog::parse(&format!("# Changelog\n\n## Unreleased{body}"));
            assert_eq!(changelog.unwrap().has_unreleased_entry, want, "{body:?}");
        }
    }

    #[test]
    fn a_malformed_changelog_is_refused() {
        for (text, complaint) in [
            ("", "first line"),
            ("# Changelog\n\n## 0.1.0\n- A.\n", "first section"),
            ("# Changelog\n## Unreleased\n## Unreleased\n", "is no version"),
            ("# Changelog\n## Unreleased\n## 0.1.0\n", "has no entry"),
            ("# Changelog\n## Unreleased\n## 0.9.0\n- A.\n## 0.10.0\n- B.\n", "out of order"),
        ] {
            let error = Changelog::parse(text).unwrap_err().to_string();
            assert!(error.contains(complaint), "{text:?}: {error}");
        }
    }
}
