//! Checking the Windows and macOS code from Linux.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

use crate::ci::deny_warnings;
use crate::command::{self, CommandExt};
use crate::features::Features;
use crate::task::{Args, Task};
use crate::wine;
use crate::workspace::{Member, Workspace};

pub(crate) const TASK: Task = Task {
    name: "cross",
    about: "Lints for macOS, and lints and tests for Windows under Wine. It runs on Linux.\n    \
            PLATFORM is macos or windows; the default is both.",
    operands: &["[PLATFORM]"],
    flags: &[("--package CRATE", "Check only this crate. May be repeated.")],
    run,
};

/// With fewer tests than this, too many have been left out on Windows for a pass to mean much.
const MIN_WINDOWS_TESTS: usize = 100;

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let platform = args.operands.first().map(String::as_str);
    if let Some(name) = platform.filter(|name| !["macos", "windows"].contains(name)) {
        bail!("unknown platform {name:?}: choose macos or windows");
    }
    ensure!(cfg!(target_os = "linux"), "this task needs Linux; elsewhere, run `cargo xtask ci`");
    let chosen = args.values("--package").map(|name| workspace.member(name));
    let mut members = chosen.collect::<Result<Vec<_>>>()?;
    let min_tests = if members.is_empty() { MIN_WINDOWS_TESTS } else { 1 };
    if members.is_empty() {
        members.extend(&workspace.members);
    }

    if platform != Some("windows") {
        lint_macos(workspace, &members)?;
    }
    if platform != Some("macos") {
        test_windows(workspace, &members, min_tests)?;
    }
    Ok(())
}

fn lint_macos(workspace: &Workspace, members: &[&Member]) -> Result<()> {
    // rustls brings C code, which does not compile without Apple's SDK. native-tls has none.
    let selection = Features::AllBut("rustls").select(members.iter().copied());
    Toolchain::find(workspace, "aarch64-apple-darwin")?.lint(&selection)
}

fn test_windows(workspace: &Workspace, members: &[&Member], min_tests: usize) -> Result<()> {
    let toolchain = Toolchain::find(workspace, "x86_64-pc-windows-gnu")?;
    let wine = wine::prepare()?;
    let selection = Features::All.select(members.iter().copied());
    toolchain.lint(&selection)?;

    let mut test = toolchain.cargo("test");
    test.args(["--tests", "--no-fail-fast"]).args(selection);
    test.envs(wine).env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    let mut passed = 0;
    test.run_watching(|line| passed += tests_passed(line).unwrap_or(0))?;
    ensure!(passed >= min_tests, "only {passed} tests ran under Wine, of at least {min_tests}");
    println!("{passed} tests passed under Wine.");
    Ok(())
}

/// The count in a test binary's closing line.
fn tests_passed(line: &str) -> Option<usize> {
    line.strip_prefix("test result: ok. ")?.split_once(" passed;")?.0.parse().ok()
}

/// A Rust that can compile for one foreign target.
struct Toolchain<'a> {
    workspace: &'a Workspace,
    target: &'static str,
    std: Std,
}

/// Where the target's standard library comes from.
enum Std {
    /// rustup has installed it.
    Installed,
    /// Debian's rustc-web compiles it from source.
    BuiltByDebian,
}

impl Toolchain<'_> {
    fn find<'a>(workspace: &'a Workspace, target: &'static str) -> Result<Toolchain<'a>> {
        let libraries =
            Command::new("rustc").args(["--print=target-libdir", "--target", target]).read()?;
        let std = if Path::new(&libraries).is_dir() {
            Std::Installed
        } else if debian_has_std_source() {
            Std::BuiltByDebian
        } else {
            bail!(
                "nothing here compiles for {target}: run `rustup target add {target}`, or on \
                 Debian `apt-get install rustc-web cargo-web rust-web-src rust-web-clippy`"
            );
        };
        Ok(Toolchain { workspace, target, std })
    }

    fn lint(&self, selection: &[String]) -> Result<()> {
        deny_warnings(self.cargo("clippy").arg("--all-targets").args(selection))
    }

    fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = match self.std {
            Std::Installed => self.workspace.cargo(&[subcommand]),
            Std::BuiltByDebian => debian_cargo(subcommand),
        };
        cargo.current_dir(&self.workspace.root).args(["--target", self.target]);
        cargo.env("CARGO_TARGET_DIR", self.workspace.target_dir.join("cross"));
        cargo
    }
}

fn debian_has_std_source() -> bool {
    let sysroot = Command::new("/usr/bin/rustc").arg("--print=sysroot").read().map(PathBuf::from);
    sysroot.is_ok_and(|sysroot| sysroot.join("lib/rustlib/src/rust/library").is_dir())
}

fn debian_cargo(subcommand: &str) -> Command {
    // Cargo would look for clippy in its home first, and find rustup's.
    let program = if subcommand == "clippy" { "/usr/bin/cargo-clippy" } else { "/usr/bin/cargo" };
    let mut cargo = command::cargo_at(program);
    cargo.args([subcommand, "-Zbuild-std"]).env("RUSTC_BOOTSTRAP", "1");
    cargo.env("CARGO", "/usr/bin/cargo").env("RUSTC", "/usr/bin/rustc");
    // rustup points this at its own compiler's libraries.
    cargo.env_remove("LD_LIBRARY_PATH");
    cargo
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_passed_tests_are_counted() {
        assert_eq!(tests_passed("test result: ok. 12 passed; 0 failed; 90 ignored\r"), Some(12));
        assert_eq!(tests_passed("test result: FAILED. 12 passed; 1 failed"), None);
        assert_eq!(tests_passed("running 102 tests"), None);
    }
}
