//! What becomes of a tree when its parent dies.

use std::process::Stdio;

use surefoot_process::Process;

use crate::actor::{Life, act, command, process, promptly};

/// Kills a parent that does `step` with a child, once the child's own child is alive.
fn orphan(step: &str) -> Life {
    let life = Life::new();
    let mut parent = command(&format!("{step} {}", life.step()));
    let mut parent = parent.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    life.await_start();
    life.assert_survives();
    parent.kill().unwrap();
    parent.wait().unwrap();
    life
}

#[test]
fn the_tree_outlives_a_killed_parent_unless_told_not_to() {
    act();
    orphan("run").assert_survives();
    orphan("run-tied").assert_ends();
}

#[test]
fn the_end_of_the_starting_thread_is_not_the_parents_death() {
    act();
    let life = Life::new();
    let run = process(&life.step()).stdout_to(std::io::sink()).end_with_parent(true);
    let handle = std::thread::spawn(|| run.spawn().unwrap()).join().unwrap();
    life.await_start();
    life.assert_survives();
    promptly(|| drop(handle));
    life.assert_ends();
}

#[test]
fn a_tied_run_that_is_over_leaves_a_daemon_alone() {
    act();
    let life = Life::new();
    let mut command = command(&format!("daemon {};exit 3", life.step()));
    command.stdout(Stdio::null());
    let output = promptly(|| Process::new(command).end_with_parent(true).run()).unwrap();
    assert_eq!(output.status().code(), Some(3));
    life.await_start();
    life.assert_survives();
}

#[cfg(unix)]
mod unix {
    use std::io::ErrorKind;
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use rustix::io::Errno;
    use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, wait};
    use surefoot_testkit::in_own_process;

    use super::*;

    #[test]
    fn the_tree_ends_when_the_parents_whole_group_is_killed() {
        act();
        for signal in [Signal::KILL, Signal::TERM] {
            let life = Life::new();
            let mut parent = command(&format!("run-tied {}", life.step()));
            let mut parent = parent.stdout(Stdio::null()).process_group(0).spawn().unwrap();
            life.await_start();
            kill_process_group(Pid::from_child(&parent), signal).unwrap();
            parent.wait().unwrap();
            life.assert_ends();
        }
    }

    #[test]
    fn no_helper_process_is_left_behind() {
        in_own_process(|| {
            let tied = |program: &str| Process::new(Command::new(program)).end_with_parent(true);
            assert_eq!(tied("cat").input("x").capture().unwrap().stdout(), b"x");
            assert_eq!(tied("/no/such/program").run().unwrap_err().kind(), ErrorKind::NotFound);
            assert_eq!(wait(WaitOptions::NOHANG).unwrap_err(), Errno::CHILD);
        });
    }
}
