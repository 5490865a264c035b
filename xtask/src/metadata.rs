//! What a crate needs beside its code before it can be published.

use std::fs;

use anyhow::Result;
use serde_json::Value;
use toml_edit::Item;

use crate::changelog::Changelog;
use crate::workspace::{self, Member, Workspace, items};

/// The files that every package carries beside its source.
pub(crate) const DOCUMENTS: [&str; 4] = ["README.md", "CHANGELOG.md", LICENSES[0], LICENSES[1]];
const LICENSES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

pub(crate) fn problems(workspace: &Workspace, member: &Member) -> Result<Vec<String>> {
    let mut problems = manifest_problems(member)?;
    // A link would be checked out as a one-line file on Windows.
    let is_real =
        |name: &str| fs::symlink_metadata(member.dir.join(name)).is_ok_and(|meta| meta.is_file());
    let absent: Vec<&str> = DOCUMENTS.into_iter().filter(|name| !is_real(name)).collect();
    if absent.is_empty() {
        problems.extend(document_problems(workspace, member)?);
    }
    problems.extend(absent.iter().map(|name| format!("{name} is missing, or not a regular file")));
    Ok(problems)
}

fn manifest_problems(member: &Member) -> Result<Vec<String>> {
    let manifest = workspace::read_toml(&member.manifest())?;
    let item = |table: &str, key: &str| manifest.get(table).and_then(|table| table.get(key));
    let field = |key: &str| &member.metadata[key];
    let has_text = |key: &str| field(key).as_str().is_some_and(|text| !text.trim().is_empty());
    let has_one_to_five = |key: &str| (1..=5).contains(&items(field(key)).count());
    Ok(broken([
        (item("package", "version").is_some_and(Item::is_str), "needs a `version` of its own"),
        (has_text("description"), "needs a `description`"),
        (has_text("license"), "needs a `license`"),
        (has_text("rust_version"), "needs a `rust-version`"),
        (has_one_to_five("keywords"), "needs one to five `keywords`"),
        (items(field("keywords")).all(is_keyword), "has a keyword that crates.io would refuse"),
        (has_one_to_five("categories"), "needs one to five `categories`"),
        (item("package", "include").is_some(), "needs an `include` list"),
        (field("metadata")["docs"]["rs"].is_object(), "needs `[package.metadata.docs.rs]`"),
        (
            item("lints", "workspace").and_then(Item::as_bool) == Some(true),
            "needs the workspace's `[lints]`",
        ),
    ]))
}

fn document_problems(workspace: &Workspace, member: &Member) -> Result<Vec<String>> {
    let read = |name: &str| workspace::read(&member.dir.join(name));
    let mut problems = broken([
        (
            read("README.md")?.lines().any(|line| matches!(line, "```rust" | "```rust,no_run")),
            "README.md needs a `rust` example that is compiled",
        ),
        (
            read("src/lib.rs")?.contains(r#"include_str!("../README.md")"#),
            "src/lib.rs must make README.md a doctest",
        ),
    ]);
    for license in LICENSES {
        if read(license)? != workspace::read(&workspace.root.join(license))? {
            problems.push(format!("{license} differs from the root's"));
        }
    }
    match Changelog::of(member).map(|changelog| changelog.latest_release) {
        Ok(Some(latest)) if latest != member.version => {
            problems.push(format!("is at {}, but its changelog is at {latest}", member.version));
        }
        Ok(_) => {}
        Err(error) => problems.push(format!("{error:#}")),
    }
    Ok(problems)
}

fn is_keyword(keyword: &Value) -> bool {
    let keyword = keyword.as_str().unwrap_or_default();
    keyword.len() <= 20
        && keyword.starts_with(|first: char| first.is_ascii_alphanumeric())
        && keyword.chars().all(|c| c.is_ascii_alphanumeric() || "_-+".contains(c))
}

/// The complaints of the rules that do not hold.
fn broken<const N: usize>(rules: [(bool, &str); N]) -> Vec<String> {
    rules.iter().filter(|(holds, _)| !holds).map(|&(_, complaint)| complaint.to_owned()).collect()
}
