//! Every check that needs only Rust and a C compiler, with the quickest first.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::command::CommandExt;
use crate::features::{Features, without_features};
use crate::task::{Args, Task};
use crate::workspace::{FUZZ_MANIFEST, Member, Workspace};
use crate::{lint, package, tidy};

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
    check_format(workspace)?;
    tidy::check(workspace)?;
    let members: Vec<_> = workspace.members.iter().collect();
    lint::run(workspace, &members, features, &|| clippy(workspace))?;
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

fn check_format(workspace: &Workspace) -> Result<()> {
    workspace.cargo(&["fmt", "--all", "--check", "--", package::PROGRAM]).run()?;
    if workspace.root.join(FUZZ_MANIFEST).try_exists()? {
        workspace.cargo(&["fmt", "--check", "--manifest-path", FUZZ_MANIFEST]).run()?;
    }
    Ok(())
}

fn clippy(workspace: &Workspace) -> Command {
    let mut clippy = workspace.cargo(&["clippy"]);
    // The fuzz targets would otherwise have a directory of their own.
    clippy.arg("--target-dir").arg(&workspace.target_dir);
    clippy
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
    match without_features(&workspace.members) {
        Some(selection) => workspace.cargo(&["test", "--doc"]).args(selection).run(),
        None => Ok(()),
    }
}
