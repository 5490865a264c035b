//! Checking a tagged release, and uploading it after the siblings that it needs.

use anyhow::{Context, Result, bail, ensure};
use semver::Version;

use crate::changelog::Changelog;
use crate::command::CommandExt;
use crate::consumer::Consumer;
use crate::package::{self, REGISTRY};
use crate::task::{Args, Task};
use crate::workspace::{Member, Workspace};

pub(crate) const TASK: Task = Task {
    name: "publish",
    about: "Checks that tag, manifest and changelog agree, then packages and verifies the crate.",
    operands: &["TAG"],
    flags: &[("--upload", "Upload it to crates.io, after any siblings that it needs there.")],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let tag = &args.operands[0];
    let (name, version) = split_tag(tag).with_context(|| format!("{tag:?} is not CRATE-vX.Y.Z"))?;
    let member = workspace.published_member(name)?;
    let actual = &member.version;
    ensure!(version == *actual, "the tag says {version}, but the manifest of {name} says {actual}");
    workspace.ensure_committed()?;
    ensure_released(workspace, member)?;

    let order = dependency_order(workspace, member)?;
    if args.has("--upload") {
        // The root manifest is part of what is packaged, so the crate's own files are not enough.
        let is_at_tag = workspace.commit("HEAD")? == workspace.commit(&format!("tags/{tag}"))?;
        ensure!(is_at_tag, "check out {tag} to upload it");
        return upload(workspace, &order);
    }

    verify(workspace, &order)?;
    println!("Verified, in the order of upload:");
    for member in order {
        println!("  {} {}", member.name, member.version);
        if let Err(error) = ensure_released(workspace, member) {
            println!("    note: this must already be on crates.io, since {error:#}");
        }
    }
    println!("Nothing was uploaded: that takes --upload.");
    Ok(())
}

fn split_tag(tag: &str) -> Option<(&str, Version)> {
    tag.match_indices("-v").find_map(|(at, _)| Some((&tag[..at], tag[at + 2..].parse().ok()?)))
}

/// Checks that the crate's files are those of a tagged release, described in its changelog.
fn ensure_released(workspace: &Workspace, member: &Member) -> Result<()> {
    let Member { name, version, .. } = member;
    let tag = member.tag(version);
    ensure!(workspace.has_tag(&tag)?, "there is no tag {tag}");
    let is_logged = Changelog::of(member)?.latest_release.as_ref() == Some(version);
    ensure!(is_logged, "the newest release in the changelog of {name} is not {version}");
    let mut diff = workspace.git(&["diff", "--name-only", &format!("tags/{tag}"), "HEAD", "--"]);
    ensure!(diff.arg(&member.dir).read()?.is_empty(), "{name} has changed since {tag}");
    Ok(())
}

/// `member` and every sibling under it, each after those that it needs.
fn dependency_order<'a>(workspace: &'a Workspace, member: &'a Member) -> Result<Vec<&'a Member>> {
    let mut order: Vec<&Member> = Vec::new();
    let mut trail = vec![member];
    let holds =
        |list: &[&Member], member: &Member| list.iter().any(|other| other.name == member.name);
    while let Some(&current) = trail.last() {
        match workspace.dependencies(current).find(|needed| !holds(&order, needed)) {
            Some(needed) if holds(&trail, needed) => bail!("{} depends on itself", needed.name),
            Some(needed) => trail.push(workspace.published_member(&needed.name)?),
            None => order.extend(trail.pop()),
        }
    }
    Ok(order)
}

/// Builds the crates from their packages alone.
fn verify(workspace: &Workspace, members: &[&Member]) -> Result<()> {
    let consumer = Consumer::new(workspace, "fn main() {}\n")?;
    consumer.use_packages(&package::build(workspace, members, consumer.dir())?)?;
    consumer.cargo("check").run()
}

/// Uploads what crates.io lacks, so that a run that was cut short can be repeated.
fn upload(workspace: &Workspace, order: &[&Member]) -> Result<()> {
    let mut missing = Vec::new();
    for &member in order {
        if is_uploaded(workspace, member)? {
            println!("{} {} is already on crates.io", member.name, member.version);
        } else {
            let name = &member.name;
            ensure_released(workspace, member).with_context(|| format!("release {name} first"))?;
            missing.push(member);
        }
    }
    if !missing.is_empty() {
        // An upload cannot be taken back, so none starts until all are known to build.
        verify(workspace, order)?;
    }
    missing.iter().try_for_each(|member| {
        workspace.cargo(&["publish", "--locked", REGISTRY, "--package", &member.name]).run()
    })
}

fn is_uploaded(workspace: &Workspace, member: &Member) -> Result<bool> {
    let spec = format!("{}@{}", member.name, member.version);
    match workspace.cargo(&["info", REGISTRY, &spec]).read() {
        Ok(_) => Ok(true),
        Err(error) if error.to_string().contains(&format!("could not find `{spec}`")) => Ok(false),
        Err(error) => Err(error.context(format!("cannot tell whether {spec} is on crates.io"))),
    }
}
