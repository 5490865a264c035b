//! surefoot-fetch against real servers and proxies.

use anyhow::Result;

use crate::command::CommandExt;
use crate::features::Features;
use crate::lint::deny_warnings;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "interop",
    about: "Tests surefoot-fetch with each TLS library. Needs nginx, tinyproxy, microsocks, strace.",
    operands: &[],
    flags: &[],
    run,
};

const SUITE: [&str; 2] = ["--package=surefoot-fetch", "--test=interop"];

fn run(workspace: &Workspace, _args: &Args) -> Result<()> {
    // `ci` does not see this suite.
    deny_warnings(workspace.cargo(&["clippy"]).args(SUITE))?;
    workspace.cargo(&["test"]).args(SUITE).run()?;
    workspace.cargo(&["test", "--features=http2"]).args(SUITE).run()?;
    if Features::for_this_machine() == Features::All {
        let native = ["test", "--no-default-features", "--features=native-tls,http2"];
        workspace.cargo(&native).args(SUITE).run()?;
    }
    Ok(())
}
