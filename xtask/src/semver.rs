//! Comparing the public API with that of another revision.

use anyhow::{Context, Result, ensure};

use crate::command::CommandExt;
use crate::features::Features;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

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
        // No version number excuses a break, so every change is judged as a minor release.
        let mut check = workspace.cargo(&["semver-checks", "--release-type=minor", "-p", name]);
        check
            .arg("--baseline-root")
            .arg(&baseline.member(name)?.dir)
            .arg("--only-explicit-features");
        for (side, workspace) in [("baseline", &baseline), ("current", workspace)] {
            let chosen = features.of(workspace.member(name)?);
            check.args(chosen.iter().map(|feature| format!("--{side}-features={feature}")));
        }
        if let Err(error) = check.run() {
            eprintln!("{error:#}");
            failed.push(name);
        }
    }
    ensure!(failed.is_empty(), "the check against {revision} failed for {}", failed.join(", "));
    println!("Crates that keep the API of {revision}: {}", names.len());
    Ok(())
}
