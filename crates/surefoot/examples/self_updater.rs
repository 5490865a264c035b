//! Replaces itself with a download, and goes back if that does not run: `self_updater URL SHA256`.
//!
//! An interrupted download resumes on the next run.

use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail};
use surefoot::PathExt;
use surefoot::fetch::Fetch;
use surefoot::process::{Output, Process};

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match &args[..] {
        [flag] if flag == "--version" => println!("{}", env!("CARGO_PKG_VERSION")),
        [url, sha256] => update(url, sha256)?,
        _ => bail!("usage: self_updater URL SHA256 | --version"),
    }
    Ok(())
}

fn update(url: &str, sha256: &str) -> Result<()> {
    let program = surefoot::dirs::program_path()?;
    let backup = program.back_up()?;
    match Fetch::new(url).sha256(sha256).replace(&program) {
        Ok(fetched) if fetched.was_up_to_date() => println!("already up to date"),
        Ok(_) => {
            let mut command = Command::new(&program);
            command.arg("--version");
            match Process::new(command)
                .timeout(Duration::from_secs(10))
                .capture()
                .and_then(Output::check)
            {
                Ok(output) => print!("now at {}", String::from_utf8_lossy(output.stdout())),
                Err(error) => {
                    backup.restore()?;
                    bail!("went back to the old version: {error}");
                }
            }
        }
        Err(error) => {
            backup.discard()?;
            return Err(error.into());
        }
    }
    Ok(backup.discard()?)
}
