//! The workspace and its members, as `cargo metadata` describes them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use semver::Version;
use serde_json::Value;
use toml_edit::DocumentMut;

use crate::command::{self, CommandExt};

/// The manifest of the fuzz targets, which are a workspace of their own.
pub(crate) const FUZZ_MANIFEST: &str = "fuzz/Cargo.toml";

/// A Cargo workspace.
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
    pub(crate) version: Version,
    pub(crate) dir: PathBuf,
    /// Its entry in `cargo metadata`.
    pub(crate) metadata: Value,
}

impl Workspace {
    /// The workspace that `dir` is in.
    pub(crate) fn around(dir: &Path) -> Result<Workspace> {
        let args = ["metadata", "--format-version=1", "--no-deps"];
        let json = command::cargo().current_dir(dir).args(args).read()?;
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

    pub(crate) fn member(&self, name: &str) -> Result<&Member> {
        let member = self.members.iter().find(|member| member.name == name);
        member.with_context(|| {
            let names: Vec<&str> = self.members.iter().map(|member| &*member.name).collect();
            format!("the workspace has no crate named {name:?}: choose from {}", names.join(", "))
        })
    }

    pub(crate) fn published_member(&self, name: &str) -> Result<&Member> {
        let member = self.member(name)?;
        ensure!(member.is_published(), "{name} has `publish = false`");
        Ok(member)
    }

    /// The members that `member` names as dependencies, optional ones too, but not for its tests.
    pub(crate) fn dependencies(&self, member: &Member) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|other| {
            items(&member.metadata["dependencies"])
                .any(|needed| needed["name"] == *other.name && needed["kind"] != "dev")
        })
    }

    /// A path as messages show it: from the root.
    pub(crate) fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).unwrap_or(path)
    }
}

impl Member {
    fn new(metadata: &Value) -> Result<Member> {
        let mut dir = PathBuf::from(text(metadata, "manifest_path")?);
        dir.pop();
        Ok(Member {
            name: text(metadata, "name")?.to_owned(),
            version: text(metadata, "version")?.parse()?,
            dir,
            metadata: metadata.clone(),
        })
    }

    pub(crate) fn is_published(&self) -> bool {
        self.metadata["publish"].as_array().is_none_or(|registries| !registries.is_empty())
    }

    pub(crate) fn manifest(&self) -> PathBuf {
        self.dir.join("Cargo.toml")
    }

    /// The name of the tag that marks a release of this crate.
    pub(crate) fn tag(&self, version: &Version) -> String {
        format!("{}-v{version}", self.name)
    }
}

pub(crate) fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"))
}

pub(crate) fn read_toml(path: &Path) -> Result<DocumentMut> {
    read(path)?.parse().with_context(|| format!("cannot parse {path:?}"))
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    fs::write(path, text).with_context(|| format!("cannot write {path:?}"))
}

/// The items of a JSON array, and none for anything else.
pub(crate) fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn text<'a>(object: &'a Value, key: &str) -> Result<&'a str> {
    object[key].as_str().with_context(|| format!("`cargo metadata` gave no {key}"))
}
