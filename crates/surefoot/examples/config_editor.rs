//! Sets a key in a `key = value` file: `config_editor KEY VALUE [FILE]`.
//!
//! The file keeps its comments, encoding, line ends, mode and any link to it, and editors that
//! run at the same time lose none of each other's keys.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use surefoot::PathExt;
use surefoot::dirs::{App, Base};
use surefoot::file::{WriteOptions, replace_with};

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let (key, value, path) = match &args[..] {
        [key, value] => (key, value, App::new("config-editor").place(Base::Config, "settings")?),
        [key, value, file] => (key, value, Path::new(file).expand_tilde()?),
        _ => bail!("usage: config_editor KEY VALUE [FILE]"),
    };
    let Some((key, value)) = key.to_str().zip(value.to_str()) else {
        bail!("KEY and VALUE must be text")
    };
    ensure!(
        !key.contains(['=', '\n', '\r']) && !value.contains(['\n', '\r']),
        "that would not read back"
    );

    WriteOptions::new().private(true).touch(&path)?;
    let changed = replace_with(&path, |text| set(text, key, value))?;
    println!(
        "{}: {}",
        path.contract_tilde().display(),
        if changed { "saved" } else { "unchanged" }
    );
    Ok(())
}

fn set(text: &str, key: &str, value: &str) -> String {
    let setting = format!("{key} = {value}");
    let mut lines: Vec<&str> = text.lines().collect();
    match lines
        .iter()
        .rposition(|line| line.split_once('=').is_some_and(|(name, _)| name.trim() == key))
    {
        Some(index) => lines[index] = &setting,
        None => lines.push(&setting),
    }
    lines.join("\n") + "\n"
}
