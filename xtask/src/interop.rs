//! surefoot-fetch against a real server.

use anyhow::Result;

use crate::ci::deny_warnings;
use crate::command::CommandExt;
use crate::features::Features;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "interop",
    about: "Tests surefoot-fetch with each TLS library against nginx, which must be installed.",
    operands: &[],
    flags: &[],
    run,
};

const SUITE: [&str; 2] = ["--package=surefoot-fetch", "--test=nginx"];

fn run(workspace: &Workspace, _args: &Args) -> Result<()> {
    // `ci` does not see this suite.
    deny_warnings(workspace.cargo(&["clippy"]).args(SUITE))?;
    workspace.cargo(&["test"]).args(SUITE).run()?;
    if Features::for_this_machine() == Features::All {
        let native = ["test", "--no-default-features", "--features=native-tls"];
        workspace.cargo(&native).args(SUITE).run()?;
    }
    Ok(())
}
