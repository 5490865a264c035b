//! The program that wrote the directory `0.1.0`. It is kept to show what each fixture holds.
//!
//! It was built as a package of its own against the first release (commit 5496fda), with the
//! feature `serde` and with serde_json, and run on Linux with that directory as its argument.
//! Never make the fixtures again with a later build: add new ones beside them.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::{env, fs};

use surefoot::file::{AtomicFile, back_up, overwrite, preserve};
use surefoot::path::RelPath;
use surefoot::process::{Multipart, Process};

type Result = std::result::Result<(), Box<dyn std::error::Error>>;

fn main() -> Result {
    let argument = env::args().nth(1).ok_or("name a directory")?;
    if argument == "--be-killed" {
        return write_until_killed();
    }
    env::set_current_dir(argument)?;
    for dir in ["multipart", "backups", "staged"] {
        fs::create_dir(dir)?;
    }
    multipart()?;
    rel_paths()?;
    backups()?;
    staged()
}

fn multipart() -> Result {
    let mut command = Command::new("sh");
    command.args(["-c", "echo one; echo two; printf warning >&2; exit 3"]);
    let output = Process::new(command).capture()?;
    fs::write("multipart/output.txt", Multipart::try_from(output)?.to_string())?;

    let mut parts = Multipart::new();
    parts.insert("empty", "")?;
    parts.insert("two words", "CRLF\r\nand CR\r")?;
    parts.insert("nested", "==part0== inner\nvalue\n==part0== break")?;
    parts.insert("日本語", "\n\né\n")?;
    fs::write("multipart/awkward.txt", parts.to_string())?;

    let mut parts = Multipart::delimited_by("END")?;
    parts.insert("host", "fir")?;
    Ok(fs::write("multipart/delimited.txt", parts.to_string())?)
}

fn rel_paths() -> Result {
    let paths =
        ["", "docs/./img/../intro.md", "a b/日本語.txt", r"back\slash", "c:/nul", "..a/\"\n"];
    let paths: Vec<RelPath> =
        paths.into_iter().map(RelPath::new).collect::<std::result::Result<_, _>>()?;
    Ok(fs::write("rel_paths.json", serde_json::to_string(&paths)?)?)
}

/// Runs within one second, so that the later backups of `notes.txt` are numbered.
fn backups() -> Result {
    for text in ["first\n", "second\n", "third\n"] {
        overwrite("backups/notes.txt", text)?;
        back_up("backups/notes.txt")?.keep();
    }
    overwrite("backups/notes.txt", "current\n")?;

    fs::create_dir_all("backups/site/css")?;
    overwrite("backups/site/index.html", "home\n")?;
    overwrite("backups/site/css/main.css", "style\n")?;
    preserve("backups/site")?.ok_or("no site")?.keep();
    Ok(())
}

fn staged() -> Result {
    overwrite("staged/config.toml", "old = true\n")?;
    let mut writer = Command::new(env::current_exe()?);
    let mut writer =
        writer.arg("--be-killed").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    writer.stdout.take().ok_or("no pipe")?.read_exact(&mut [0])?;
    writer.kill()?;
    writer.wait()?;
    Ok(())
}

fn write_until_killed() -> Result {
    let mut file = AtomicFile::create("staged/config.toml")?;
    file.write_all(b"new = tr")?;
    file.flush()?;
    println!();
    io::stdin().read_exact(&mut [0])?;
    Ok(file.commit()?)
}
