//! Timeouts and cancels, and what they do to a tree.

use std::io::ErrorKind;
use std::thread;
use std::time::Duration;

use surefoot_process::Cancel;
use surefoot_testkit::Scratch;

use crate::actor::{Life, act, process, promptly, said, time_out};

#[test]
fn a_timeout_returns_the_output_so_far() {
    act();
    let output = time_out(|| process("out one;err two;linger"), |out| out.stderr() == b"two");
    assert_eq!(said(output.stdout()), b"one");
    assert!(!output.status().success());
    let error = output.check().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TimedOut);
    assert!(error.to_string().ends_with("` timed out: two"), "{error}");
}

#[test]
fn a_timeout_ends_the_descendants() {
    act();
    let life = Life::new();
    let _ = time_out(|| process(&format!("daemon {};linger", life.step())), |_| life.has_begun());
    life.assert_ends();
}

#[test]
fn a_timeout_holds_after_the_child_has_exited() {
    act();
    let life = Life::new();
    let script = format!("spawn {};exit 0", life.step());
    let output = time_out(|| process(&script), |out| life.has_begun() && out.status().success());
    assert_eq!(output.check().unwrap_err().kind(), ErrorKind::TimedOut);
    life.assert_ends();
}

#[test]
fn without_a_deadline_a_descendants_output_is_awaited() {
    act();
    let output = process("err early ;spawn nap,err late").capture().unwrap().check().unwrap();
    assert_eq!(output.stderr(), b"early late");
}

#[test]
fn a_run_that_ends_in_time_leaves_a_daemon_alone() {
    act();
    let life = Life::new();
    let run = process(&format!("daemon {}", life.step())).timeout(Duration::MAX);
    // A Windows child passes on every handle that it inherited, so its daemon holds the pipes.
    let output = promptly(|| if cfg!(windows) { run.run() } else { run.capture() }).unwrap();
    assert!(output.check().is_ok());
    life.await_start();
    life.assert_survives();
}

#[test]
fn a_stray_that_holds_the_pipes_does_not_hold_the_call() {
    act();
    let (life, cancel) = (Life::new(), Cancel::new());
    let run = process(&format!("err so far;stray {};linger", life.step())).cancel(&cancel);
    let output = thread::scope(|scope| {
        let running = scope.spawn(|| promptly(|| run.input(vec![0; 1 << 20]).capture()));
        life.await_start();
        cancel.cancel();
        running.join().unwrap().unwrap()
    });
    assert!(output.is_cancelled() && !output.timed_out());
    assert_eq!(output.stderr(), b"so far");
    assert!(output.check().unwrap_err().is_cancelled());
    life.assert_survives();
}

#[test]
fn a_flood_does_not_hide_the_deadline() {
    act();
    for script in ["flood", "stray flood;linger"] {
        let output = time_out(|| process(script), |out| out.stdout().len() > 100_000);
        assert!(output.stdout().ends_with(b"\n\n\n"));
    }
}

#[test]
fn the_extremes_of_time_are_fine() {
    act();
    assert!(promptly(|| process("linger").timeout(Duration::ZERO).capture()).unwrap().timed_out());
    for long in [Duration::MAX, Duration::from_secs(u64::MAX / 4)] {
        let run = process("nap").timeout(long).grace(long).cancel(&Cancel::after(long));
        assert!(run.capture().unwrap().check().is_ok());
    }
    let gently = process("linger").timeout(Duration::ZERO).grace(Duration::MAX);
    assert!(promptly(|| gently.capture()).unwrap().timed_out());
}

#[test]
fn the_deadline_of_a_cancel_is_a_timeout() {
    act();
    // On a slow machine the deadline can pass before the start, which is the next test's case.
    let run = |millis| {
        let cancel = Cancel::after(Duration::from_millis(millis));
        promptly(|| process("linger").cancel(&cancel).timeout(Duration::MAX).capture()).ok()
    };
    let output = [200, 5000].into_iter().find_map(run).unwrap();
    assert!(output.timed_out() && output.is_cancelled());
    assert_eq!(output.check().unwrap_err().kind(), ErrorKind::TimedOut);
}

#[test]
fn a_cancel_that_has_fired_starts_nothing() {
    let requested = Cancel::new();
    requested.cancel();
    for cancel in [requested, Cancel::after(Duration::ZERO)] {
        // An attempt to start this would fail in another way.
        let missing = std::process::Command::new(Scratch::new().join("missing"));
        let error = surefoot_process::Process::new(missing).cancel(&cancel).run().unwrap_err();
        assert!(error.is_cancelled(), "{error}");
    }
}

#[test]
fn a_late_cancel_changes_nothing() {
    act();
    let cancel = Cancel::new();
    let handle = process("exit 0").stdout_to(std::io::sink()).cancel(&cancel).spawn().unwrap();
    assert!(handle.wait().unwrap().status().success());
    cancel.cancel();
    handle.kill().unwrap();
    assert!(handle.wait().unwrap().check().is_ok());
}
