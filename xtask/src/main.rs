//! The workspace's checks and release steps, run as `cargo xtask TASK`.
//!
//! To add a task, write a module with a `TASK` constant, declare it here and list it in [`TASKS`].

mod bench;
mod changelog;
mod ci;
mod command;
mod consumer;
mod cross;
mod faults;
mod features;
mod fuzz;
mod git;
mod interop;
mod layering;
mod lint;
mod metadata;
mod package;
mod publish;
mod release;
mod semver;
mod task;
mod tidy;
mod wine;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::task::Task;
use crate::workspace::Workspace;

const TASKS: &[Task] = &[
    // In the order that the help shows.
    ci::TASK,
    interop::TASK,
    faults::TASK,
    tidy::TASK,
    cross::TASK,
    fuzz::TASK,
    bench::TASK,
    package::TASK,
    semver::TASK,
    release::TASK,
    publish::TASK,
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
        Ok(Some(args)) => return (task.run)(&Workspace::around(".".as_ref())?, &args),
        Ok(None) => println!("{task}"),
        Err(error) => bail!("{error}\n\n{task}"),
    }
    Ok(())
}

fn help() -> String {
    TASKS.iter().map(Task::to_string).collect::<Vec<_>>().join("\n\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<task::Args> {
        let mut words = line.split(' ');
        let name = words.next().unwrap();
        let task = TASKS.iter().find(|task| task.name == name).expect(line);
        Ok(task.parse(words.map(Into::into))?.expect(line))
    }

    /// Scripts depend on these: add lines, and never remove one.
    #[test]
    fn released_command_lines_are_understood() {
        for line in [
            "ci",
            "ci --tests-only",
            "faults",
            "faults copy_dir fetch",
            "faults merge --check close --on sshfs --write",
            "tidy",
            "fuzz paths --seconds 1",
            "bench --case a --dir b --quick --write",
            "cross",
            "cross windows --package a --package=b",
            "package",
            "semver main",
            "semver main --package a",
            "release a patch --dry-run",
            "publish a-v1.0.0 --upload",
        ] {
            parse(line).expect(line);
        }
    }

    #[test]
    fn an_option_gathers_its_values() {
        let args = parse("cross --package a macos --package=b").unwrap();
        assert_eq!(args.operands, ["macos"]);
        assert_eq!(args.values("--package").collect::<Vec<_>>(), ["a", "b"]);
    }

    #[test]
    fn a_mistaken_command_line_is_refused() {
        for (line, complaint) in [
            ("release a patch --dryrun", "unknown flag --dryrun"),
            ("release a patch -n", "unknown flag -n"),
            ("release a", "missing LEVEL"),
            ("ci now", "unexpected argument"),
            ("publish a-v1.0.0 --upload=no", "unexpected argument"),
            ("cross --package", "missing argument"),
        ] {
            let error = parse(line).unwrap_err().to_string();
            assert!(error.contains(complaint), "{line}: {error}");
        }
    }
}
