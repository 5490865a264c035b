//! Runs every writer through kills, failing disks and power cuts: `cargo xtask faults`.
//!
//! `scenarios` says what each writer must leave on disk, `checks` has a file for each kind of
//! fault, and `rig` has the disks, the tracer and the judge that they share.

#[cfg(target_os = "linux")]
mod checks;
#[cfg(target_os = "linux")]
mod rig;
#[cfg(target_os = "linux")]
mod scenarios;

use std::process::ExitCode;

#[cfg(target_os = "linux")]
fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match args.as_slice() {
        [flag, name, durable] if flag == rig::writer::FLAG => rig::writer::main(name, durable),
        words => checks::run(words),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

#[cfg(not(target_os = "linux"))]
fn main() -> ExitCode {
    eprintln!("error: the fault tests need Linux, for strace and loop devices");
    ExitCode::FAILURE
}
