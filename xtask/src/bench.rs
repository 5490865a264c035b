//! Surefoot's speed beside other crates'.

use anyhow::Result;

use crate::command::CommandExt;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "bench",
    about: "Times Surefoot and its peers on the same work. Needs Linux, curl, git, zip, fastmod\n    \
            and 30 GB of disk.",
    operands: &[],
    flags: &[
        ("--case NAME", "Only this case. May be repeated."),
        ("--dir DIR", "Where to put the inputs, instead of the target directory."),
        ("--quick", "Leave out the runs at ten times the size."),
        ("--write", "Rewrite the table and the chart of docs/performance.md."),
    ],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let mut bench = workspace.cargo(&["run", "--release", "--package=surefoot-bench", "--"]);
    // The temporary directory is often in memory, where a sync costs nothing.
    let dir = args.values("--dir").last().map(std::path::absolute).transpose()?;
    bench.arg("--dir").arg(dir.as_ref().unwrap_or(&workspace.target_dir));
    bench.args(args.values("--case").flat_map(|case| ["--case", case]));
    bench.args(args.has("--quick").then_some("--quick"));
    if args.has("--write") {
        bench.args(["--write", "docs/performance.md"]);
    }
    bench.run()
}
