//! Fuzzing the parsers.

use anyhow::Result;

use crate::command::CommandExt;
use crate::task::{Args, Task};
use crate::workspace::Workspace;

pub(crate) const TASK: Task = Task {
    name: "fuzz",
    about: "Runs each fuzz target for a while. Needs cargo-fuzz and a C++ compiler.",
    operands: &["[TARGET]"],
    flags: &[("--seconds N", "How long to run each target. The default is 180.")],
    run,
};

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let all = workspace.cargo(&["fuzz", "list"]).read()?;
    let chosen = args.operands.first().map_or(&*all, String::as_str);
    let time = format!("-max_total_time={}", args.values("--seconds").last().unwrap_or("180"));
    // The parsers are safe code, and without a sanitizer stable Rust will do.
    chosen.lines().try_for_each(|target| {
        workspace
            .cargo(&["fuzz", "run", "--sanitizer=none", target, "--", &time, "-timeout=10"])
            .run()
    })
}
