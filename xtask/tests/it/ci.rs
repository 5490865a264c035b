//! The command line, and the faults that `ci` must catch.

use crate::fixture::{Repo, TOUR, fails, passes};

const MANIFEST: &str = "crates/surefoot-excl/Cargo.toml";
const SOURCE: &str = "crates/surefoot-excl/src/lib.rs";

#[test]
fn only_a_known_task_succeeds() {
    let repo = Repo::new();
    repo.refuses("", "no task given");
    repo.refuses("cii", "unknown task \"cii\"");
    repo.refuses("ci --fast", "unknown flag --fast");
    repo.refuses("cross linux", "unknown platform");
    assert!(repo.passes("help").contains("cargo xtask release CRATE LEVEL"));
    assert!(repo.passes("publish --help").contains("--upload"));
}

#[test]
fn passes_from_a_subdirectory_and_runs_the_doctests() {
    let repo = Repo::new();
    let report = passes(repo.xtask("ci").current_dir(repo.path("crates/surefoot-io/src")));
    assert_eq!(report.matches("Readme").count(), 3, "{report}");
}

#[test]
fn catches_each_kind_of_fault() {
    let repo = Repo::new();
    repo.append(MANIFEST, "\n[features]\ndefault = ['more']\nmore = []\nextra = []\n");
    repo.commit();
    for (fault, complaint) in [
        ("pub fn  spaced() {}\n", "`cargo fmt"),
        ("#[cfg(test)]\nfn idle() {}\n", "`idle` is never used"),
        ("#[cfg(feature = \"extra\")]\nfn idle() {}\n", "`idle` is never used"),
        ("#[cfg(not(feature = \"more\"))]\nfn idle() {}\n", "`idle` is never used"),
        (
            "#[cfg(all(feature = \"more\", not(feature = \"extra\")))]\nfn idle() {}\n",
            "`idle` is never used",
        ),
        ("/// See [`nothing`].\npub fn linked() {}\n", "unresolved link"),
        ("#[test]\nfn wrong() {\n    assert_eq!(depth(), 0);\n}\n", "`cargo test"),
    ] {
        repo.append(SOURCE, fault);
        repo.refuses("ci", complaint);
        repo.git("restore .");
    }
    repo.replace(MANIFEST, "description", "# description");
    repo.refuses("ci", "needs a `description`");
}

#[test]
fn runs_the_tour() {
    let repo = Repo::new();
    repo.replace(TOUR, "guide.md", "sample.txt");
    repo.refuses("ci", "the tour showed none of the docs");
    repo.replace(TOUR, "println", "panic");
    repo.refuses("ci", "--example=tour --all-features` failed");
}

#[test]
fn checks_the_fuzz_targets() {
    let repo = Repo::new();
    repo.write("fuzz/Cargo.toml", "[package]\nname = 'fuzz'\nedition = '2024'\n[workspace]\n");
    repo.write("fuzz/src/main.rs", "fn main() { gone() }");
    fails(&mut repo.xtask("ci"), "`cargo fmt --check --manifest-path fuzz/Cargo.toml` failed");
    repo.write("fuzz/src/main.rs", "fn main() {\n    gone()\n}\n");
    fails(&mut repo.xtask("ci"), "cannot find function `gone`");
}

#[test]
#[cfg(target_os = "linux")]
fn native_tls_is_built_only_where_there_is_openssl() {
    let repo = Repo::new();
    let features =
        "[features]\ndefault = ['tls']\ntls = ['native-tls']\nnative-tls = []\nextra = []\n";
    repo.append(MANIFEST, features);
    repo.replace("Cargo.toml", "excl\", ", "excl\", default-features = false, ");
    repo.append(SOURCE, "#[cfg(feature = \"native-tls\")]\ncompile_error!(\"needs OpenSSL\");\n");
    repo.append(SOURCE, "#[cfg(feature = \"extra\")]\n#[test]\nfn extra_is_on() {}\n");
    fails(repo.xtask("ci").env("PKG_CONFIG", "true"), "needs OpenSSL");
    assert!(passes(repo.xtask("ci").env("PKG_CONFIG", "false")).contains("extra_is_on"));
}
