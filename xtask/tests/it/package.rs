//! The `.crate` files, and the program that uses them.

use crate::fixture::Repo;

#[test]
fn the_program_runs_against_the_packages_and_against_head() {
    let repo = Repo::new();
    repo.write("crates/surefoot-io/tests/data.bin", "left out");
    assert!(repo.passes("package").contains("against 3 packages"));

    repo.replace("crates/surefoot-io/src/lib.rs", "    1\n", "    2\n");
    repo.refuses("package", "fails against the packages");
    repo.commit();
    repo.replace("crates/surefoot-io/src/lib.rs", "    2\n", "    1\n");
    repo.refuses("package", "fails against the repository");
}

#[test]
fn a_package_holds_its_documents_and_no_test_data() {
    let repo = Repo::new();
    repo.write("crates/surefoot-io/tests/it.rs", "");
    repo.write("crates/surefoot-io/src/cases.jsonl", "");
    repo.replace("crates/surefoot-io/Cargo.toml", "\"/src\"", "\"/src\", \"/tests\"");
    repo.refuses("package", "are packaged: src/cases.jsonl, tests/it.rs");
    repo.replace("crates/surefoot-io/Cargo.toml", "LICENSE-*", "LICENSE-MIT");
    repo.refuses("package", "LICENSE-APACHE is missing");
}
