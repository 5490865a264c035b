//! Turning one crate's unreleased changes into a commit and a tag.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use semver::Version;
use toml_edit::{Item, TableLike};

use crate::changelog::Changelog;
use crate::command::CommandExt;
use crate::task::{Args, Task};
use crate::workspace::{self, FUZZ_MANIFEST, Member, Workspace};

pub(crate) const TASK: Task = Task {
    name: "release",
    about: "Bumps a crate, commits, and tags CRATE-vX.Y.Z. It pushes nothing.\n    \
            LEVEL is major, minor, patch, or initial for a first release of the version as it is.",
    operands: &["CRATE", "LEVEL"],
    flags: &[("--dry-run", "Make the checks and say what would change.")],
    run,
};

/// A file and the text that the release gives it.
type Edit = (PathBuf, String);

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let member = workspace.published_member(&args.operands[0])?;
    let name = &member.name;
    let changelog = Changelog::of(member)?;
    let version = next_version(&member.version, &args.operands[1])?;
    let tag = member.tag(&version);

    workspace.ensure_committed()?;
    if version == member.version {
        let is_new =
            changelog.latest_release.is_none() && !workspace.has_tag(&format!("{name}-v[0-9]*"))?;
        ensure!(is_new, "{name} has been released before: choose major, minor or patch");
    }
    if let Some(latest) = &changelog.latest_release {
        ensure!(*latest < version, "the changelog of {name} already has {latest}");
    }
    ensure!(!workspace.has_tag(&tag)?, "the tag {tag} already exists");
    ensure!(
        changelog.has_unreleased_entry,
        "the changelog entry is empty: add a bullet under `## Unreleased` in {:?}",
        Changelog::path(member)
    );

    let mut edits = manifest_edits(workspace, member, &version)?;
    edits.push((Changelog::path(member), changelog.released_as(&version)));
    let locks = workspace.git(&["ls-files", "Cargo.lock", "fuzz/Cargo.lock"]).read()?;
    let locks: Vec<PathBuf> = locks.lines().map(|lock| workspace.root.join(lock)).collect();
    let paths: Vec<&PathBuf> = edits.iter().map(|(path, _)| path).chain(&locks).collect();

    println!("{name} {} -> {version}", member.version);
    for path in &paths {
        println!("  {}", workspace.relative(path).display());
    }
    if args.has("--dry-run") {
        println!("Would update these files, commit, and tag {tag}. Nothing was changed.");
        return Ok(());
    }

    let start = workspace.commit("HEAD")?;
    let message = format!("Release {name} {version}");
    let outcome = apply(workspace, &edits, &locks)
        .and_then(|()| {
            workspace.git(&["commit", "--quiet", "-m", &message, "--"]).args(&paths).run()
        })
        .and_then(|()| workspace.git(&["tag", "--annotate", "-m", &message, &tag]).run());
    if let Err(error) = outcome {
        undo(workspace, &start, &paths).with_context(|| format!("cannot undo after: {error:#}"))?;
        return Err(error.context("the release was undone"));
    }
    println!("Tagged {tag}. Check it with `cargo xtask publish {tag}`, then push it.");
    Ok(())
}

fn next_version(current: &Version, level: &str) -> Result<Version> {
    Ok(match level {
        "major" => Version::new(current.major + 1, 0, 0),
        "minor" => Version::new(current.major, current.minor + 1, 0),
        "patch" => Version::new(current.major, current.minor, current.patch + 1),
        "initial" => current.clone(),
        _ => bail!("unknown level {level:?}: choose major, minor, patch or initial"),
    })
}

/// The manifests that give the crate's version or a requirement on it, brought up to `version`.
fn manifest_edits(workspace: &Workspace, member: &Member, version: &Version) -> Result<Vec<Edit>> {
    let mut paths = vec![workspace.root.join("Cargo.toml")];
    paths.extend(workspace.members.iter().map(Member::manifest));
    paths.extend(Some(workspace.root.join(FUZZ_MANIFEST)).filter(|path| path.exists()));

    let mut edits = Vec::new();
    for path in paths {
        let mut manifest = workspace::read_toml(&path)?;
        let before = manifest.to_string();
        if path == member.manifest() {
            set_version(&mut manifest["package"]["version"], version);
        }
        raise_requirements(manifest.as_table_mut(), &member.name, version);
        let after = manifest.to_string();
        if after != before {
            edits.push((path, after));
        }
    }
    Ok(edits)
}

/// Finds the path dependencies on `name` at any depth, which covers every kind of dependency table.
fn raise_requirements(table: &mut dyn TableLike, name: &str, version: &Version) {
    for (key, item) in table.iter_mut() {
        let Some(inner) = item.as_table_like_mut() else { continue };
        let package = inner.get("package").and_then(Item::as_str).unwrap_or(key.get());
        if package != name || !inner.contains_key("path") {
            raise_requirements(inner, name, version);
        } else if let Some(requirement) = inner.get_mut("version") {
            set_version(requirement, version);
        }
    }
}

/// Keeps the spaces and comments around the old value.
fn set_version(item: &mut Item, version: &Version) {
    let mut value = toml_edit::Value::from(version.to_string());
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

fn apply(workspace: &Workspace, edits: &[Edit], locks: &[PathBuf]) -> Result<()> {
    for (path, text) in edits {
        workspace::write(path, text)?;
    }
    for dir in locks.iter().map(PathBuf::as_path).filter_map(Path::parent) {
        workspace.cargo(&["update", "--workspace"]).current_dir(dir).run()?;
    }
    Ok(())
}

/// Goes back to the commit `start`, touching no file but the release's own.
fn undo(workspace: &Workspace, start: &str, paths: &[&PathBuf]) -> Result<()> {
    workspace.git(&["reset", "--quiet", "--soft", start]).run()?;
    workspace.git(&["restore", "--staged", "--worktree", "--"]).args(paths).run()
}
