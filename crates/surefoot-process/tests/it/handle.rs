//! Spawned children.

use std::io::{self, Read, Write};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use surefoot_process::{Cancel, Process};

use crate::actor::{Life, act, command, eventually, promptly, said};

fn piped(script: &str) -> Process {
    let mut command = command(script);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Process::new(command)
}

#[test]
fn the_pipes_carry_a_conversation() {
    act();
    let mut handle = piped("echo;exit 4").spawn().unwrap();
    let (mut stdin, mut stderr) = (handle.take_stdin().unwrap(), handle.take_stderr().unwrap());
    assert!(handle.take_stdin().is_none());
    for word in [b"one", b"two"] {
        let mut answer = [0; 3];
        stdin.write_all(word).unwrap();
        stderr.read_exact(&mut answer).unwrap();
        assert_eq!(&answer, word);
    }
    assert_eq!(handle.try_wait().unwrap(), None);
    drop(stdin);
    let output = handle.wait().unwrap();
    assert_eq!((said(output.stdout()), output.stderr()), (&b"onetwo"[..], &b""[..]));
    assert_eq!(handle.try_wait().unwrap().unwrap().code(), Some(4));
}

#[test]
fn pipes_that_were_not_taken_do_not_block_any_waiter() {
    act();
    let handle = piped("echo;count 20000").spawn().unwrap();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert!(handle.wait().unwrap().stderr().ends_with(b"line 20000\n")));
        }
    });
}

#[test]
fn one_thread_kills_while_another_waits() {
    act();
    let life = Life::new();
    let handle =
        piped(&format!("spawn {};linger", life.step())).grace(Duration::MAX).spawn().unwrap();
    let output = thread::scope(|scope| {
        let waiter = scope.spawn(|| promptly(|| handle.wait()));
        life.await_start();
        handle.kill().unwrap();
        waiter.join().unwrap().unwrap()
    });
    assert!(!output.status().success() && !output.timed_out() && !output.is_cancelled());
    assert!(output.check().unwrap_err().to_string().ends_with("` was killed"));
    life.assert_ends();
    handle.kill().unwrap();
}

#[test]
fn kill_reaches_what_an_exited_child_left() {
    act();
    let life = Life::new();
    let mut handle = piped(&format!("spawn {}", life.step())).spawn().unwrap();
    let _pipes = (handle.take_stdout(), handle.take_stderr());
    assert!(promptly(|| handle.wait()).unwrap().status().success());
    life.await_start();
    handle.kill().unwrap();
    life.assert_ends();
}

#[test]
fn the_deadline_holds_with_nobody_waiting() {
    act();
    let handle = piped("linger").timeout(Duration::from_millis(50)).spawn().unwrap();
    eventually("the child is killed", || handle.try_wait().unwrap().is_some());
    assert!(handle.wait().unwrap().timed_out());
}

#[test]
fn a_late_waiter_learns_whether_a_kill_cost_it_output() {
    act();
    let life = Life::new();
    let held = piped(&format!("err a;spawn {}", life.step())).spawn().unwrap();
    life.await_start();
    let whole = piped("err a").spawn().unwrap();
    for (handle, is_whole) in [(held, false), (whole, true)] {
        eventually("the child exits", || handle.try_wait().unwrap().is_some());
        // A child that another test is starting can hold a new pipe for a moment.
        thread::sleep(Duration::from_millis(500));
        handle.kill().unwrap();
        let output = handle.wait().unwrap();
        assert!(output.status().success() && output.stderr() == b"a");
        assert_eq!(output.check().is_ok(), is_whole);
    }
}

#[test]
fn a_cancel_frees_the_reader_of_a_taken_pipe() {
    act();
    let (life, cancel) = (Life::new(), Cancel::new());
    let mut handle =
        piped(&format!("err a;spawn {}", life.step())).cancel(&cancel).spawn().unwrap();
    life.await_start();
    cancel.cancel();
    assert_eq!(promptly(|| io::read_to_string(handle.take_stderr().unwrap())).unwrap(), "a");
}

#[test]
fn limits_do_not_apply_to_what_a_finished_run_left() {
    act();
    // Only on Linux can a pipe that was taken be seen to have ended.
    for take_pipe in [false, cfg!(target_os = "linux")] {
        let (life, cancel) = (Life::new(), Cancel::new());
        let mut command = command(&format!("daemon {}", life.step()));
        command.stdout(if take_pipe { Stdio::piped() } else { Stdio::null() });
        let mut handle = Process::new(command).cancel(&cancel).spawn().unwrap();
        if let Some(stdout) = handle.take_stdout() {
            io::read_to_string(stdout).unwrap();
        }
        assert!(handle.wait().unwrap().status().success());
        life.await_start();
        cancel.cancel();
        life.assert_survives();
        assert!(!handle.wait().unwrap().is_cancelled());
        handle.kill().unwrap();
        life.assert_ends();
    }
}

#[test]
fn a_timeout_that_passes_after_the_wait_does_nothing() {
    act();
    // Tries ever longer timeouts, until the child is given enough time to exit.
    let survived = [1, 8, 30].map(Duration::from_secs).into_iter().any(|timeout| {
        let life = Life::new();
        let mut command = command(&format!("daemon {}", life.step()));
        command.stdout(Stdio::null());
        let handle = Process::new(command).timeout(timeout).spawn().unwrap();
        if handle.wait().unwrap().timed_out() {
            return false;
        }
        life.await_start();
        thread::sleep(timeout);
        life.assert_survives();
        !handle.wait().unwrap().timed_out()
    });
    assert!(survived);
}

#[test]
fn a_cancel_frees_the_reader_of_a_taken_pipe_after_the_wait_too() {
    act();
    let (life, cancel) = (Life::new(), Cancel::new());
    let mut handle =
        piped(&format!("err a;spawn {}", life.step())).cancel(&cancel).spawn().unwrap();
    let (_stdout, stderr) = (handle.take_stdout(), handle.take_stderr().unwrap());
    assert!(handle.wait().unwrap().status().success());
    life.await_start();
    cancel.cancel();
    assert_eq!(promptly(|| io::read_to_string(stderr)).unwrap(), "a");
}

#[test]
fn dropping_a_running_handle_ends_the_tree() {
    act();
    let life = Life::new();
    let handle = piped(&format!("spawn {};linger", life.step())).spawn().unwrap();
    life.await_start();
    promptly(|| drop(handle));
    life.assert_ends();
}

#[cfg(windows)]
#[test]
fn windows_has_no_signals() {
    act();
    let error = piped("linger").spawn().unwrap().signal(surefoot_process::Signal::Interrupt);
    assert_eq!(error.unwrap_err().kind(), io::ErrorKind::Unsupported);
}
