//! A program outside the checkout that depends on the crates as a user's would.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;
use toml_edit::{Array, DocumentMut, InlineTable, value};

use crate::command;
use crate::features::Features;
use crate::package::Unpacked;
use crate::workspace::{self, Member, Workspace};

const MANIFEST: &str = r#"
[package]
name = "consumer"
edition = "2024"

[workspace]

[profile.dev]
debug = false
incremental = false

[dependencies]

[patch.crates-io]
"#;

/// A Cargo project in a temporary directory, which goes away with everything built in it.
#[derive(Debug)]
pub(crate) struct Consumer {
    scratch: TempDir,
    features: Features,
}

impl Consumer {
    pub(crate) fn new(workspace: &Workspace, source: &str) -> Result<Consumer> {
        let scratch = tempfile::tempdir().context("cannot make a temporary directory")?;
        let program = scratch.path().join("program");
        fs::create_dir_all(program.join("src"))?;
        workspace::write(&program.join("src/main.rs"), source)?;
        // The same third-party versions as in the workspace, so that only our changes can fail it.
        let lock = workspace::read(&workspace.root.join("Cargo.lock"))?;
        workspace::write(&program.join("Cargo.lock"), &lock)?;
        Ok(Consumer { scratch, features: Features::for_this_machine() })
    }

    /// A directory beside the program's own.
    pub(crate) fn dir(&self) -> &Path {
        self.scratch.path()
    }

    /// Depends on each crate by version, with its package standing in for crates.io.
    pub(crate) fn use_packages(&self, packages: &[Unpacked]) -> Result<()> {
        let mut manifest: DocumentMut = MANIFEST.parse()?;
        for Unpacked { member, dir } in packages {
            let version = format!("={}", member.version);
            self.depend(&mut manifest, member, &[("version", &version)]);
            manifest["patch"]["crates-io"][&member.name]["path"] = value(text(dir)?);
        }
        self.save(&manifest)
    }

    /// Depends on each crate through git.
    pub(crate) fn use_repository(
        &self,
        members: &[&Member],
        root: &Path,
        commit: &str,
    ) -> Result<()> {
        let mut manifest: DocumentMut = MANIFEST.parse()?;
        let url = file_url(text(root)?);
        for member in members {
            self.depend(&mut manifest, member, &[("git", &url), ("rev", commit)]);
        }
        self.save(&manifest)
    }

    pub(crate) fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = command::cargo();
        cargo.current_dir(self.dir().join("program")).args([subcommand, "--target-dir=target"]);
        cargo
    }

    fn depend(&self, manifest: &mut DocumentMut, member: &Member, source: &[(&str, &str)]) {
        let mut dependency: InlineTable = source.iter().copied().collect();
        dependency.insert("features", Array::from_iter(self.features.of(member)).into());
        manifest["dependencies"][&member.name] = value(dependency);
    }

    fn save(&self, manifest: &DocumentMut) -> Result<()> {
        workspace::write(&self.dir().join("program/Cargo.toml"), &manifest.to_string())
    }
}

fn text(path: &Path) -> Result<&str> {
    path.to_str().with_context(|| format!("a manifest cannot name {path:?}, which is not UTF-8"))
}

/// Cargo's URL parser escapes the other characters, and turns Windows' backslashes.
fn file_url(path: &str) -> String {
    let escaped = path.replace('%', "%25").replace('#', "%23").replace('?', "%3F");
    format!("file:///{}", escaped.trim_start_matches('/'))
}
