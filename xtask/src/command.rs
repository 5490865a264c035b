//! Running other programs, without a shell.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Error, Result, anyhow, ensure};

/// Ways to run a command for which any failure is an error that shows the command.
pub(crate) trait CommandExt {
    /// Announces the command and runs it on this terminal.
    fn run(&mut self) -> Result<()>;

    /// Like `run`, and also hands each line of its standard output to `watch`.
    fn run_watching(&mut self, watch: impl FnMut(&str)) -> Result<()>;

    /// Runs it quietly and returns what it printed, without the last line's end.
    fn read(&mut self) -> Result<String>;

    /// Probes for a tool: whether the command starts and succeeds.
    fn succeeds(&mut self) -> bool;
}

impl CommandExt for Command {
    fn run(&mut self) -> Result<()> {
        let line = show(self);
        eprintln!("$ {line}");
        let status = self.status().map_err(|cause| start_error(self, cause))?;
        ensure!(status.success(), "`{line}` failed ({status})");
        Ok(())
    }

    fn run_watching(&mut self, mut watch: impl FnMut(&str)) -> Result<()> {
        let line = show(self);
        eprintln!("$ {line}");
        let child = self.stdout(Stdio::piped()).spawn();
        let mut child = child.map_err(|cause| start_error(self, cause))?;
        for bytes in BufReader::new(child.stdout.take().context("no pipe")?).split(b'\n') {
            let bytes = bytes?;
            let text = String::from_utf8_lossy(&bytes);
            println!("{text}");
            watch(&text);
        }
        let status = child.wait()?;
        ensure!(status.success(), "`{line}` failed ({status})");
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let line = show(self);
        let output = self.output().map_err(|cause| start_error(self, cause))?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "`{line}` failed ({})\n{complaint}", output.status);
        let text =
            str::from_utf8(&output.stdout).with_context(|| format!("cannot read `{line}`"))?;
        Ok(text.trim_end().to_owned())
    }

    fn succeeds(&mut self) -> bool {
        self.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|end| end.success())
    }
}

/// The Cargo that started this program.
pub(crate) fn cargo() -> Command {
    cargo_at(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// A particular Cargo.
pub(crate) fn cargo_at(program: impl AsRef<OsStr>) -> Command {
    let mut cargo = Command::new(program);
    // `cargo run` describes xtask in these. Build scripts that watch them would run again.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(&name);
        }
    }
    cargo
}

fn start_error(command: &Command, cause: io::Error) -> Error {
    let cause = match cause.kind() {
        ErrorKind::NotFound => anyhow!("install {:?}, or add it to PATH", command.get_program()),
        _ => cause.into(),
    };
    cause.context(format!("cannot start `{}`", show(command)))
}

fn show(command: &Command) -> String {
    let program = Path::new(command.get_program());
    let words = program.file_stem().into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}
