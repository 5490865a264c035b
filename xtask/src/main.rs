//! The workspace's checks and release steps, run as `cargo xtask TASK`.
//!
//! To add a task, write a module with a `TASK` constant, declare it here and list it in [`TASKS`].

mod ci;
mod command;
mod features;
mod task;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::task::Task;
use crate::workspace::Workspace;

const TASKS: &[Task] = &[
    // In the order that the help shows.
    ci::TASK,
];

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let mut words = std::env::args_os().skip(1);
    let Some(name) = words.next() else { bail!("no task given\n\n{}", help()) };
    if name == "help" || name == "--help" || name == "-h" {
        println!("{}", help());
        return Ok(());
    }
    let Some(task) = TASKS.iter().find(|task| name == task.name) else {
        bail!("unknown task {name:?}\n\n{}", help());
    };
    match task.parse(words) {
        Ok(Some(args)) => return (task.run)(&Workspace::find()?, &args),
        Ok(None) => println!("{task}"),
        Err(error) => bail!("{error}\n\n{task}"),
    }
    Ok(())
}

fn help() -> String {
    TASKS.iter().map(Task::to_string).collect::<Vec<_>>().join("\n\n")
}
