//! surefoot-fetch against real servers and proxies, and surefoot-archive against real archivers.

use anyhow::Result;

use crate::command::CommandExt;
use crate::features::Features;
use crate::lint::deny_warnings;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "interop",
    about: "Tests downloads and archives against real programs, which .ci/run lists.",
    operands: &[],
    flags: &[],
    run,
};

const SUITE: [&str; 2] = ["--package=surefoot-fetch", "--test=interop"];
const ARCHIVES: [&str; 3] = ["--package=surefoot-archive", "--test=interop", "--all-features"];

fn run(workspace: &Workspace, _args: &Args) -> Result<()> {
    // `ci` does not see these suites.
    deny_warnings(workspace.cargo(&["clippy"]).args(ARCHIVES))?;
    workspace.cargo(&["test"]).args(ARCHIVES).args(["--", "--show-output"]).run()?;
    deny_warnings(workspace.cargo(&["clippy"]).args(SUITE))?;
    workspace.cargo(&["test"]).args(SUITE).run()?;
    workspace.cargo(&["test", "--features=http2"]).args(SUITE).run()?;
    if Features::for_this_machine() == Features::All {
        let native = ["test", "--no-default-features", "--features=native-tls,http2"];
        workspace.cargo(&native).args(SUITE).run()?;
    }
    Ok(())
}
