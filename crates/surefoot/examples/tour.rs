//! A short tour, on a scratch copy of a directory's files: `cargo run --example tour [-- DIR]`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use surefoot::PathExt;
use surefoot::excl::TempDir;
use surefoot::file::{ReadOptions, Replacer, WriteOptions};
use surefoot::tree::{AtomicDir, Filter, ReplaceTree};

const WORD: &str = r"\b(\w{4,})\b";
const ABANDON: &str = "SUREFOOT_TOUR_ABANDON";
const SMALL: u64 = 1 << 20;

fn main() -> Result<()> {
    if let Some(dir) = std::env::var_os(ABANDON) {
        let _unfinished = AtomicDir::create(dir)?;
        std::process::exit(1);
    }
    let docs = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let source = std::env::args_os().nth(1).map_or_else(docs, PathBuf::from).resolve()?;
    let scratch = TempDir::new("surefoot-tour-*")?;
    let work = scratch.path().join("work");
    let files = copy_sample(&source, &work)?;
    println!("Working on a copy of {} files from {source:?}", files.len());

    println!("\nNames, taken apart");
    for file in files.iter().take(3) {
        let (name, (stem, ext)) = (file.rel_from(&work)?, file.stem_ext());
        println!("  {name:?}: dir {:?}, stem {stem:?}, ext {ext:?}", name.dir());
    }

    let is_prose = |file: &&PathBuf| matches!(surefoot::file::find_regex(file, WORD), Ok(Some(_)));
    let file = match files.iter().find(is_prose) {
        Some(file) => file.clone(),
        None => work.join("sample.txt").write_new("No text file was found,\nso here is one.\n")?,
    };
    println!("\nThe ends of {:?}", file.base());
    show("head", file.head(2)?);
    show("tail", file.tail(2)?);

    println!("\nAn edit, undone");
    let backup = file.back_up()?;
    println!("  backed up as {:?}", backup.path().base());
    println!("  bracketed {} words", file.replace_regex(WORD, "[$1]")?);
    show("edited", file.head(1)?);
    backup.restore()?;
    show("restored", file.head(1)?);

    println!("\nReports that never overwrite each other");
    for run in 1..=3 {
        let report = scratch.path().join("report.txt").write_new(format!("run {run}\n"))?;
        println!("  {:?}", report.base());
    }

    println!("\nA whole tree");
    let copy = scratch.path().join("copy");
    work.copy_to(&copy)?;
    println!("  copied; {} paths match **/*.{{md,txt}}", copy.glob("**/*.{md,txt}")?.count());
    let edit = ReplaceTree::new(&copy).enter(!Filter::names([".git"]));
    let report = edit.apply(&Replacer::literal("the", "THE")?)?;
    let (count, changed) = (report.replacements(), report.changed().len());
    println!(
        "  made {count} replacements in {changed} files; {} were binary",
        report.binary().len()
    );
    report.failed().iter().take(1).for_each(|error| println!("  {error}"));
    swap_and_sweep(&copy, scratch.path())
}

fn swap_and_sweep(dir: &Path, parent: &Path) -> Result<()> {
    println!("\nA directory, swapped in one step");
    let next = AtomicDir::create(dir)?;
    next.staged_path().join("index.html").overwrite("<p>Hello")?;
    let count = || dir.list_dir().map(|entries| entries.len());
    let (before, swept) = (count()?, parent.sweep()?.len());
    println!("  a sweep during the work removed {swept} entries");
    next.commit()?;
    println!("  it had {before} entries, and now has {}", count()?);

    // A child that exits without cleaning up leaves what a killed program would.
    Command::new(std::env::current_exe()?).env(ABANDON, dir).status()?;
    for path in parent.sweep()? {
        println!("  swept up {:?}, whose writer had died", path.base());
    }
    Ok(())
}

/// Copies some small readable files. No link comes along, so no edit can reach the originals.
fn copy_sample(source: &Path, work: &Path) -> Result<Vec<PathBuf>> {
    anyhow::ensure!(source.is_dir(), "{source:?} is not a directory");
    let small = Filter::from_fn(|entry| entry.metadata().is_ok_and(|meta| meta.len() < SMALL));
    let walk = source.walk().follow_root_link(true).enter(!Filter::names([".git"]));
    let walk = walk.filter(Filter::files().and(small));
    let entries: Vec<_> = walk.into_iter().flatten().take(200).collect();

    std::fs::create_dir(work)?;
    let options = WriteOptions::new().create_parents(true).durable(false);
    let mut copies = Vec::new();
    for entry in entries {
        if let Ok(content) = ReadOptions::new().max_size(SMALL).read_range(&entry, ..) {
            let copy = work.join(entry.relative_path());
            options.overwrite(&copy, content)?;
            copies.push(copy);
        }
    }
    Ok(copies)
}

fn show(label: &str, lines: Vec<String>) {
    for line in lines {
        println!("  {label:>8} | {:.66}", line.replace(char::is_control, " "));
    }
}
