//! Every check that needs only Rust and a C compiler, with the quickest first.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::command::CommandExt;
use crate::features::Features;
use crate::task::{Args, Task};
use crate::workspace::{FUZZ_MANIFEST, Member, Workspace};
use crate::{package, tidy};

pub(crate) const TASK: Task = Task {
    name: "ci",
    about: "Checks formatting, lints, docs and the repository's rules, and runs the tests.",
    operands: &[],
    flags: &[("--tests-only", "Only test the published crates, as on the minimum Rust.")],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let features = Features::for_this_machine();
    if args.has("--tests-only") {
        return test(workspace, features, workspace.published());
    }
    workspace.cargo(&["fmt", "--all", "--check", "--", package::PROGRAM]).run()?;
    tidy::check(workspace)?;
    lint(workspace, features)?;
    lint_fuzz_targets(workspace)?;
    document(workspace, features)?;
    test(workspace, features, &workspace.members)?;
    tour(workspace, features)
}

fn tour(workspace: &Workspace, features: Features) -> Result<()> {
    // With the tests' features, so that nothing is built again.
    let mut tour = workspace.cargo(&["run", "--quiet", "--example=tour"]);
    tour.args(Some("--all-features").filter(|_| features == Features::All));
    // Where it finds nothing to work on, it makes up a file and still succeeds.
    let mut used_docs = false;
    tour.run_watching(|line| used_docs |= line.contains(".md\""))?;
    ensure!(used_docs, "the tour showed none of the docs");
    Ok(())
}

fn lint(workspace: &Workspace, features: Features) -> Result<()> {
    let clippy = || workspace.cargo(&["clippy"]);
    deny_warnings(clippy().arg("--all-targets").args(features.select(&workspace.members)))?;
    // Alone and without its tests, so that nothing else turns on a feature that it forgot.
    for member in workspace.published() {
        deny_warnings(clippy().args(["--package", &member.name, "--no-default-features"]))?;
        let chosen = features.of(member);
        if chosen.contains(&"default") {
            deny_warnings(clippy().args(["--package", &member.name]))?;
        }
        if !chosen.is_empty() {
            deny_warnings(clippy().args(features.select([member])))?;
        }
    }
    match without_features(workspace) {
        Some(selection) => deny_warnings(clippy().arg("--all-targets").args(selection)),
        None => Ok(()),
    }
}

fn lint_fuzz_targets(workspace: &Workspace) -> Result<()> {
    if !workspace.root.join(FUZZ_MANIFEST).try_exists()? {
        return Ok(());
    }
    workspace.cargo(&["fmt", "--check", "--manifest-path", FUZZ_MANIFEST]).run()?;
    let mut clippy =
        workspace.cargo(&["clippy", "--all-targets", "--manifest-path", FUZZ_MANIFEST]);
    clippy.arg("--target-dir").arg(&workspace.target_dir);
    // Naming a ready-made libFuzzer spares the C++ build. Nothing is linked, so it need not exist.
    // The manifest stands in for it because Cargo rebuilds whatever watches a missing file.
    deny_warnings(clippy.env("CUSTOM_LIBFUZZER_PATH", workspace.root.join(FUZZ_MANIFEST)))
}

fn document(workspace: &Workspace, features: Features) -> Result<()> {
    let mut doc = workspace.cargo(&["doc", "--no-deps"]);
    doc.args(features.select(&workspace.members)).env("RUSTDOCFLAGS", "-D warnings").run()
}

fn test<'a>(
    workspace: &Workspace,
    features: Features,
    members: impl IntoIterator<Item = &'a Member>,
) -> Result<()> {
    workspace.cargo(&["test", "--no-fail-fast"]).args(features.select(members)).run()?;
    // rustls outweighs native-tls, so the latter needs a run of its own.
    for member in workspace.published() {
        if ["rustls", "native-tls"].iter().all(|tls| features.of(member).contains(tls)) {
            let selection = Features::AllBut("rustls").select([member]);
            workspace.cargo(&["test", "--tests"]).args(selection).run()?;
        }
    }
    match without_features(workspace) {
        Some(selection) => workspace.cargo(&["test", "--doc"]).args(selection).run(),
        None => Ok(()),
    }
}

/// Selects the published crates that have features, if there are any, with all of them off.
fn without_features(workspace: &Workspace) -> Option<Vec<String>> {
    let members = workspace.published().filter(|member| !Features::All.of(member).is_empty());
    let mut args: Vec<_> = members.map(|member| format!("--package={}", member.name)).collect();
    args.push("--no-default-features".to_owned());
    (args.len() > 1).then_some(args)
}

/// Runs a `cargo clippy` command, failing on any warning.
pub(crate) fn deny_warnings(clippy: &mut Command) -> Result<()> {
    clippy.args(["--", "-D", "warnings"]).run()
}
