//! Checking a tag, and what is uploaded in which order.

use crate::fixture::Repo;

#[test]
fn packages_and_verifies_with_siblings_that_no_registry_has() {
    let repo = Repo::new();
    repo.passes("release surefoot-excl minor");
    let report = repo.passes("publish surefoot-excl-v0.2.0");
    assert!(
        report.contains("since there is no tag surefoot-io-v0.1.0\n  surefoot-excl 0.2.0\n"),
        "{report}"
    );
    assert!(repo.path("target/package/surefoot-excl-0.2.0.crate").is_file());
    assert!(!repo.path("target/package/surefoot-file-0.1.0.crate").exists());
}

#[test]
fn refuses_a_package_that_builds_only_in_the_checkout() {
    let repo = Repo::new();
    repo.write("crates/surefoot-io/table.txt", "");
    repo.append(
        "crates/surefoot-io/src/lib.rs",
        "pub const T: &str = include_str!(\"../table.txt\");",
    );
    repo.commit();
    repo.passes("release surefoot-io initial");
    repo.refuses("publish surefoot-io-v0.1.0", "table.txt");
}

#[test]
fn tag_manifest_and_changelog_must_agree() {
    let repo = Repo::new();
    repo.refuses("publish v0.1.0", "is not CRATE-vX.Y.Z");
    repo.refuses("publish other-v0.1.0", "no crate named \"other\"");
    repo.refuses("publish surefoot-io-v0.1.0", "there is no tag");
    repo.git("tag surefoot-io-v0.1.0");
    repo.refuses("publish surefoot-io-v0.1.0", "changelog of surefoot-io is not 0.1.0");

    repo.passes("release surefoot-io patch");
    repo.refuses("publish surefoot-io-v0.1.0", "the manifest of surefoot-io says 0.1.1");
    repo.append("crates/surefoot-io/src/lib.rs", "// Later work.\n");
    repo.refuses("publish surefoot-io-v0.1.1", "dirty");
    repo.commit();
    repo.refuses("publish surefoot-io-v0.1.1", "has changed since surefoot-io-v0.1.1");
}

#[cfg(unix)]
mod upload {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;

    use crate::fixture::{Repo, fails, passes};

    /// Stands in for Cargo's dealings with the registry, which is a list in a file.
    const FAKE_CARGO: &str = r#"#!/bin/sh
for last; do :; done
case $1 in
  info)
    [ -e "$FAKE/down" ] && { echo "error: network failure" >&2; exit 101; }
    grep -qx "${last%@*}" "$FAKE/uploads" || { echo "error: could not find \`$last\`" >&2; exit 101; } ;;
  publish)
    [ -e "$FAKE/refuse-$last" ] && exit 101
    echo "$last" >> "$FAKE/uploads" ;;
  *) exec "$REAL_CARGO" "$@" ;;
esac
"#;

    fn released(names: &[&str]) -> Repo {
        let repo = Repo::new();
        let fake = repo.scratch.file("fake-cargo", FAKE_CARGO);
        fs::set_permissions(fake, fs::Permissions::from_mode(0o755)).unwrap();
        repo.scratch.file("uploads", "");
        for name in names {
            repo.passes(&format!("release surefoot-{name} initial"));
        }
        repo
    }

    fn publish(repo: &Repo, flags: &str) -> Command {
        let mut xtask = repo.xtask(&format!("publish surefoot-file-v0.1.0 {flags}"));
        xtask.env("CARGO", repo.scratch.join("fake-cargo")).env("REAL_CARGO", env!("CARGO"));
        xtask.env("FAKE", repo.scratch.path());
        xtask
    }

    #[test]
    fn takes_the_flag_goes_in_dependency_order_and_can_be_repeated() {
        let repo = released(&["excl", "io", "file"]);
        passes(&mut publish(&repo, ""));
        assert_eq!(repo.scratch.read("uploads"), "");

        let refusal = repo.scratch.file("refuse-surefoot-excl", "");
        fails(&mut publish(&repo, "--upload"), "--package surefoot-excl` failed");
        assert_eq!(repo.scratch.read("uploads"), "surefoot-io\n");

        fs::remove_file(refusal).unwrap();
        passes(&mut publish(&repo, "--upload"));
        assert_eq!(repo.scratch.read("uploads"), "surefoot-io\nsurefoot-excl\nsurefoot-file\n");
    }

    #[test]
    fn nothing_is_uploaded_in_doubt() {
        let repo = released(&["io", "file"]);
        fails(&mut publish(&repo, "--upload"), "release surefoot-excl first");
        repo.scratch.file("down", "");
        fails(&mut publish(&repo, "--upload"), "cannot tell whether surefoot-io@0.1.0");
        repo.commit();
        fails(&mut publish(&repo, "--upload"), "check out surefoot-file-v0.1.0");
        assert_eq!(repo.scratch.read("uploads"), "");
    }
}
