//! A user's program, which `cargo xtask package` runs in a temporary directory.

use std::error::Error;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use surefoot_io::ByteSize;
use surefoot_process::Process;
use surefoot_tree::Walk;

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(word) = env::args().nth(1) {
        print!("{word}");
        return Ok(());
    }

    assert_eq!(surefoot_path::Style::Posix.clean("a//b/../c"), "a/c");
    assert_eq!("1536".parse::<ByteSize>()?.to_string(), "1.50K");
    assert!(surefoot_dirs::config_dir()?.is_absolute());

    let dir = surefoot_excl::mk_excl_dir(".", "work", 0o700)?;
    let _lock = surefoot_lock::Lock::exclusive("lock")?;
    let notes = dir.join("notes.txt");
    surefoot_file::overwrite(&notes, "one\ntwo\n")?;
    assert_eq!(surefoot_file::replace_regex(&notes, "t(w)o", "$1")?, 1);
    assert_eq!(surefoot::file::tail(&notes, 1)?, ["w"]);

    let newer = surefoot_excl::Excl::new(&notes).write("three\n")?;
    assert!(newer.ends_with("notes-1.txt"));
    surefoot_fetch::replace_from_file(&newer, &notes)?;
    assert_eq!(fs::read_to_string(&notes)?, "three\n");

    surefoot_tree::copy_dir(&dir, "copy")?;
    assert_eq!(Walk::new("copy").into_iter().collect::<Result<Vec<_>, _>>()?.len(), 3);
    surefoot_tree::remove_all("copy")?;

    // Two blocks of zeros are an empty tar.
    fs::write("empty.tar", [0; 1024])?;
    assert_eq!(surefoot_archive::unpack("empty.tar", "unpacked")?.entries(), 0);
    fs::remove_dir("unpacked")?;

    let mut echo = Command::new(env::current_exe()?);
    echo.arg("hello");
    let output = Process::new(echo).timeout(Duration::from_secs(60)).capture()?;
    assert_eq!(output.stdout(), b"hello");
    Ok(())
}
