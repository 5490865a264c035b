//! Bumping, committing and tagging.

use crate::fixture::{Repo, fails};

const CHANGELOG: &str = "crates/surefoot-io/CHANGELOG.md";

#[test]
fn bumps_one_crate_and_the_requirements_on_it() {
    for (level, version) in [("patch", "0.1.1"), ("minor", "0.2.0"), ("major", "1.0.0")] {
        let repo = Repo::new();
        repo.passes(&format!("release surefoot-io {level}"));

        assert_eq!(repo.git("status --porcelain"), "");
        assert_eq!(repo.git("describe"), format!("surefoot-io-v{version}\n"));
        assert_eq!(repo.git("log -1 --format=%s"), format!("Release surefoot-io {version}\n"));
        assert_eq!(
            repo.read(CHANGELOG),
            format!("# Changelog\n\n## Unreleased\n\n## {version}\n\n- First.\n")
        );
        let root = repo.read("Cargo.toml");
        assert!(
            root.contains(&format!("io\", version = \"{version}\" }} # The base.\n")),
            "{root}"
        );
        assert!(root.contains("excl\", version = \"0.1.0\" }"), "{root}");
        let tree = repo.cargo("tree --locked -p surefoot-excl");
        assert!(tree.contains("excl v0.1.0") && tree.contains(&format!("io v{version}")), "{tree}");
        repo.passes("tidy");
    }
}

#[test]
fn follows_a_renamed_dependency_and_the_fuzz_lock_file() {
    let repo = Repo::new();
    let renamed = "[target.'cfg(unix)'.dependencies.base]\npackage = 'surefoot-io'\npath = '../surefoot-io'\nversion = '0.1'\n";
    repo.append("crates/surefoot-file/Cargo.toml", renamed);
    let fuzz = "[package]\nname = 'fuzz'\n[workspace]\n[dependencies]\nsurefoot-io.path = '../crates/surefoot-io'\n";
    repo.write("fuzz/Cargo.toml", fuzz);
    repo.write("fuzz/src/lib.rs", "");
    repo.cargo("generate-lockfile --manifest-path fuzz/Cargo.toml");
    repo.commit();

    repo.passes("release surefoot-io minor");
    assert!(repo.read("crates/surefoot-file/Cargo.toml").ends_with("version = \"0.2.0\"\n"));
    assert_eq!(repo.read("fuzz/Cargo.toml"), fuzz);
    repo.cargo("tree --locked --manifest-path fuzz/Cargo.toml");
    assert_eq!(repo.git("status --porcelain"), "");
}

#[test]
fn a_first_release_can_keep_its_version() {
    let repo = Repo::new();
    repo.passes("release surefoot-io initial");
    assert_eq!(repo.git("describe"), "surefoot-io-v0.1.0\n");

    repo.replace(CHANGELOG, "Unreleased\n", "Unreleased\n\n- Second.\n");
    repo.commit();
    repo.refuses("release surefoot-io initial", "released before");
    repo.passes("release surefoot-io patch");
    let want = "# Changelog\n\n## Unreleased\n\n## 0.1.1\n\n- Second.\n\n## 0.1.0\n\n- First.\n";
    assert_eq!(repo.read(CHANGELOG), want);
}

#[test]
fn a_dry_run_changes_nothing() {
    let repo = Repo::new();
    let before = repo.state();
    assert!(repo.passes("release --dry-run surefoot-io minor").contains("surefoot-io-v0.2.0"));
    assert_eq!(repo.state(), before);
}

#[test]
fn refuses_a_dirty_tree() {
    let repo = Repo::new();
    repo.append("crates/surefoot-file/src/lib.rs", "// Unsaved work.\n");
    repo.refuses("release surefoot-io patch", "dirty");
    repo.refuses("release surefoot-io patch --dry-run", "dirty");
    repo.commit();
    repo.git("config status.showUntrackedFiles no");
    repo.write("crates/surefoot-io/src/new.rs", "");
    repo.refuses("release surefoot-io patch", "src/new.rs");
}

#[test]
fn refuses_an_empty_changelog_entry() {
    let repo = Repo::new();
    repo.passes("release surefoot-io patch");
    repo.refuses("release surefoot-io patch", "changelog entry is empty");
}

#[test]
fn refuses_what_cannot_be_released() {
    let repo = Repo::new();
    repo.refuses("release surefoot-oi patch", "no crate named \"surefoot-oi\"");
    repo.refuses("release surefoot-io huge", "unknown level");
    repo.git("tag surefoot-io-v0.1.1");
    repo.refuses("release surefoot-io patch", "already exists");
    repo.replace("crates/surefoot-file/Cargo.toml", "edition", "publish = false\nedition");
    repo.commit();
    repo.refuses("release surefoot-file patch", "`publish = false`");
}

#[test]
fn a_failed_commit_or_tag_is_undone() {
    let repo = Repo::new();
    let before = repo.state();
    fails(repo.xtask("release surefoot-io minor").env("GIT_AUTHOR_NAME", ""), "was undone");
    assert_eq!(repo.state(), before);

    repo.write(".git/refs/tags/surefoot-io-v0.2.0.lock", "");
    repo.refuses("release surefoot-io minor", "was undone");
}
