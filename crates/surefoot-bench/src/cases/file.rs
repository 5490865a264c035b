//! Reading and writing one file.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use atomic_write_file::AtomicWriteFile;
use bstr::io::BufReadExt;
use rev_lines::RevLines;

use super::{Case, Memory, digest, digest_file};
use crate::inputs::{Inputs, numbered};
use crate::measure::Stopwatch;

pub(super) const LINES: Case = Case {
    name: "lines",
    work: "Every line of a 190 MB log as `&str`",
    peer: "bstr and `from_utf8`",
    target: 0.75,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        let (log, mut sum) = (inputs.log(190)?, 0);
        watch.time(|| {
            let mut lines = surefoot_file::Lines::open(log)?;
            while let Some(line) = lines.next_line()? {
                sum = tally(sum, line);
            }
            Ok(sum)
        })
    },
    theirs: |inputs, watch| {
        let (log, mut sum) = (inputs.log(190)?, 0);
        watch.time(|| {
            // The same buffer size as ours.
            BufReader::with_capacity(64 << 10, File::open(log)?).for_byte_line(|line| {
                sum = tally(sum, str::from_utf8(line).map_err(io::Error::other)?);
                Ok(true)
            })
        })?;
        Ok(sum)
    },
};

/// A digest that is cheap enough to take while being timed.
fn tally(sum: u64, line: &str) -> u64 {
    sum.wrapping_mul(31)
        .wrapping_add(line.len() as u64 ^ u64::from(line.bytes().last().unwrap_or(0)))
}

pub(super) const TAIL: Case = Case {
    name: "tail",
    work: "Its last 200,000 lines, in a new process",
    peer: "rev_lines",
    target: 0.5,
    memory: Memory::Fresh,
    ours: |inputs, watch| {
        let log = inputs.log(190)?;
        Ok(digest(watch.time(|| surefoot_file::tail(log, 200_000 * inputs.scale))?))
    },
    theirs: |inputs, watch| {
        let log = File::open(inputs.log(190)?)?;
        let last = RevLines::new(log).take(200_000 * inputs.scale);
        let mut lines = watch.time(|| last.collect::<Result<Vec<String>, _>>())?;
        lines.reverse();
        Ok(digest(lines))
    },
};

const PATTERN: &str = r"user=(\d+)";
const REPLACEMENT: &str = "uid:${1}";

pub(super) const REPLACE: Case = Case {
    name: "replace",
    work: "Regex replacement with a group, 32 MB",
    peer: "regex and atomic-write-file",
    target: 1.0,
    memory: Memory::Any,
    ours: |inputs, watch| {
        edit(inputs, watch, |path| {
            Ok(surefoot_file::replace_regex(path, PATTERN, REPLACEMENT).map(drop)?)
        })
    },
    theirs: |inputs, watch| {
        edit(inputs, watch, |path| {
            let (regex, old) = (regex::bytes::Regex::new(PATTERN)?, fs::read(path)?);
            write_atomically(path, &regex.replace_all(&old, REPLACEMENT.as_bytes()))
        })
    },
};

fn edit(inputs: &Inputs, watch: &mut Stopwatch, edit: fn(&Path) -> Result<()>) -> Result<u64> {
    let path = inputs.dir.join("edited");
    fs::copy(inputs.log(32)?, &path)?;
    watch.time(|| edit(&path))?;
    digest_file(&path)
}

fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicWriteFile::open(path)?;
    file.write_all(bytes)?;
    Ok(file.commit()?)
}

pub(super) const OVERWRITE: Case = Case {
    name: "overwrite",
    work: "Durable overwrite of 4 KiB, 100 times",
    peer: "atomic-write-file",
    target: 1.1,
    memory: Memory::Any,
    ours: |inputs, watch| {
        overwrite(inputs, watch, |path, bytes| Ok(surefoot_file::overwrite(path, bytes)?))
    },
    theirs: |inputs, watch| overwrite(inputs, watch, write_atomically),
};

fn overwrite(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    write: fn(&Path, &[u8]) -> Result<()>,
) -> Result<u64> {
    let path = inputs.dir.join("overwritten");
    fs::write(&path, "old")?;
    watch.time(|| {
        (0..100 * inputs.scale).try_for_each(|round| write(&path, &[round as u8; 4096]))
    })?;
    digest_file(&path)
}

pub(super) const NUMBERED: Case =
    Case {
        name: "numbered",
        work: "The 10,001st numbered name",
        peer: "a loop of `create_new`",
        target: 0.02,
        memory: Memory::Any,
        ours: |inputs, watch| {
            next_name(inputs, watch, |dir| {
                Ok(surefoot_excl::open_excl_file(dir, "a", ".txt", 0o666)?.1)
            })
        },
        theirs: |inputs, watch| {
            next_name(inputs, watch, |dir| {
                for path in (0..usize::MAX).map(|number| dir.join(numbered(number))) {
                    match File::create_new(&path) {
                        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                        created => return Ok(created.map(|_| path)?),
                    }
                }
                bail!("every name is taken")
            })
        },
    };

fn next_name(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    create: fn(&Path) -> Result<PathBuf>,
) -> Result<u64> {
    let dir = inputs.numbered()?;
    let path = watch.time(|| create(&dir))?;
    fs::remove_file(&path)?;
    Ok(digest(path))
}
