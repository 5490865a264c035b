//! A git repository holding a small workspace that keeps every rule.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use surefoot_testkit::Scratch;

const ROOT_MANIFEST: &str = r#"[workspace]
members = ["crates/*"]
exclude = ["fuzz", "other"]
resolver = "3"

[workspace.dependencies]
surefoot-excl = { path = "crates/surefoot-excl", version = "0.1.0" }
surefoot-io = { path = "crates/surefoot-io", version = "0.1.0" } # The base.

[workspace.lints.rust]
unsafe_code = "deny"
"#;

const MANIFEST: &str = r#"[package]
name = "NAME"
version = "0.1.0"
description = "A fixture"
keywords = ["fixture"]
categories = ["filesystem"]
include = ["/src", "/README.md", "/CHANGELOG.md", "/LICENSE-*"]
edition = "2024"
rust-version = "1.89"
license = "MIT"

[package.metadata.docs.rs]
all-features = true

[lints]
workspace = true

[dependencies]
"#;

pub(crate) const TOUR: &str = "crates/surefoot-io/examples/tour.rs";

const PROGRAM: &str = "fn main() {\n    assert_eq!(surefoot_file::depth(), 3);\n}\n";

const README_DOCTEST: &str =
    "\n#[cfg(doctest)]\n#[doc = include_str!(\"../README.md\")]\nstruct Readme;\n";

/// Cargo gets a home with an empty registry, so that no test can reach the network.
const CARGO_CONFIG: &str =
    "[source.crates-io]\nreplace-with = 'empty'\n[source.empty]\nlocal-registry = 'empty'\n";

/// surefoot-file, which needs surefoot-excl, which needs surefoot-io.
pub(crate) struct Repo {
    pub(crate) scratch: Scratch,
    root: PathBuf,
}

impl Repo {
    pub(crate) fn new() -> Repo {
        let scratch = Scratch::new();
        scratch.file("cargo/config.toml", CARGO_CONFIG);
        scratch.dir("empty/index");
        scratch.file("gitconfig", "[user]\nname = Test\nemail = test@example.com\n");
        let repo = Repo { root: scratch.dir("a repo #1"), scratch };
        repo.write("Cargo.toml", ROOT_MANIFEST);
        repo.write(".gitignore", "target/\n");
        repo.write("LICENSE-APACHE", "Apache\n");
        repo.write("LICENSE-MIT", "MIT\n");
        repo.write("xtask/consumer/main.rs", PROGRAM);
        repo.add_crate("surefoot-io", "", "1");
        repo.add_crate(
            "surefoot-excl",
            "surefoot-io.workspace = true\n",
            "surefoot_io::depth() + 1",
        );
        repo.add_crate(
            "surefoot-file",
            "surefoot-excl.workspace = true\n",
            "surefoot_excl::depth() + 1",
        );
        repo.write(TOUR, "fn main() {\n    println!(\"{:?}\", \"guide.md\");\n}\n");
        repo.git("init --quiet");
        repo.commit();
        repo
    }

    pub(crate) fn add_crate(&self, name: &str, dependencies: &str, depth: &str) {
        let write = |file: &str, text: &str| self.write(&format!("crates/{name}/{file}"), text);
        write("Cargo.toml", &(MANIFEST.replace("NAME", name) + dependencies));
        write(
            "src/lib.rs",
            &format!("pub fn depth() -> u32 {{\n    {depth}\n}}\n{README_DOCTEST}"),
        );
        write("README.md", "```rust\nassert!(true);\n```\n");
        write("CHANGELOG.md", "# Changelog\n\n## Unreleased\n\n- First.\n");
        write("LICENSE-APACHE", "Apache\n");
        write("LICENSE-MIT", "MIT\n");
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        self.scratch.file(self.path(name), text);
    }

    pub(crate) fn append(&self, name: &str, text: &str) {
        self.write(name, &(self.read(name) + text));
    }

    pub(crate) fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old:?}");
        self.write(name, &text.replacen(old, new, 1));
    }

    /// Commits everything, with an up-to-date lock file.
    pub(crate) fn commit(&self) {
        self.cargo("update --workspace");
        self.git("add --all");
        self.git("commit --quiet --allow-empty -m Change");
    }

    pub(crate) fn git(&self, line: &str) -> String {
        passes(&mut self.command("git", line))
    }

    pub(crate) fn cargo(&self, line: &str) -> String {
        passes(&mut self.command(env!("CARGO"), line))
    }

    pub(crate) fn xtask(&self, line: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_xtask"), line)
    }

    /// Runs a task that must succeed, and returns what it printed.
    #[track_caller]
    pub(crate) fn passes(&self, line: &str) -> String {
        passes(&mut self.xtask(line))
    }

    /// Runs a task that must fail with `complaint` and leave the repository as it was.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, complaint: &str) {
        let before = self.state();
        fails(&mut self.xtask(line), complaint);
        assert_eq!(self.state(), before);
    }

    pub(crate) fn state(&self) -> [String; 3] {
        ["show-ref --head", "status --porcelain", "diff HEAD"].map(|line| self.git(line))
    }

    fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(line.split_whitespace()).current_dir(&self.root);
        // A hook's GIT_DIR, a shared target directory or a token must not reach the fixture.
        for (name, _) in std::env::vars_os() {
            if ["CARGO_", "GIT_"].iter().any(|start| name.to_string_lossy().starts_with(start)) {
                command.env_remove(name);
            }
        }
        command.env("CARGO", env!("CARGO")).env("CARGO_HOME", self.scratch.join("cargo"));
        command.env("GIT_CONFIG_GLOBAL", self.scratch.join("gitconfig"));
        command.env("GIT_CONFIG_NOSYSTEM", "1");
        command
    }
}

#[track_caller]
pub(crate) fn passes(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub(crate) fn fails(command: &mut Command, complaint: &str) {
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success(), "{command:?} succeeded: {said}");
    assert!(said.contains(complaint), "no {complaint:?} in: {said}");
}
