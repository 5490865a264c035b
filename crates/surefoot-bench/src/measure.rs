//! Running the two sides of a case in turn.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fmt};

use anyhow::{Context, Result, ensure};

use crate::cases::{Case, Memory};
use crate::inputs::Inputs;

/// Makes the program run one side of one case, and print what it measured.
pub(crate) const ALONE_FLAG: &str = "--alone";

const OURS: usize = 0;
const THEIRS: usize = 1;

/// A short case gets more rounds, since a busy moment of the disk can cover several.
const MIN_TIME: Duration = Duration::from_secs(6);
const MAX_ROUNDS: usize = 61;

/// Times the one part of a side that is the work, and not its set-up or its check.
#[derive(Default)]
pub(crate) struct Stopwatch {
    elapsed: Duration,
    peak_memory: u64,
}

impl Stopwatch {
    pub(crate) fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        // Neither side is to pay for what was written before it.
        rustix::fs::sync();
        self.time_at_once(work)
    }

    pub(crate) fn time_at_once<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.elapsed = start.elapsed();
        self.peak_memory = surefoot_testkit::unix::peak_memory();
        result
    }
}

/// The medians of one case at one size.
pub(crate) struct Comparison {
    pub(crate) ours: Duration,
    pub(crate) theirs: Duration,
    /// Of a process that does only Surefoot's side, if that streams.
    pub(crate) peak_memory: Option<u64>,
}

impl Comparison {
    pub(crate) fn ratio(&self) -> f64 {
        self.ours.div_duration_f64(self.theirs)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3}: {:.1?} against {:.1?}", self.ratio(), self.ours, self.theirs)
    }
}

pub(crate) fn compare(case: &Case, inputs: &Inputs) -> Result<Comparison> {
    // This makes the inputs and brings them into the page cache.
    let (expected, _) = run_here(case, THEIRS, inputs)?;
    inputs.clear_outputs()?;
    let run = if case.memory == Memory::Fresh { run_alone } else { run_here };
    let mut times = [Vec::new(), Vec::new()];
    let (start, min_rounds) = (Instant::now(), if inputs.scale == 1 { 7 } else { 1 });
    let goes_on = |round: &usize| *round < min_rounds || start.elapsed() < MIN_TIME;
    for round in (0..MAX_ROUNDS).take_while(goes_on) {
        // Each side goes first in every other round.
        for side in [round % 2, 1 - round % 2] {
            let (digest, Stopwatch { elapsed, .. }) = run(case, side, inputs)?;
            ensure!(digest == expected, "the two sides disagree");
            times[side].push(elapsed);
            // They would fill the disk, and are quick to remove while they are not yet synced.
            if inputs.scale > 1 {
                inputs.clear_outputs()?;
            }
        }
    }
    let [ours, theirs] = times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    let alone = (case.memory == Memory::Flat).then(|| run_alone(case, OURS, inputs)).transpose()?;
    inputs.clear_outputs()?;
    Ok(Comparison { ours, theirs, peak_memory: alone.map(|(_, watch)| watch.peak_memory) })
}

/// Runs one side once, and returns the digest of its result with what was measured.
fn run_here(case: &Case, side: usize, inputs: &Inputs) -> Result<(u64, Stopwatch)> {
    let mut stopwatch = Stopwatch::default();
    let work = *[case.ours, case.theirs].get(side).context("there are two sides")?;
    Ok((work(inputs, &mut stopwatch)?, stopwatch))
}

/// Like [`run_here`], in a process that does nothing else.
fn run_alone(case: &Case, side: usize, inputs: &Inputs) -> Result<(u64, Stopwatch)> {
    let mut alone = Command::new(env::current_exe()?);
    alone.args([ALONE_FLAG, case.name, &side.to_string()]);
    let output = alone.arg(&inputs.dir).arg(inputs.scale.to_string()).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut numbers = str::from_utf8(&output.stdout)?.split_whitespace();
    let mut next = || anyhow::Ok(numbers.next().context("it printed too little")?.parse()?);
    Ok((next()?, Stopwatch { elapsed: Duration::from_nanos(next()?), peak_memory: next()? }))
}

pub(crate) fn print_alone(case: &Case, side: usize, inputs: &Inputs) -> Result<()> {
    let (digest, Stopwatch { elapsed, peak_memory }) = run_here(case, side, inputs)?;
    println!("{digest} {} {peak_memory}", elapsed.as_nanos());
    Ok(())
}
