//! A test must not pass in CI just because it found nowhere to run.
#![cfg(unix)]

use std::env;

use surefoot_testkit::{Child, Scratch};

#[test]
fn a_missing_second_filesystem_fails_in_ci_and_warns_elsewhere() {
    if Child::argument().is_some() {
        return assert!(Scratch::on_other_filesystem().is_none());
    }
    let mut child = Child::command("child");
    child.env("SUREFOOT_OTHER_FILESYSTEM", env::temp_dir());
    let outside = child.env_remove("CI").output().unwrap();
    let inside = child.env("CI", "true").output().unwrap();

    assert_eq!([outside.status.success(), inside.status.success()], [true, false]);
    for output in [outside, inside] {
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.contains("set SUREFOOT_OTHER_FILESYSTEM"), "{said}");
    }
}
