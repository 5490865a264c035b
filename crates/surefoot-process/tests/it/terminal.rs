//! Prompts and Ctrl-C, on a real pseudo-terminal.

#![expect(unsafe_code, reason = "no safe crate starts a session or sets a signal's disposition")]

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{self, Command, Stdio};
use std::thread;

use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{ioctl_tiocsctty, setsid};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use surefoot_process::Process;
use surefoot_testkit::Child;

use crate::actor::{LONG, Life, act, command, promptly};

const CTRL_C: &[u8] = b"\x03";

/// A program in the foreground of a terminal of its own.
struct Session {
    keyboard: File,
    program: process::Child,
}

impl Session {
    fn start(mut command: Command) -> Session {
        let keyboard = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
        fcntl_setfd(&keyboard, FdFlags::CLOEXEC).unwrap();
        grantpt(&keyboard).and_then(|()| unlockpt(&keyboard)).unwrap();
        let name = ptsname(&keyboard, Vec::new()).unwrap();
        let mut options = File::options();
        options.read(true).write(true).custom_flags(libc::O_NOCTTY);
        let terminal = options.open(OsStr::from_bytes(name.as_bytes())).unwrap();
        command.stdin(terminal.try_clone().unwrap()).stdout(Stdio::null());
        // SAFETY: these calls are safe between a fork and an exec, and allocate nothing.
        unsafe {
            command.pre_exec(move || {
                // The tests may have been started with these ignored.
                for signal in [libc::SIGINT, libc::SIGTTIN, libc::SIGTTOU] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(setsid().and_then(|_| ioctl_tiocsctty(&terminal))?)
            });
        }
        // On macOS a program cannot exit until its terminal's output has been read.
        let mut screen = keyboard.try_clone().unwrap();
        thread::spawn(move || io::copy(&mut screen, &mut io::sink()));
        Session { keyboard, program: command.spawn().unwrap() }
    }

    fn press(&mut self, keys: &[u8]) {
        self.keyboard.write_all(keys).unwrap();
    }

    fn wait(mut self) -> process::ExitStatus {
        promptly(|| self.program.wait()).unwrap()
    }
}

fn shell(script: &str) -> Process {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    Process::new(command).timeout(LONG)
}

#[test]
fn a_prompt_is_an_error_whose_remedy_works() {
    if Child::argument().is_none() {
        let mut session = Session::start(Child::command("in a terminal"));
        session.press(b"secret\n");
        return assert!(session.wait().success());
    }
    let read = "read answer </dev/tty; echo $answer";
    for script in [read, "stty -echo </dev/tty", "head -n 1 /dev/tty | cat; exit"] {
        let (run, spawned) = (shell(script).capture(), shell(script).spawn().unwrap());
        for error in [run.unwrap_err(), spawned.wait().unwrap_err()] {
            let message = error.to_string();
            assert!(message.starts_with(r#"cannot run "sh": it tried to use the terminal"#));
            assert!(message.contains("`new_group(false)`"), "{message}");
        }
    }
    assert_eq!(shell(read).new_group(false).capture().unwrap().stdout(), b"secret\n");
}

#[test]
fn ctrl_c_ends_the_tree_only_if_asked_to() {
    act();
    for (step, ends) in [("run", false), ("run-tied", true)] {
        let life = Life::new();
        let mut session = Session::start(command(&format!("{step} {}", life.step())));
        life.await_start();
        session.press(CTRL_C);
        assert_eq!(session.wait().signal(), Some(libc::SIGINT));
        if ends { life.assert_ends() } else { life.assert_survives() }
    }
}

#[test]
fn ctrl_c_ends_the_tree_of_a_parent_that_handles_it() {
    extern "C" fn carry_on(_signal: libc::c_int) {}
    if Child::argument().is_some() {
        // SAFETY: the handler does nothing.
        unsafe { libc::signal(libc::SIGINT, carry_on as *const () as libc::sighandler_t) };
    }
    act();
    let life = Life::new();
    let mut session = Session::start(command(&format!("run-tied {};exit 7", life.step())));
    life.await_start();
    session.press(CTRL_C);
    assert_eq!(session.wait().code(), Some(7));
    life.assert_ends();
}
