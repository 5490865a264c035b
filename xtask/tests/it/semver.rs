//! What is settled before cargo-semver-checks runs.

use crate::fixture::Repo;

#[test]
fn refuses_an_unknown_revision_or_crate() {
    let repo = Repo::new();
    repo.refuses("semver nowhere", "cannot find the revision \"nowhere\"");
    repo.refuses("semver HEAD --package other", "no crate named \"other\": choose from surefoot");
}

#[test]
fn a_withdrawn_crate_is_a_break() {
    let repo = Repo::new();
    repo.git("rm -r crates/surefoot-file");
    repo.refuses("semver HEAD", "surefoot-file has been withdrawn");
}
