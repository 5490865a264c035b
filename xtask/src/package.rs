//! Building the `.crate` files, and trying them as a user would.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::command::CommandExt;
use crate::consumer::Consumer;
use crate::metadata::DOCUMENTS;
use crate::task::{Args, Task};
use crate::workspace::{self, Member, Workspace};

pub(crate) const TASK: Task = Task {
    name: "package",
    about: "Builds the .crate files, and runs a program against them and against HEAD through git.",
    operands: &[],
    flags: &[],
    run,
};

/// Without it, Cargo refuses to package behind a mirror, and `cargo info` describes the workspace.
pub(crate) const REGISTRY: &str = "--registry=crates-io";

/// The program that uses every crate. It is no member, so that it sees only what users see.
pub(crate) const PROGRAM: &str = "xtask/consumer/main.rs";

fn run(workspace: &Workspace, _: &Args) -> Result<()> {
    let members: Vec<&Member> = workspace.published().collect();
    let consumer = Consumer::new(workspace, &workspace::read(&workspace.root.join(PROGRAM))?)?;
    consumer.use_packages(&build(workspace, &members, consumer.dir())?)?;
    consumer.cargo("run").run().context("the program fails against the packages")?;

    if !workspace.uncommitted()?.is_empty() {
        eprintln!("note: a git dependency does not see the uncommitted changes");
    }
    consumer.use_repository(&members, &workspace.root, &workspace.commit("HEAD")?)?;
    consumer.cargo("run").run().context("the program fails against the repository")?;
    println!("The program ran against {} packages, and against the repository.", members.len());
    Ok(())
}

/// A crate as a user receives it.
#[derive(Debug)]
pub(crate) struct Unpacked<'a> {
    pub(crate) member: &'a Member,
    pub(crate) dir: PathBuf,
}

/// Leaves the members' `.crate` files in `target/package`, checked, and unpacks them in `into`.
pub(crate) fn build<'a>(
    workspace: &Workspace,
    members: &[&'a Member],
    into: &Path,
) -> Result<Vec<Unpacked<'a>>> {
    // Callers build the unpacked crates, with more features than Cargo's own verification uses.
    let mut package = workspace.cargo(&["package", "--no-verify", "--allow-dirty", REGISTRY]);
    // Behind a mirror Cargo cannot lock an unpublished sibling, and users ignore a library's lock.
    package.arg("--exclude-lockfile");
    package.args(members.iter().map(|member| format!("--package={}", member.name))).run()?;

    let unpack = |&member: &&'a Member| {
        let stem = format!("{}-{}", member.name, member.version);
        let archive = workspace.target_dir.join("package").join(format!("{stem}.crate"));
        let listing = tar("-tzf", &archive, into)?;
        let files: Vec<&str> =
            listing.lines().filter_map(|line| Some(line.split_once('/')?.1)).collect();
        check_contents(&files).with_context(|| format!("in {archive:?}"))?;
        tar("-xzf", &archive, into)?;
        Ok(Unpacked { member, dir: into.join(stem) })
    };
    members.iter().map(unpack).collect()
}

fn tar(mode: &str, archive: &Path, dir: &Path) -> Result<String> {
    // Through standard input, since GNU tar takes the `C:` of a Windows path for a host.
    let archive = File::open(archive).with_context(|| format!("cannot open {archive:?}"))?;
    Command::new("tar").args([mode, "-"]).stdin(archive).current_dir(dir).read()
}

fn check_contents(files: &[&str]) -> Result<()> {
    for document in DOCUMENTS {
        ensure!(files.contains(&document), "{document} is missing: add it to `include`");
    }
    let strays: Vec<&str> = files.iter().copied().filter(|file| !is_for_users(file)).collect();
    ensure!(strays.is_empty(), "test data or stray files are packaged: {}", strays.join(", "));
    Ok(())
}

fn is_for_users(file: &str) -> bool {
    const FOR_CARGO: [&str; 4] =
        [".cargo_vcs_info.json", "Cargo.toml", "Cargo.toml.orig", "build.rs"];
    match file.split_once('/') {
        Some(("src" | "examples", rest)) => rest.ends_with(".rs") || rest.ends_with(".md"),
        Some(_) => false,
        None => DOCUMENTS.contains(&file) || FOR_CARGO.contains(&file),
    }
}
