//! The layering and the metadata that each crate needs.

use crate::fixture::{Repo, fails};

#[test]
fn names_each_gap_in_the_metadata() {
    let repo = Repo::new();
    repo.passes("tidy");
    for (file, old, new, complaint) in [
        ("Cargo.toml", "\"A fixture\"", "\" \"", "needs a `description`"),
        ("Cargo.toml", "license", "#", "needs a `license`"),
        ("Cargo.toml", "rust-version", "#", "needs a `rust-version`"),
        ("Cargo.toml", "keywords", "#", "needs one to five `keywords`"),
        ("Cargo.toml", "\"fixture\"", "\"two words\"", "has a keyword that crates.io would refuse"),
        ("Cargo.toml", "categories", "#", "needs one to five `categories`"),
        ("Cargo.toml", "include", "#", "needs an `include` list"),
        ("Cargo.toml", "docs.rs", "other", "needs `[package.metadata.docs.rs]`"),
        ("Cargo.toml", "[lints]\nworkspace = true", "", "needs the workspace's `[lints]`"),
        ("README.md", "```rust", "```rust,ignore", "README.md needs a `rust` example"),
        ("src/lib.rs", "README.md", "OTHER.md", "src/lib.rs must make README.md a doctest"),
        ("LICENSE-MIT", "MIT", "../../LICENSE-MIT", "LICENSE-MIT differs"),
        (
            "CHANGELOG.md",
            "- First",
            "## 0.0.9\n- First",
            "is at 0.1.0, but its changelog is at 0.0.9",
        ),
    ] {
        repo.replace(&format!("crates/surefoot-io/{file}"), old, new);
        fails(&mut repo.xtask("tidy"), &format!("surefoot-io: {complaint}"));
        repo.git("restore .");
    }
    repo.git("rm crates/surefoot-io/LICENSE-APACHE");
    repo.refuses("tidy", "surefoot-io: LICENSE-APACHE is missing");
}

/// Makes an empty crate outside the workspace, and returns a dependency on it.
fn outsider(repo: &Repo, name: &str, options: &str) -> String {
    repo.write(&format!("other/{name}/Cargo.toml"), &format!("[package]\nname = '{name}'\n"));
    repo.write(&format!("other/{name}/src/lib.rs"), "");
    format!("{name} = {{ path = '../../other/{name}'{options} }}\n")
}

#[test]
fn only_fetch_brings_in_reqwest_by_default() {
    let repo = Repo::new();
    repo.add_crate("surefoot-fetch", &outsider(&repo, "reqwest", ""), "1");
    repo.add_crate(
        "surefoot",
        "surefoot-fetch = { path = '../surefoot-fetch', optional = true }\n",
        "1",
    );
    repo.passes("tidy");
    repo.append("crates/surefoot/Cargo.toml", "[features]\ndefault = ['surefoot-fetch']\n");
    fails(&mut repo.xtask("tidy"), "surefoot: must not bring in reqwest");
}

#[test]
fn path_brings_in_at_most_memchr_on_any_platform() {
    let repo = Repo::new();
    let tests_need = format!("[dev-dependencies]\n{}", outsider(&repo, "fastrand", ""));
    repo.add_crate("surefoot-path", &(outsider(&repo, "memchr", "") + &tests_need), "1");
    repo.passes("tidy");
    let redox_needs = format!(
        "[target.'cfg(target_os = \"redox\")'.dependencies]\n{}",
        outsider(&repo, "libc", "")
    );
    repo.append("crates/surefoot-path/Cargo.toml", &redox_needs);
    fails(&mut repo.xtask("tidy"), "surefoot-path: must not bring in libc");
}

#[test]
fn regex_does_not_reach_fetch_through_file() {
    let repo = Repo::new();
    let regex = outsider(&repo, "regex", ", optional = true") + "[features]\ndefault = ['regex']\n";
    repo.append("crates/surefoot-file/Cargo.toml", &regex);
    let file = "surefoot-file = { path = '../surefoot-file', default-features = false }\n";
    repo.add_crate("surefoot-fetch", file, "1");
    repo.passes("tidy");
    repo.replace("crates/surefoot-fetch/Cargo.toml", "= false", "= true");
    fails(&mut repo.xtask("tidy"), "surefoot-fetch: must not bring in regex");
}

#[test]
fn dependencies_point_to_earlier_layers() {
    let repo = Repo::new();
    repo.add_crate("surefoot-process", "", "1");
    let process = "surefoot-process = { path = '../surefoot-process', optional = true }\n";
    repo.append("crates/surefoot-file/Cargo.toml", process);
    repo.add_crate("surefoot-new", "", "1");
    fails(&mut repo.xtask("tidy"), "surefoot-file: depends on surefoot-process");
    fails(&mut repo.xtask("tidy"), "surefoot-new: give it a place");
}
