//! Signals, groups, zombies and shells.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, WaitOptions, getpgid, getpgrp, waitpid};
use surefoot_process::{Cancel, Handle, Process, Signal};
use surefoot_testkit::unix::{as_ordinary_user, chmod, limit_descriptors};
use surefoot_testkit::{Child, Scratch, in_own_process};

use crate::actor::{LONG, eventually, promptly, time_out};

fn sh(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]).stdout(Stdio::piped());
    command
}

fn shell(script: &str) -> Process {
    Process::new(sh(script))
}

/// Spawns a script, and waits for it to print a line on standard error.
fn ready(script: &str, configure: impl FnOnce(Process) -> Process) -> Handle {
    let mut command = sh(script);
    command.stderr(Stdio::piped());
    let mut handle = configure(Process::new(command)).spawn().unwrap();
    let mut stderr = BufReader::new(handle.take_stderr().unwrap());
    stderr.read_line(&mut String::new()).unwrap();
    thread::spawn(move || io::copy(&mut stderr, &mut io::sink()));
    handle
}

fn pid(handle: &Handle) -> Pid {
    Pid::from_raw(handle.id() as i32).unwrap()
}

fn is_our_child(pid: Pid) -> bool {
    waitpid(Some(pid), WaitOptions::NOHANG).is_ok()
}

#[expect(unsafe_code, reason = "no safe crate sets a signal's disposition")]
fn set_disposition(signal: i32, to: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: the tests pass only SIG_DFL and SIG_IGN, which run no code.
    unsafe { libc::signal(signal, to) }
}

#[test]
fn no_member_of_a_pipeline_remains() {
    // Every member holds this pipe, so it ends when the last of them does.
    let (mut witness, held) = io::pipe().unwrap();
    let mut command = sh("sleep 120 | cat; echo done");
    command.stderr(held);
    let output = Process::new(command).timeout(Duration::from_millis(500)).run().unwrap();
    assert!(output.timed_out() && output.stdout().is_empty());
    assert_eq!(output.status().signal(), Some(libc::SIGKILL));
    assert_eq!(promptly(|| witness.read(&mut [0])).unwrap(), 0);
}

#[test]
fn waiting_and_killing_never_hang_each_other() {
    for round in 0..100 {
        let handle = shell("sleep 120 & exit 0").spawn().unwrap();
        promptly(|| {
            thread::scope(|scope| {
                scope.spawn(|| {
                    let error = handle.wait().unwrap().check().unwrap_err();
                    assert!(error.to_string().ends_with("was killed"), "{error}");
                });
                thread::sleep(Duration::from_micros(round * 40));
                handle.kill().unwrap();
            });
        });
    }
}

#[test]
fn a_grace_period_lets_the_child_finish_and_no_longer() {
    let cancel = Cancel::new();
    let script = "trap 'echo bye; exit 0' TERM; echo >&2; while :; do sleep 1; done";
    let handle = ready(script, |process| process.cancel(&cancel).grace(LONG));
    cancel.cancel();
    let output = promptly(|| handle.wait()).unwrap();
    assert_eq!(output.stdout(), b"bye\n");
    assert!(output.status().success() && output.check().unwrap_err().is_cancelled());
}

#[test]
fn a_child_that_ignores_the_request_is_killed() {
    let stubborn = || shell("trap '' TERM; echo up; sleep 120").grace(Duration::from_millis(100));
    let output = time_out(stubborn, |output| output.stdout() == b"up\n");
    assert_eq!(output.status().signal(), Some(libc::SIGKILL));
}

#[test]
fn a_kill_cuts_the_grace_period_short() {
    let (cancel, scratch) = (Cancel::new(), Scratch::new());
    let asked = scratch.join("asked");
    let script = format!("trap ': >{asked:?}' TERM; echo >&2; while :; do sleep 1; done");
    let handle = ready(&script, |process| process.cancel(&cancel).grace(LONG));
    cancel.cancel();
    eventually("the child is asked to end", || asked.exists());
    handle.kill().unwrap();
    assert!(promptly(|| handle.wait()).unwrap().is_cancelled());
}

#[test]
fn a_stopped_child_is_not_taken_for_ended_and_still_hears_the_request() {
    let stopping =
        |grace| shell("trap 'exit 9' TERM; echo up; kill -STOP $$; sleep 120").grace(grace);
    let is_up = |output: &surefoot_process::Output| output.stdout() == b"up\n";
    assert_eq!(time_out(|| stopping(Duration::ZERO), is_up).status().signal(), Some(libc::SIGKILL));
    assert_eq!(time_out(|| stopping(LONG), is_up).status().code(), Some(9));
}

#[test]
fn each_signal_arrives() {
    for (signal, name) in [
        (Signal::Hangup, "HUP"),
        (Signal::Interrupt, "INT"),
        (Signal::Quit, "QUIT"),
        (Signal::Terminate, "TERM"),
        (Signal::User1, "USR1"),
        (Signal::User2, "USR2"),
    ] {
        let mut command = sh(&format!("trap 'exit 9' {name}; echo; while :; do sleep 0.05; done"));
        #[expect(unsafe_code, reason = "a shell cannot trap what `nohup` or `&` made it ignore")]
        // SAFETY: `signal` is safe to call between a fork and an exec.
        unsafe {
            command.pre_exec(|| {
                for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT] {
                    set_disposition(signal, libc::SIG_DFL);
                }
                Ok(())
            });
        }
        let mut handle = Process::new(command).timeout(LONG).spawn().unwrap();
        handle.take_stdout().unwrap().read_exact(&mut [0]).unwrap();
        for signal in [Signal::Stop, signal, Signal::Continue] {
            handle.signal(signal).unwrap();
        }
        assert_eq!(handle.wait().unwrap().status().code(), Some(9), "{name}");
        handle.signal(signal).unwrap();
    }
}

#[test]
fn a_signal_reaches_the_child_alone() {
    let handle = ready("(echo >&2; sleep 0.5; echo survived) & sleep 120 >&-", |process| process);
    handle.signal(Signal::Kill).unwrap();
    let output = promptly(|| handle.wait()).unwrap();
    handle.kill().unwrap();
    assert_eq!(output.stdout(), b"survived\n");
    assert!(output.check().unwrap_err().to_string().contains("SIGKILL"));
}

#[test]
fn the_group_is_new_unless_that_is_turned_off() {
    let handle = shell("exec sleep 120").spawn().unwrap();
    assert_eq!(getpgid(Some(pid(&handle))), Ok(pid(&handle)));

    let handle = shell("exec sleep 120").new_group(false).spawn().unwrap();
    assert_eq!(getpgid(Some(pid(&handle))), Ok(getpgrp()));
    handle.kill().unwrap();
    assert_eq!(handle.wait().unwrap().status().signal(), Some(libc::SIGKILL));
}

#[test]
fn a_child_that_joins_another_group_is_still_killed() {
    let (mut command, group) = (sh("exec sleep 120"), getpgrp());
    #[expect(unsafe_code, reason = "only this runs between the new group and the program")]
    // SAFETY: it makes one system call, and allocates nothing.
    unsafe {
        command.pre_exec(move || Ok(rustix::process::setpgid(None, Some(group))?));
    }
    let run = Process::new(command).timeout(Duration::from_millis(20));
    assert!(promptly(|| run.run()).unwrap().timed_out());
}

#[test]
fn setsid_fails_in_a_child_that_leads_a_group() {
    let run = |new_group: bool| {
        let mut command = sh("exit 0");
        #[expect(unsafe_code, reason = "`Command` has no stable way to start a session")]
        // SAFETY: it makes one system call, and allocates nothing.
        unsafe {
            command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?));
        }
        Process::new(command).new_group(new_group).run()
    };
    assert_eq!(run(true).unwrap_err().raw_os_error(), Some(libc::EPERM));
    assert!(run(false).unwrap().status().success());
}

#[cfg(target_os = "linux")]
#[test]
fn the_setsid_program_hides_the_status_of_what_it_runs() {
    let run = |new_group: bool| {
        let mut command = Command::new("setsid");
        command.args(["sh", "-c", "exit 3"]);
        Process::new(command).new_group(new_group).run().unwrap().status().code()
    };
    assert_eq!((run(true), run(false)), (Some(0), Some(3)));
}

#[test]
fn closing_a_taken_pipe_is_noticed_by_the_child() {
    let mut handle = shell("exec yes").timeout(LONG).spawn().unwrap();
    drop(handle.take_stdout());
    assert_eq!(promptly(|| handle.wait()).unwrap().status().signal(), Some(libc::SIGPIPE));
}

#[test]
fn the_id_is_kept_while_the_handle_lives_and_no_zombie_after() {
    for script in ["exit 0", "sleep 120"] {
        let handle = shell(script).spawn().unwrap();
        let pid = pid(&handle);
        if script == "exit 0" {
            assert!(handle.wait().unwrap().status().success());
        }
        assert_eq!(rustix::process::test_kill_process(pid), Ok(()));
        drop(handle);
        assert!(!is_our_child(pid));
    }
}

#[test]
fn input_is_empty_by_default_unless_the_group_is_ours() {
    if Child::argument().is_none() {
        let output = Process::new(Child::command("child")).input("ours").capture().unwrap();
        return assert_eq!(output.check().unwrap().stderr(), b"[][ours]");
    }
    for new_group in [true, false] {
        let mut cat = Command::new("cat");
        cat.env("DECOY", "\n    stdin: ");
        let output = Process::new(cat).new_group(new_group).capture().unwrap();
        eprint!("[{}]", str::from_utf8(output.stdout()).unwrap());
    }
}

#[test]
fn unread_input_raises_no_sigpipe() {
    in_own_process(|| {
        set_disposition(libc::SIGPIPE, libc::SIG_DFL);
        let output = shell("exec <&-; sleep 0.2").input(vec![0; 4 << 20]).run().unwrap();
        assert!(output.status().success());
    });
}

#[test]
fn no_signal_handler_is_left_to_interrupt_other_calls() {
    in_own_process(|| {
        assert!(shell("exit 0").timeout(LONG).run().unwrap().status().success());
        let (mut socket, _peer) = UnixStream::pair().unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(300))).unwrap();
        let _exiting = shell("sleep 0.05").timeout(LONG).spawn().unwrap();
        assert_eq!(socket.read(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
        assert_eq!(set_disposition(libc::SIGCHLD, libc::SIG_DFL), libc::SIG_DFL);
    });
}

#[test]
fn a_status_that_the_system_discarded_is_an_error() {
    in_own_process(|| {
        set_disposition(libc::SIGCHLD, libc::SIG_IGN);
        let error = shell("exit 0").timeout(LONG).run().unwrap_err();
        assert_eq!(error.raw_os_error(), Some(libc::ECHILD));
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_timeout_leaks_no_thread_descriptor_or_zombie() {
    use crate::actor::{Life, act, process};
    act();
    in_own_process(|| {
        let count = || {
            ["task", "fd"]
                .map(|dir| std::fs::read_dir(format!("/proc/self/{dir}")).unwrap().count())
        };
        let (before, life) = (count(), Life::new());
        let script = format!("stray {};linger", life.step());
        let run = || process(&script).input(vec![0; 1 << 20]).stdout_to(io::sink());
        let _ = time_out(run, |_| life.has_begun());
        eventually("the threads are gone", || count() == before);
        life.assert_survives();
        assert_eq!(
            rustix::process::wait(WaitOptions::NOHANG).unwrap_err(),
            rustix::io::Errno::CHILD
        );
    });
}

#[test]
fn running_out_of_descriptors_is_an_error() {
    in_own_process(|| {
        let mut successes = 0;
        for limit in (3..32).rev() {
            limit_descriptors(limit);
            match Process::new(Command::new("cat")).input("x").capture() {
                Ok(output) => successes += usize::from(output.stdout() == b"x"),
                Err(error) => assert_eq!(error.raw_os_error(), Some(libc::EMFILE), "{error}"),
            }
        }
        assert!((1..29).contains(&successes));
    });
}

#[test]
fn a_missing_interpreter_and_a_closed_directory_are_named() {
    as_ordinary_user(|| {
        let scratch = Scratch::new();
        // Written by another process, or a child forked meanwhile would keep the file busy.
        let mut write = sh("echo '#!/no/such/shell' >script; chmod +x script");
        assert!(write.current_dir(scratch.path()).status().unwrap().success());
        let error = Process::new(Command::new(scratch.join("script"))).run().unwrap_err();
        assert!(error.to_string().starts_with("cannot run the interpreter of"), "{error}");
        assert!(error.to_string().contains("`#!` line"), "{error}");

        for (program, remedy) in
            [(scratch.file("plain", ""), "`chmod +x`"), (scratch.dir("dir"), "it is a directory")]
        {
            let error = Process::new(Command::new(program)).run().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::PermissionDenied);
            assert!(error.to_string().contains(remedy), "{error}");
        }

        let (mut command, closed) = (sh("exit 0"), scratch.dir("closed"));
        chmod(&closed, 0o600);
        let mut hidden = Command::new("no-such-program");
        hidden.env("PATH", &closed);
        let error = Process::new(hidden).run().unwrap_err();
        assert!(error.to_string().contains("PATH"), "{error}");

        command.current_dir(&closed);
        let error = Process::new(command).run().unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::PermissionDenied, Some(&*closed)));
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_child_that_may_not_be_killed_is_an_error_and_is_reaped_later() {
    use rustix::thread::{Uid, set_thread_res_uid};
    // Only root can arrange for a child to become another user, as one does through `sudo`.
    if !surefoot_testkit::unix::is_root() {
        return;
    }
    let (input, keep_alive) = io::pipe().unwrap();
    let mut command = sh("read line");
    #[expect(unsafe_code, reason = "`Command::uid` changes more than a saved id permits")]
    // SAFETY: it makes one system call, and allocates nothing.
    unsafe {
        command.stdin(input).pre_exec(|| Ok(set_thread_res_uid(Uid::ROOT, Uid::ROOT, Uid::ROOT)?));
    }
    let as_nobody = thread::spawn(|| {
        let nobody = Uid::from_raw(65534);
        set_thread_res_uid(nobody, nobody, Uid::ROOT).unwrap();
        let handle = Process::new(command).timeout(Duration::from_millis(20)).spawn().unwrap();
        (pid(&handle), handle.wait().unwrap_err())
    });
    let (pid, error) = as_nobody.join().unwrap();
    assert_eq!(error.to_string(), r#"cannot kill "sh": Operation not permitted"#);
    drop(keep_alive);
    eventually("it is reaped", || {
        rustix::process::test_kill_process(pid) == Err(rustix::io::Errno::SRCH)
    });
}
