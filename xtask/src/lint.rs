//! The lints, which `ci` runs for this machine and `cross` for other systems.

use std::process::Command;

use anyhow::Result;

use crate::command::CommandExt;
use crate::features::{Features, without_features};
use crate::workspace::{FUZZ_MANIFEST, Member, Workspace};

/// Lints `members`, and the fuzz targets too if those are all the members. `clippy` makes a
/// `cargo clippy` command for the system in question.
pub(crate) fn run(
    workspace: &Workspace,
    members: &[&Member],
    features: Features,
    clippy: &dyn Fn() -> Command,
) -> Result<()> {
    deny_warnings(clippy().arg("--all-targets").args(features.select(members.iter().copied())))?;
    // Alone and without its tests, so that nothing else turns on a feature that it forgot.
    for &member in members.iter().filter(|member| member.is_published()) {
        deny_warnings(clippy().args(["--package", &member.name, "--no-default-features"]))?;
        let chosen = features.of(member);
        if chosen.contains(&"default") {
            deny_warnings(clippy().args(["--package", &member.name]))?;
        }
        if !chosen.is_empty() {
            deny_warnings(clippy().args(features.select([member])))?;
        }
    }
    if let Some(selection) = without_features(members.iter().copied()) {
        deny_warnings(clippy().arg("--all-targets").args(selection))?;
    }
    if members.len() == workspace.members.len() {
        fuzz_targets(workspace, clippy())
    } else {
        Ok(())
    }
}

fn fuzz_targets(workspace: &Workspace, mut clippy: Command) -> Result<()> {
    let manifest = workspace.root.join(FUZZ_MANIFEST);
    if !manifest.try_exists()? {
        return Ok(());
    }
    clippy.args(["--all-targets", "--manifest-path", FUZZ_MANIFEST]);
    // Naming a ready-made libFuzzer spares the C++ build. Nothing is linked, so it need not exist.
    // The manifest stands in for it because Cargo rebuilds whatever watches a missing file.
    deny_warnings(clippy.env("CUSTOM_LIBFUZZER_PATH", manifest))
}

/// Runs a `cargo clippy` command, failing on any warning.
pub(crate) fn deny_warnings(clippy: &mut Command) -> Result<()> {
    clippy.args(["--", "-D", "warnings"]).run()
}
