//! Every writer against kills, failing disks and power cuts.

use anyhow::{Result, ensure};

use crate::command::CommandExt;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "faults",
    about: "Runs every writer through kills, failing disks and power cuts. It needs Linux, root,\n    \
            strace, e2fsprogs and xfsprogs. Each WORD chooses the scenarios that it is part of.",
    operands: &["[WORD]..."],
    flags: &[],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this task needs Linux, for strace and loop devices");
    workspace.cargo(&["run", "--package=surefoot-faults", "--"]).args(&args.operands).run()
}
