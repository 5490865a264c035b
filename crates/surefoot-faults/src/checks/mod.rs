//! Every kind of fault, run in turn and counted.

mod calls;
mod controls;
mod costs;
mod fast_paths;
mod full_disk;
mod mounts;
mod order;
mod power;

use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;
use std::{fs, thread};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use crate::rig::disk;
use crate::rig::disk::Format::{self, Ext4, Tmpfs, Xfs};
use crate::rig::judge::Tally;
use crate::rig::server;
use crate::rig::site::Site;
use crate::scenarios::{self, Scenario};

/// Tries one kind of fault on one scenario.
type Check = fn(&Site, &Scenario, &mut Tally) -> Result<()>;

/// The checks that each scenario goes through.
const FOR_EACH: &[(&str, Format, Check)] = &[
    ("Stage, sync, rename, sync the directory", Ext4, order::check),
    ("No sync with `durable(false)`", Ext4, costs::no_syncs),
    ("Killed at each call", Ext4, calls::killed),
    ("ENOSPC at each call", Ext4, calls::no_space),
    ("EIO at each call", Ext4, calls::io_error),
    ("EIO on several threads", Ext4, calls::io_error_on_threads),
    ("Power cut on ext4", Ext4, power::check),
    ("Power cut on XFS", Xfs, power::check),
    ("A fast path is missing", Ext4, fast_paths::check),
    ("ext4 fills up", Ext4, full_disk::check),
    ("tmpfs fills up", Tmpfs, full_disk::check),
];

/// A check that brings its own scenarios.
type OwnCheck = fn(&mut Tally) -> Result<()>;

const ONCE: &[(&str, OwnCheck)] = &[
    ("A full disk under `in_place`", full_disk::in_place),
    ("Mount points", mounts::check),
    ("Reflinks on XFS", costs::reflinks),
    ("The 10,001st name in 64 calls", costs::numbered_names),
    ("Careless writers are caught", controls::check),
];

/// Runs the scenarios whose names contain one of `words`, or with no words everything.
pub(crate) fn run(words: &[String]) -> Result<()> {
    let is_chosen = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    let chosen: Vec<Scenario> = scenarios::writers().filter(|one| is_chosen(one.name)).collect();
    ensure!(!chosen.is_empty(), "no scenario's name contains any of {words:?}");
    check_machine()?;
    disk::isolate()?;
    server::port()?;
    // Before minutes are spent on the others.
    drop([Site::new(Ext4)?, Site::new(Xfs)?]);

    let (start, mut total) = (Instant::now(), Tally::default());
    let mut row = |title: &str, tally: Tally| {
        println!("{title:<42}{:>6}{:>10}", tally.runs, tally.findings.len());
        tally.findings.iter().for_each(|(breach, what)| println!("  {breach:?}: {what}"));
        total.runs += tally.runs;
        total.findings.extend(tally.findings);
        ensure!(tally.runs > 0 || !words.is_empty(), "no fault struck in {title:?}");
        Ok(())
    };
    println!("{:<42}{:>6}{:>10}", format!("{} scenarios", chosen.len()), "Runs", "Breaches");
    for &(title, format, check) in FOR_EACH {
        row(title, in_parallel(&chosen, format, check).context(title)?)?;
    }
    for &(title, check) in ONCE.iter().filter(|_| words.is_empty()) {
        let mut tally = Tally::default();
        check(&mut tally).context(title)?;
        row(title, tally)?;
    }
    println!("{:<42}{:>6}{:>10}", "Total", total.runs, total.findings.len());
    ensure!(total.findings.is_empty(), "the promise was broken");
    println!("The promise held. That took {} s.", start.elapsed().as_secs());
    Ok(())
}

/// Reports all that is missing at once.
fn check_machine() -> Result<()> {
    let tools = [
        ("strace", "strace"),
        ("mkfs.ext4", "e2fsprogs"),
        ("mkfs.xfs", "xfsprogs"),
        ("mount", "mount"),
    ];
    let mut missing: Vec<String> = (tools.iter())
        .filter(|(tool, _)| Command::new(tool).arg("-V").output().is_err())
        .map(|(tool, package)| format!("{tool} on the PATH (install {package})"))
        .collect();
    if !rustix::process::geteuid().is_root() {
        missing.insert(0, "root, to mount filesystems".to_owned());
    }
    if !fs::exists("/dev/loop-control")? {
        missing.push("loop devices (/dev/loop-control)".to_owned());
    }
    if !missing.is_empty() {
        bail!("the fault tests need {}", missing.join(", and "));
    }
    Ok(())
}

/// Shares the scenarios among threads, each with a site and a processor of its own.
///
/// A writer inherits the one processor, and so does all its work on the thread that is traced.
fn in_parallel(scenarios: &[Scenario], format: Format, check: Check) -> Result<Tally> {
    // The largest are listed last.
    let queue = Mutex::new(scenarios.iter().rev());
    let work = |processor: usize| -> Result<Tally> {
        let mut only = CpuSet::new();
        only.set(processor);
        sched_setaffinity(None, &only)?;
        let (site, mut tally) = (Site::new(format)?, Tally::default());
        while let Some(scenario) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            check(&site, scenario, &mut tally).context(scenario.name)?;
        }
        Ok(tally)
    };
    let allowed = sched_getaffinity(None)?;
    let processors = (0..CpuSet::MAX_CPU).filter(|&processor| allowed.is_set(processor)).take(4);
    thread::scope(|scope| {
        let workers: Vec<_> = processors.map(|one| scope.spawn(move || work(one))).collect();
        workers.into_iter().try_fold(Tally::default(), |mut sum, worker| {
            let tally = worker.join().map_err(|_| anyhow!("a worker panicked"))??;
            sum.runs += tally.runs;
            sum.findings.extend(tally.findings);
            Ok(sum)
        })
    })
}
