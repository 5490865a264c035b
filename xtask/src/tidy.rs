//! The repository's own rules, which take no build to check.

use anyhow::{Result, ensure};

use crate::task::Task;
use crate::workspace::Workspace;
use crate::{layering, metadata};

pub(crate) const TASK: Task = Task {
    name: "tidy",
    about: "Checks the layering, and that each crate is ready for a registry. Part of `ci`.",
    operands: &[],
    flags: &[],
    run: |workspace, _| check(workspace),
};

/// Fails with every problem at once.
pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let mut report = String::new();
    for member in workspace.published() {
        let mut problems = metadata::problems(workspace, member)?;
        problems.extend(layering::problems(workspace, member)?);
        report.extend(problems.iter().map(|problem| format!("\n  {}: {problem}", member.name)));
    }
    ensure!(report.is_empty(), "the repository's rules are broken:{report}");
    println!("Crates that keep the repository's rules: {}", workspace.published().count());
    Ok(())
}
