//! Child processes.

use std::io::read_to_string;
use std::process::Command;
use std::time::Duration;

use surefoot_io::Cancel;
use surefoot_process::{Handle, Process};

use super::fixture::*;

fn sh(script: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script]);
    command
}

fn script(script: &str) -> Process {
    Process::new(sh(script))
}

#[test]
fn a_failing_exit_is_an_error() -> Result<()> {
    let cancel = Cancel::new();
    for (code, fails) in [("exit 0", false), ("exit 3", true)] {
        let process = || script(code);
        for result in [
            row!("paths Process.Run", process = process()),
            row!("paths Process.RunAndCaptureOutput", process = process()),
            row!("paths Process.RunWithinContext", process = process()),
            row!(
                "paths Process.RunWithinContext 2",
                process = process(),
                duration = Duration::from_secs(600)
            ),
            row!("paths Process.Wait", handle = process().spawn()?),
        ] {
            assert_eq!(
                result.err().map(|error| error.to_string().contains(code)),
                fails.then_some(true)
            );
        }
    }
    Ok(())
}

#[test]
fn a_deadline_or_a_cancellation_is_an_error() {
    let (slow, duration) = (|| script("sleep 600"), Duration::from_millis(50));
    fails!(TimedOut, row!("paths Process.RunWithinContext 2", process = slow()));
    fails!(
        TimedOut,
        row!("paths Process.RunWithinContext", process = slow(), cancel = Cancel::after(duration))
    );
    let held = || script("sleep 600 &");
    fails!(
        TimedOut,
        row!(
            "paths Process.RunAndCaptureOutput",
            process = held(),
            cancel = Cancel::after(duration)
        )
    );
}

#[test]
fn the_environment_the_directory_and_the_streams() {
    printed_within(&["d/f=in d"], &[("A", "inherited"), ("B", "inherited")], || {
        let printed = |process: Process| -> Result<String> {
            let output = row!("paths Process.RunAndCaptureOutput", cancel = Cancel::new())?;
            read_to_string(output.stdout().chain(output.stderr()))
        };
        let (echo, map) = ("echo $A; echo $B >&2", [("B", "own")]);
        let process = row!("paths NewProcess", path = p("/bin/sh"), parts = ["-c", echo]);
        assert_eq!(printed(process)?, "inherited\nown\n");
        let mut command = sh(echo);
        row!("paths Process.SetEnvironment");
        assert_eq!(printed(Process::new(command))?, "\nown\n");
        let mut command = sh("cat f -");
        row!("paths Process.SetDir", dir = p("d"));
        assert_eq!(printed(Process::new(command))?, "in d");
        assert_eq!(
            printed(row!("paths Process.StdinPipe 3", process = script("cat"), bytes = b"x"))?,
            "x"
        );

        let process = row!(
            "paths Process.TellCommandNotToSpawnShell",
            process = script("echo 1; echo 2 >&2")
        );
        let process = row!("paths Process.RedirectStdoutTo", writer = fs::File::create("out")?);
        let process = row!("paths Process.RedirectStderrTo", writer = fs::File::create("err")?);
        assert!(row!("paths Process.Run")?.stdout().is_empty());
        assert_eq!([read("out"), read("err")], ["1\n", "2\n"]);
        Ok(())
    });
}

#[test]
fn pipes() -> Result<()> {
    let mut command = sh("cat; echo 2 >&2");
    row!("paths Process.StdinPipe");
    row!("paths Process.StdoutPipe");
    row!("paths Process.StderrPipe");
    let mut handle = row!("paths Process.Start", process = Process::new(command))?;
    row!("paths Process.StdinPipe 2").unwrap().write_all(b"1")?;
    assert_eq!(read_to_string(row!("paths Process.StdoutPipe 2").unwrap())?, "1");
    assert_eq!(read_to_string(row!("paths Process.StderrPipe 2").unwrap())?, "2\n");
    assert!(row!("paths Process.Wait")?.status().success());
    Ok(())
}

#[test]
fn signalling_killing_and_dropping() -> Result<()> {
    use std::os::unix::process::ExitStatusExt;

    let handle = script("exec sleep 600").spawn()?;
    row!("paths Process.Signal")?;
    assert_eq!(handle.wait()?.status().signal(), Some(15));

    let ends: [fn(Handle) -> Option<Handle>; 2] =
        [|handle| row!("paths Process.Kill").map(|()| Some(handle)).unwrap(), |_| None];
    for end in ends {
        let mut command = sh("(echo; sleep 60; echo survived) & wait");
        row!("paths Process.StdoutPipe");
        let mut handle = row!("paths Process.Start", process = Process::new(command))?;
        let mut pipe = handle.take_stdout().unwrap();
        pipe.read_exact(&mut [0])?;
        let _kept = end(handle);
        assert_eq!(read_to_string(pipe)?, "");
    }
    Ok(())
}
