//! The workspace and its members, as `cargo metadata` describes them.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::command::{self, CommandExt};

/// The workspace around the working directory.
#[derive(Debug)]
pub(crate) struct Workspace {
    pub(crate) root: PathBuf,
    pub(crate) target_dir: PathBuf,
    pub(crate) members: Vec<Member>,
}

/// One crate of the workspace.
#[derive(Debug)]
pub(crate) struct Member {
    pub(crate) name: String,
    /// Its entry in `cargo metadata`.
    pub(crate) metadata: Value,
}

impl Workspace {
    pub(crate) fn find() -> Result<Workspace> {
        let json = command::cargo().args(["metadata", "--format-version=1", "--no-deps"]).read()?;
        let metadata: Value = serde_json::from_str(&json)?;
        Ok(Workspace {
            root: text(&metadata, "workspace_root")?.into(),
            target_dir: text(&metadata, "target_directory")?.into(),
            members: items(&metadata["packages"]).map(Member::new).collect::<Result<_>>()?,
        })
    }

    /// Cargo, in the workspace's root.
    pub(crate) fn cargo(&self, args: &[&str]) -> Command {
        let mut cargo = command::cargo();
        cargo.current_dir(&self.root).args(args);
        cargo
    }

    /// The members that are meant for a registry.
    pub(crate) fn published(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|member| member.is_published())
    }
}

impl Member {
    fn new(metadata: &Value) -> Result<Member> {
        Ok(Member { name: text(metadata, "name")?.to_owned(), metadata: metadata.clone() })
    }

    pub(crate) fn is_published(&self) -> bool {
        self.metadata["publish"].as_array().is_none_or(|registries| !registries.is_empty())
    }
}

/// The items of a JSON array, and none for anything else.
pub(crate) fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn text<'a>(object: &'a Value, key: &str) -> Result<&'a str> {
    object[key].as_str().with_context(|| format!("`cargo metadata` gave no {key}"))
}
