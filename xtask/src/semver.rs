//! Comparing the public API with that of another revision.

use anyhow::{Context, Result, ensure};

use crate::command::CommandExt;
use crate::features::Features;
use crate::task::{Args, Task};
use crate::workspace::{Member, Workspace};

pub(crate) const TASK: Task = Task {
    name: "semver",
    about: "Fails if a program written against the revision REV could stop compiling.",
    operands: &["REV"],
    flags: &[("--package CRATE", "Check only this crate. May be repeated.")],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let revision = &args.operands[0];
    let commit = workspace.commit(revision)?;
    let scratch = tempfile::tempdir().context("cannot make a temporary directory")?;
    let copy = scratch.path();
    workspace.git(&["clone", "--quiet", "--shared", "--no-checkout", "."]).arg(copy).read()?;
    workspace.git(&["checkout", "--quiet", "--detach", &commit]).current_dir(copy).read()?;
    let baseline = Workspace::around(copy)?;

    // The old revision says which crates to check: a new one has no API to keep.
    let mut names: Vec<&str> = args.values("--package").collect();
    for name in &names {
        baseline.published_member(name).with_context(|| format!("at {revision}"))?;
    }
    if names.is_empty() {
        names.extend(baseline.published().map(|member| member.name.as_str()));
    }
    for name in &names {
        workspace.published_member(name).with_context(|| format!("{name} has been withdrawn"))?;
    }
    ensure!(
        workspace.cargo(&["semver-checks", "--version"]).succeeds(),
        "cargo-semver-checks is missing: run `cargo install --locked cargo-semver-checks`"
    );

    let features = Features::for_this_machine();
    let mut failed = Vec::new();
    for &name in &names {
        let old = baseline.member(name)?;
        for selection in selections(features, old, workspace.member(name)?) {
            // No version number excuses a break, so every change is judged as a minor release.
            let mut check = workspace.cargo(&["semver-checks", "--release-type=minor", "-p", name]);
            if let Err(error) = check.arg("--baseline-root").arg(&old.dir).args(selection).run() {
                eprintln!("{error:#}");
                failed.push(name);
                break;
            }
        }
    }
    ensure!(failed.is_empty(), "the check against {revision} failed for {}", failed.join(", "));
    println!("Crates that keep the API of {revision}: {}", names.len());
    Ok(())
}

/// The feature arguments of each comparison. Only the one without features can see that an item
/// has moved behind a feature.
fn selections(features: Features, old: &Member, new: &Member) -> Vec<Vec<String>> {
    let none = vec!["--only-explicit-features".to_owned()];
    let mut all = none.clone();
    for (side, member) in [("baseline", old), ("current", new)] {
        all.extend(features.of(member).iter().map(|name| format!("--{side}-features={name}")));
    }
    let mut selections = vec![all, none];
    selections.dedup();
    selections
}
