//! What a task says when it lacks a tool or is given a bad value.

use crate::fixture::{Repo, fails};

#[test]
fn a_missing_program_is_named() {
    let repo = Repo::new();
    let mut tidy = repo.xtask("tidy");
    fails(tidy.env("CARGO", "no-such-cargo"), r#"install "no-such-cargo", or add it to PATH"#);
}

#[test]
fn fuzz_refuses_a_time_that_is_no_number() {
    Repo::new().refuses("fuzz --seconds 3m", r#"--seconds takes a number, not "3m""#);
}
