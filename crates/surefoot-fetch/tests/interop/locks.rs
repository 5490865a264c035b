//! Fetches to one target where locks keep nobody out, which strace can arrange.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::process::{self, Command, Stdio};

use surefoot_testkit::{Child, Scratch};

use crate::nginx::Nginx;
use crate::{SIZE, fetch, version};

const GRANTED: &str = "retval=0";
const MISSING: &str = "error=ENOLCK";

/// In a child, fetches. It pauses a quarter of the way through until its input is closed.
fn start() -> Option<Nginx> {
    let Some(argument) = Child::argument() else {
        let nginx = crate::start();
        fs::write(nginx.site("other"), version(2)).unwrap();
        return Some(nginx);
    };
    let (url, target) = argument.to_str().unwrap().split_once(' ').unwrap();
    let mut has_paused = false;
    let fetch = fetch(url).progress(move |now| {
        if now.done() > SIZE / 4 && !std::mem::replace(&mut has_paused, true) {
            eprintln!("paused");
            io::copy(&mut io::stdin(), &mut io::sink()).unwrap();
        }
    });
    println!("received {}.", fetch.to(target).unwrap().received());
    None
}

/// Starts a fetch on which every `flock` has this outcome, and waits for it to pause.
fn paused(url: &str, dir: &Scratch, flock: &str) -> process::Child {
    let child = Child::command(format!("{url} {}", dir.join("out").display()));
    let mut strace = Command::new("strace");
    strace.args([
        "-fqq",
        "--seccomp-bpf",
        "-o/dev/null",
        "-etrace=flock",
        &format!("-einject=flock:{flock}"),
    ]);
    strace.arg(child.get_program()).args(child.get_args());
    strace.envs(child.get_envs().filter_map(|(name, value)| Some((name, value?))));
    strace.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut running = strace.spawn().expect("install strace");
    let said = BufReader::new(running.stderr.as_mut().unwrap()).lines().next();
    assert_eq!(said.unwrap().unwrap(), "paused");
    running
}

/// Lets it finish. Returns whether it downloaded the whole file.
#[track_caller]
fn finish(running: process::Child) -> bool {
    let output = running.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).contains(&format!("received {SIZE}."))
}

#[test]
fn each_of_two_gets_its_own_bytes_in_either_order() {
    let Some(nginx) = start() else { return };
    for (flock, path, seed) in
        [(GRANTED, "/other", 2), (GRANTED, "/file", 1), (MISSING, "/other", 2)]
    {
        for is_overtaken in [false, true] {
            let dir = Scratch::new();
            let first = (paused(&nginx.http("/file"), &dir, flock), 1);
            let second = (paused(&nginx.http(path), &dir, flock), seed);
            for (running, seed) in if is_overtaken { [second, first] } else { [first, second] } {
                finish(running);
                assert!(fs::read(dir.join("out")).unwrap() == version(seed));
            }
            assert_eq!(dir.names(), ["out"]);
        }
    }
}

#[test]
fn a_lock_that_works_proves_nothing_about_a_writer_whose_lock_does_not() {
    let Some(nginx) = start() else { return };
    let dir = Scratch::new();
    let first = paused(&nginx.http("/file"), &dir, GRANTED);
    let published = fetch(&nginx.http("/other")).to(dir.join("out")).unwrap().into_path();
    let published = fs::File::open(published).unwrap();
    finish(first);
    assert!(fs::read(dir.join("out")).unwrap() == version(1));
    assert!(io::Read::bytes(BufReader::new(published)).map(Result::unwrap).eq(version(2)));
}

#[test]
fn a_partial_is_still_resumed() {
    let Some(nginx) = start() else { return };
    for flock in [GRANTED, MISSING] {
        let dir = Scratch::new();
        let [first, second] = [(); 2].map(|()| paused(&nginx.http("/file"), &dir, flock));
        assert_eq!([finish(second), finish(first)], [false, true]);
    }
}
