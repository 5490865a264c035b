//! Runs every writer through kills, failing disks and power cuts: `cargo xtask faults`.
//!
//! `scenarios` says what each writer must leave on disk, `checks` has a file for each kind of
//! fault, and `rig` has the disks, the tracer and the judge that they share.

#[cfg(target_os = "linux")]
mod checks;
#[cfg(target_os = "linux")]
mod choice;
#[cfg(target_os = "linux")]
mod page;
#[cfg(target_os = "linux")]
mod rig;
#[cfg(target_os = "linux")]
mod scenarios;

use std::process::ExitCode;

#[cfg(target_os = "linux")]
fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    run(&args).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

#[cfg(target_os = "linux")]
fn run(args: &[String]) -> anyhow::Result<ExitCode> {
    use rig::{namespace, writer};
    use rustix::fs::Mode;

    rustix::process::umask(Mode::WGRP | Mode::WOTH);
    match args {
        [flag, name, durable, root] if flag == writer::FLAG => writer::main(name, durable, root)?,
        [flag, args @ ..] if flag == namespace::FLAG => {
            namespace::settle_in()?;
            checks::run(&choice::Choice::parse(args)?)?;
        }
        args => {
            checks::check_machine()?;
            if !namespace::run_isolated(args)?.success() {
                return Ok(ExitCode::FAILURE);
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

#[cfg(not(target_os = "linux"))]
fn main() -> ExitCode {
    eprintln!("error: the fault tests need Linux, for strace and loop devices");
    ExitCode::FAILURE
}
