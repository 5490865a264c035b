//! Checking the code for other systems from Linux.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};
use serde_json::Value;

use crate::command::{self, CommandExt};
use crate::features::Features;
use crate::task::{Args, Task};
use crate::workspace::{Member, Workspace, items};
use crate::{lint, wine};

pub(crate) const TASK: Task = Task {
    name: "cross",
    about: "Lints for macOS and Windows as `ci` does there, tests under Wine, and checks that the\n    \
            published crates compile for more systems. It runs on Linux. PLATFORM is macos,\n    \
            windows, freebsd, android, musl or wasm; the default is all of them.",
    operands: &["[PLATFORM]"],
    flags: &[("--package CRATE", "Check only this crate. May be repeated.")],
    run,
};

/// How much is checked for a platform.
#[derive(Clone, Copy)]
enum Depth {
    /// The crates that make no system calls of their own compile.
    Portable,
    /// The published crates compile.
    Compile,
    Lint,
    Test,
}

const PLATFORMS: [(&str, &str, Depth); 6] = [
    ("macos", "aarch64-apple-darwin", Depth::Lint),
    ("windows", "x86_64-pc-windows-gnu", Depth::Test),
    ("freebsd", "x86_64-unknown-freebsd", Depth::Compile),
    ("android", "aarch64-linux-android", Depth::Compile),
    ("musl", "i686-unknown-linux-musl", Depth::Compile),
    ("wasm", "wasm32-unknown-unknown", Depth::Portable),
];

const PORTABLE: [&str; 2] = ["surefoot-io", "surefoot-path"];

/// With fewer tests than this, too many have been left out on Windows for a pass to mean much.
const MIN_WINDOWS_TESTS: usize = 100;

fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let platform = args.operands.first().map(String::as_str);
    let names = PLATFORMS.map(|(name, ..)| name);
    if let Some(name) = platform.filter(|name| !names.contains(name)) {
        bail!("unknown platform {name:?}: choose from {}", names.join(", "));
    }
    ensure!(cfg!(target_os = "linux"), "this task needs Linux; elsewhere, run `cargo xtask ci`");
    let chosen = args.values("--package").map(|name| workspace.member(name));
    let mut members = chosen.collect::<Result<Vec<_>>>()?;
    let min_tests = if members.is_empty() { MIN_WINDOWS_TESTS } else { 1 };
    if members.is_empty() {
        members.extend(&workspace.members);
    }

    for (name, target, depth) in PLATFORMS {
        let applies = |member: &&Member| match depth {
            Depth::Portable => PORTABLE.contains(&&*member.name),
            Depth::Compile => member.is_published(),
            Depth::Lint | Depth::Test => true,
        };
        let members: Vec<_> = members.iter().copied().filter(applies).collect();
        if platform.is_some_and(|platform| platform != name) || members.is_empty() {
            ensure!(platform != Some(name), "none of those crates is checked for {name}");
            continue;
        }
        let toolchain = Toolchain::find(workspace, target)?;
        match depth {
            Depth::Portable | Depth::Compile => toolchain.without_c()?.check(&members)?,
            Depth::Lint => toolchain.without_c()?.lint(&members)?,
            Depth::Test => test_windows(&toolchain, &members, min_tests)?,
        }
    }
    Ok(())
}

fn test_windows(toolchain: &Toolchain<'_>, members: &[&Member], min_tests: usize) -> Result<()> {
    let wine = wine::prepare()?;
    toolchain.lint(members)?;

    let selection = Features::All.select(members.iter().copied());
    toolchain.cargo("test").args(["--tests", "--no-run"]).args(&selection).run()?;
    wine::start_server(&wine)?;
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
    /// More arguments for Cargo.
    config: Vec<String>,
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
        Ok(Toolchain { workspace, target, std, config: Vec::new() })
    }

    /// Skips the build script of ring, whose C code needs the target's SDK. Nothing can be linked.
    fn without_c(mut self) -> Result<Self> {
        let args = ["metadata", "--format-version=1", "--all-features", "--filter-platform"];
        let json = self.workspace.cargo(&args).arg(self.target).read()?;
        let metadata: Value = serde_json::from_str(&json)?;
        let rings = items(&metadata["packages"]).filter(|package| package["name"] == "ring");
        for library in rings.filter_map(|ring| ring["links"].as_str()) {
            self.config
                .push(format!("--config=target.{}.{library}.rustc-link-lib=[]", self.target));
        }
        Ok(self)
    }

    fn check(&self, members: &[&Member]) -> Result<()> {
        // On these systems native-tls needs the target's OpenSSL.
        self.cargo("check")
            .args(Features::AllBut("native-tls").select(members.iter().copied()))
            .run()
    }

    fn lint(&self, members: &[&Member]) -> Result<()> {
        lint::run(self.workspace, members, Features::All, &|| self.cargo("clippy"))
    }

    fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = match self.std {
            Std::Installed => self.workspace.cargo(&[subcommand]),
            Std::BuiltByDebian => debian_cargo(subcommand, self.target),
        };
        cargo.current_dir(&self.workspace.root).args(["--target", self.target]).args(&self.config);
        cargo.env("CARGO_TARGET_DIR", self.workspace.target_dir.join("cross"));
        cargo
    }
}

fn debian_has_std_source() -> bool {
    let sysroot = Command::new("/usr/bin/rustc").arg("--print=sysroot").read().map(PathBuf::from);
    sysroot.is_ok_and(|sysroot| sysroot.join("lib/rustlib/src/rust/library").is_dir())
}

fn debian_cargo(subcommand: &str, target: &str) -> Command {
    // Cargo would look for clippy in its home first, and find rustup's.
    let program = if subcommand == "clippy" { "/usr/bin/cargo-clippy" } else { "/usr/bin/cargo" };
    let mut cargo = command::cargo_at(program);
    // wasm cannot unwind, so it needs a crate that is not built by default.
    let std =
        if target.starts_with("wasm") { "-Zbuild-std=std,panic_abort" } else { "-Zbuild-std" };
    cargo.args([subcommand, std]).env("RUSTC_BOOTSTRAP", "1");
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
