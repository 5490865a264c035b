//! Input, writers and the cap on output.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use surefoot_process::{Cancel, Process};
use surefoot_testkit::Scratch;

use crate::actor::{act, command, process, promptly, said, time_out};

/// A writer that calls a closure.
struct Calls<F>(F);

impl<F: FnMut() -> io::Result<()>> Write for Calls<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn ten_megabytes_go_in_and_come_out_of_both_pipes() {
    act();
    let input: Vec<u8> = (0..251).cycle().take(10_000_000).collect();
    let output = process("echo").input(&input).capture().unwrap();
    assert!(said(output.stdout()) == input && output.stderr() == input, "{output:?}");
}

#[test]
fn empty_input_is_closed() {
    act();
    let output = process("echo;err end").input("").capture().unwrap();
    assert_eq!(output.stderr(), b"end");
}

#[test]
fn a_child_need_not_read_its_input() {
    act();
    let input = vec![0; 4 << 20];
    assert!(process("exit 0").input(&input).capture().unwrap().status().success());
    let stuck = time_out(|| process("err up;linger").input(&input), |out| out.stderr() == b"up");
    assert!(!stuck.status().success());
}

#[test]
fn streams_set_on_the_command_are_kept() {
    act();
    let scratch = Scratch::new();
    let from_file = || {
        let mut command = command("echo");
        command.stdin(File::open(scratch.file("in", "text")).unwrap());
        command.stdout(File::create(scratch.join("out")).unwrap()).stderr(Stdio::piped());
        Process::new(command)
    };
    let output = from_file().run().unwrap();
    assert_eq!((output.stdout(), output.stderr()), (&b""[..], &b"text"[..]));
    assert_eq!(said(scratch.read("out").as_bytes()), b"text");

    assert_eq!(said(from_file().capture().unwrap().stdout()), b"text");
    assert_eq!(from_file().input("other").capture().unwrap().stderr(), b"other");
}

#[test]
fn a_writer_gets_its_stream_whole_and_flushed() {
    act();
    let scratch = Scratch::new();
    let writer = |name| BufWriter::new(File::create(scratch.join(name)).unwrap());
    let output = process("out one;err two").stdout_to(writer("out")).capture().unwrap();
    assert_eq!((output.stdout(), output.stderr()), (&b""[..], &b"two"[..]));
    assert_eq!(said(scratch.read("out").as_bytes()), b"one");

    let counting = process("count 20000").max_size(0).stdout_to(io::sink());
    assert!(counting.stderr_to(writer("err")).run().unwrap().status().success());
    assert_eq!(scratch.read("err").lines().count(), 20000);
}

#[test]
fn a_writer_that_fails_ends_the_run_with_its_error() {
    act();
    let full = Calls(|| Err(io::Error::new(ErrorKind::StorageFull, std::fmt::Error)));
    let handle = process("err x;linger").stdout_to(io::sink()).stderr_to(full).spawn().unwrap();
    let error = promptly(|| handle.wait()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
    assert!(error.downcast_ref::<std::fmt::Error>().is_some());
    assert!(error.to_string().starts_with("cannot take the standard error of"), "{error}");
    assert_eq!(handle.wait().unwrap_err().to_string(), error.to_string());
}

#[test]
fn a_failed_flush_is_an_error() {
    act();
    let full = BufWriter::new(Calls(|| Err(ErrorKind::StorageFull.into())));
    let error = process("err x").stderr_to(full).capture().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
}

#[test]
fn a_writer_that_panics_is_an_error() {
    act();
    let run = process("err x;linger").stderr_to(Calls(|| panic!("as planned")));
    let error = promptly(|| run.capture()).unwrap_err();
    assert!(error.to_string().ends_with("the writer panicked"), "{error}");
}

#[test]
fn a_writer_that_blocks_cannot_outstay_a_cancel() {
    act();
    let (cancel, (_unblock, blocked)) = (Cancel::new(), mpsc::channel::<()>());
    let run = process("flood").cancel(&cancel).stdout_to(Calls(move || {
        cancel.cancel();
        blocked.recv_timeout(crate::actor::LONG).map_err(io::Error::other)
    }));
    assert!(promptly(|| run.capture()).unwrap().is_cancelled());
}

#[test]
fn a_slow_writer_loses_nothing() {
    act();
    let (sender, finished) = mpsc::channel();
    let slow = Calls(move || {
        std::thread::sleep(Duration::from_millis(700));
        sender.send(()).map_err(io::Error::other)
    });
    assert!(process("err x").stderr_to(slow).capture().unwrap().status().success());
    assert_eq!(finished.try_iter().count(), 1);
}

#[test]
fn output_past_the_cap_is_an_error() {
    act();
    let echo = |size| process("err x;echo").input(vec![b'x'; size]).stdout_to(io::sink());
    assert_eq!(echo(999).max_size(1000).capture().unwrap().stderr().len(), 1000);
    assert_eq!(echo(1000).max_size(1000).capture().unwrap_err().kind(), ErrorKind::FileTooLarge);

    let error = promptly(|| process("flood;linger").max_size(100_000).capture()).unwrap_err();
    assert!(error.to_string().ends_with("longer than the limit of 100000 bytes"), "{error}");
}
