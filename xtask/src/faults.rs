//! Every writer against kills, failing disks and power cuts.

use anyhow::{Result, ensure};

use crate::command::CommandExt;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "faults",
    about: "Runs every writer through kills, failing disks and power cuts, and on many kinds of\n    \
            filesystem. It needs Linux, root, and the packages that .ci/run lists for it. Each\n    \
            WORD chooses the scenarios and cases that it is part of.",
    operands: &["[WORD]..."],
    flags: &[
        ("--check WORD", "Only the checks with this in their titles. May be repeated."),
        ("--on FILESYSTEM", "Only this filesystem, such as sshfs. May be repeated."),
        ("--write", "Rewrite the tables of docs/guarantees.md that were run in full."),
    ],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this task needs Linux, for strace and loop devices");
    let mut faults = workspace.cargo(&["run", "--package=surefoot-faults", "--"]);
    for option in ["--check", "--on"] {
        faults.args(args.values(option).flat_map(|value| [option, value]));
    }
    faults.args(args.has("--write").then_some("--write")).args(&args.operands).run()
}
