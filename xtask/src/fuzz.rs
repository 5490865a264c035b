//! Fuzzing the parsers.

use anyhow::{Context, Result, ensure};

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
    let seconds = args.values("--seconds").last().unwrap_or("180");
    let seconds: u32 =
        seconds.parse().with_context(|| format!("--seconds takes a number, not {seconds:?}"))?;
    ensure!(
        workspace.cargo(&["fuzz", "--version"]).succeeds(),
        "cargo-fuzz is missing: run `cargo install --locked cargo-fuzz`"
    );
    let all = workspace.cargo(&["fuzz", "list"]).read()?;
    if let Some(name) = args.operands.first() {
        let known: Vec<&str> = all.lines().collect();
        ensure!(
            known.contains(&&**name),
            "unknown target {name:?}: choose from {}",
            known.join(", ")
        );
    }
    let chosen = args.operands.first().map_or(&*all, String::as_str);
    let time = format!("-max_total_time={seconds}");
    // The parsers are safe code, and without a sanitizer stable Rust will do.
    chosen.lines().try_for_each(|target| {
        workspace
            .cargo(&["fuzz", "run", "--sanitizer=none", target, "--", &time, "-timeout=10"])
            .run()
    })
}
