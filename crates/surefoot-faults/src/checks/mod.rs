//! Every kind of fault, run in turn and counted.

mod access;
mod calls;
mod cases;
mod controls;
mod costs;
mod everyday;
mod fast_paths;
mod full_disk;
mod mounts;
mod order;
mod power;
mod sweeps;

use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use self::Plan::{Chosen, Each, Once};
use crate::choice::Choice;
use crate::page::Table;
use crate::rig::format::Format::{self, Bindfs, Ext4, Overlay, Sshfs, Tmpfs, Xfs};
use crate::rig::format::TOOLS;
use crate::rig::judge::Tally;
use crate::rig::run::Miss;
use crate::rig::site::Site;
use crate::rig::{namespace, server, workers};
use crate::scenarios::{self, Scenario};

/// Tries one kind of fault on one scenario.
type Check = fn(&Site, &Scenario, &mut Tally) -> Result<()>;

#[derive(Clone, Copy)]
enum Plan {
    /// Every scenario goes through it, on this filesystem.
    Each(Format, Check),
    /// It has scenarios or filesystems of its own, and runs those that are chosen.
    Chosen(fn(&Choice, &mut Tally) -> Result<()>),
    /// It runs in full or not at all.
    Once(fn(&mut Tally) -> Result<()>),
}

const CHECKS: &[(&str, Plan)] = &[
    ("Stage, sync, rename, sync the directory", Each(Ext4, order::check)),
    ("No sync with `durable(false)`", Each(Ext4, costs::no_syncs)),
    ("Killed at each call", Each(Ext4, calls::killed)),
    ("Swept after each kill", Each(Ext4, sweeps::check)),
    ("Killed on overlayfs", Each(Overlay, calls::killed_on_an_overlay)),
    ("ENOSPC at each call", Each(Ext4, calls::no_space)),
    ("EIO at each call", Each(Ext4, calls::io_error)),
    ("EIO on several threads", Each(Ext4, calls::io_error_on_threads)),
    ("EIO at each close", Each(Ext4, calls::error_at_close)),
    ("Power cut on ext4", Each(Ext4, power::check)),
    ("Power cut on XFS", Each(Xfs, power::check)),
    ("Power cut below bindfs", Each(Bindfs, power::check)),
    ("Large trees on a busy machine", Chosen(on_a_busy_machine)),
    ("A fast path is missing", Each(Ext4, fast_paths::check)),
    ("`Lock` where there are no locks", Once(fast_paths::without_locks)),
    ("ext4 fills up", Each(Ext4, full_disk::check)),
    ("tmpfs fills up", Each(Tmpfs, full_disk::check)),
    ("The server of sshfs fills up", Each(Sshfs, full_disk::check)),
    ("A full disk under `in_place`", Once(full_disk::in_place)),
    ("Nobody gains access", Each(Ext4, access::check)),
    ("Nobody gains access to staged files", Each(Ext4, access::when_killed)),
    ("Cases of groups and ACLs", Chosen(cases::of_access)),
    ("Everyday operations on each filesystem", Chosen(everyday::check)),
    ("Cases of particular filesystems", Chosen(cases::of_filesystems)),
    ("Mount points", Once(mounts::check)),
    ("Reflinks on XFS", Once(costs::reflinks)),
    ("The 10,001st name in 64 calls", Once(costs::numbered_names)),
    ("Careless writers are caught", Once(controls::check)),
];

pub(crate) fn run(choice: &Choice) -> Result<()> {
    let chosen: Vec<Scenario> =
        scenarios::writers().filter(|one| choice.has_name(one.name)).collect();
    server::port()?;

    let (start, mut total) = (Instant::now(), Tally::default());
    let headings = ["Runs", "Repeated", "Breaches"].map(String::from);
    let mut table = Table::new("Check", &headings, "--:");
    let print = |title: &str, [runs, repeats, breaches]: &[String; 3], time: &str| {
        println!("{title:<42}{runs:>7}{repeats:>10}{breaches:>10}{time:>9}");
    };
    let mut row = |title: &str, tally: &Tally, since: Instant| {
        let cells = [tally.runs, tally.repeats, tally.findings.len()].map(with_comma);
        print(title, &cells, &since.elapsed().as_secs().to_string());
        table.push(title, &cells);
    };
    print(&format!("{} scenarios", chosen.len()), &headings, "Seconds");
    for &(title, plan) in CHECKS.iter().filter(|(title, _)| choice.has_check(title)) {
        let (since, mut tally) = (Instant::now(), Tally::default());
        carry_out(plan, choice, &chosen, &mut tally).context(title)?;
        ensure!(tally.runs > 0 || !choice.has_whole_checks(), "no fault struck in {title:?}");
        if tally.runs > 0 {
            row(title, &tally, since);
        }
        tally.findings.iter().for_each(|(breach, what)| println!("  {breach:?}: {what}"));
        total.add(tally);
    }
    row("Total", &total, start);
    ensure!(total.runs > 0, "nothing ran: no scenario, case, check or filesystem has such a name");
    ensure!(total.findings.is_empty(), "the promise was broken");
    println!("The promise held.");
    if choice.write && choice.is_everything() { table.write_to_page() } else { Ok(()) }
}

fn carry_out(plan: Plan, choice: &Choice, chosen: &[Scenario], tally: &mut Tally) -> Result<()> {
    match plan {
        Each(format, check) if choice.has_format(format) => workers::share(
            chosen,
            tally,
            || Site::new(format),
            |site, scenario, tally| try_one(check, site, scenario, tally).context(scenario.name),
        ),
        Chosen(check) => check(choice, tally),
        Once(check) if choice.has_whole_checks() => check(tally),
        Each(..) | Once(_) => Ok(()),
    }
}

fn on_a_busy_machine(choice: &Choice, tally: &mut Tally) -> Result<()> {
    let is_large = |one: &Scenario| one.calling == Some("syncfs") && choice.has_name(one.name);
    let large: Vec<Scenario> = scenarios::writers().filter(is_large).collect();
    namespace::pretend_unwritten(1024)?;
    carry_out(Each(Ext4, costs::on_a_busy_machine), choice, &large, tally)?;
    namespace::pretend_unwritten(0)
}

/// Starts again if it seems that the rehearsal was the odd one out.
fn try_one(check: Check, site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    let mut tries = 0..5;
    loop {
        let mut own = Tally::default();
        match check(site, scenario, &mut own) {
            Err(error)
                if error.is::<Miss>() && own.findings.is_empty() && tries.next().is_some() => {}
            done => return done.map(|()| tally.add(own)),
        }
    }
}

fn with_comma(count: usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{thousands},{:03}", count % 1000),
    }
}

/// Reports all that is missing at once.
pub(crate) fn check_machine() -> Result<()> {
    let path = env::var_os("PATH").unwrap_or_default();
    let is_found = |tool: &str| env::split_paths(&path).any(|dir| dir.join(tool).is_file());
    let mut missing: Vec<String> = (TOOLS.iter().chain(&[("strace", "strace")]))
        .filter(|(tool, _)| !is_found(tool))
        .map(|(tool, package)| format!("{tool} (install {package})"))
        .collect();
    if !rustix::process::geteuid().is_root() {
        missing.insert(0, "root, to mount filesystems".to_owned());
    }
    for device in ["/dev/loop-control", "/dev/fuse"] {
        if !fs::exists(Path::new(device))? {
            missing.push(device.to_owned());
        }
    }
    if !missing.is_empty() {
        bail!("the fault tests need {}", missing.join(", and "));
    }
    Ok(())
}
