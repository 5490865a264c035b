//! Starting a child, and how its failures are told.

use std::fmt::Debug;
use std::io::ErrorKind;
use std::process::Command;

use surefoot_process::{Handle, Multipart, Output, Process, Signal};
use surefoot_testkit::Scratch;

use crate::actor::{act, command, process, said};

#[test]
fn captures_both_streams_and_the_status() {
    act();
    for hide in [false, true] {
        let output = process("out one;err two;exit 3").hide_window(hide).capture().unwrap();
        assert_eq!((said(output.stdout()), output.stderr()), (&b"one"[..], &b"two"[..]));
        assert_eq!(output.status().code(), Some(3));
        assert!(!output.timed_out() && !output.is_cancelled());
        assert_eq!(output.clone().into_stdout(), output.stdout());
    }
}

#[test]
fn check_passes_a_success_through() {
    act();
    assert_eq!(process("err warning").capture().unwrap().check().unwrap().stderr(), b"warning");
}

#[test]
fn check_shows_the_command_and_the_end_of_stderr() {
    act();
    let mut command = command("count 5000;exit 7");
    command.args(["two words", ""]).env("TOKEN", "hunter2");
    let error = Process::new(command).capture().unwrap().check().unwrap_err();
    let lines: Vec<String> = (4991..=5000).map(|n| format!("line {n}")).collect();
    let end =
        format!(r#" --nocapture "two words" ""` exited with code 7: ...{}"#, lines.join("\n"));
    assert!(error.to_string().ends_with(&end), "{error}");
    assert!(!error.to_string().contains("hunter2"));
    assert_eq!(error.path(), Some(&*std::env::current_exe().unwrap()));
}

#[test]
fn check_cuts_a_long_line_and_escapes_control_characters() {
    act();
    let input = format!("{}\x1b[2Jab", "€".repeat(5000));
    let error = process("echo;exit 1").input(input).capture().unwrap().check().unwrap_err();
    let end = format!(r"code 1: ...{}\u{{1b}}[2Jab", "€".repeat(680));
    assert!(error.to_string().ends_with(&end), "{error}");
}

#[test]
fn a_missing_program_is_told_from_a_missing_directory() {
    act();
    let scratch = Scratch::new();
    let (program, dir) = (scratch.join("no-program"), scratch.join("no-dir"));
    let failure = |mut command: Command, dir| {
        command.current_dir(dir);
        Process::new(command).capture().unwrap_err()
    };

    let error = failure(Command::new(&program), scratch.path());
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*program)));
    assert!(error.to_string().starts_with("cannot run \""), "{error}");

    let error = failure(command("exit 0"), &dir);
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*dir)));
    assert!(error.to_string().contains("in the directory"), "{error}");

    let file = scratch.file("file", "");
    let error = failure(command("exit 0"), &file);
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotADirectory, Some(&*file)));
}

#[test]
fn a_command_that_cannot_be_spelled_is_an_error() {
    let error = Process::new(Command::new("")).run().unwrap_err();
    assert!(error.to_string().ends_with("the name of the program is empty"), "{error}");
    assert_eq!(
        Process::new(Command::new("a\0b")).run().unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}

#[test]
fn a_program_that_is_not_found_comes_with_a_remedy() {
    for (program, remedy) in [
        ("no-such-program", "it is not in PATH"),
        ("rustc --version", "`Command::args`"),
        ("~/no-such-program", "`~` is not expanded"),
    ] {
        let mut command = Command::new(program);
        // A directory in the real one that may not be searched would change the kind.
        command.env("PATH", std::env::temp_dir());
        let error = Process::new(command).run().unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(program.as_ref())));
        assert!(error.to_string().contains(remedy), "{error}");
    }
}

#[test]
fn debug_keeps_secrets() {
    let mut command = Command::new("tool");
    command.arg("-v").env("TOKEN", "hunter2");
    let shown = format!("{:?}", Process::new(command).input("hunter2"));
    assert!(shown.contains("`tool -v`") && !shown.contains("hunter2"), "{shown}");
}

#[test]
fn the_types_cross_threads() {
    fn sendable<T: Debug + Send>() {}
    fn shareable<T: Debug + Send + Sync>() {}
    sendable::<Process>();
    shareable::<(Handle, Multipart, Output, Signal)>();
}
