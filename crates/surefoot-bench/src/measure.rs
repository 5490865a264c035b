//! Running the two sides of a case in turn.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fmt};

use anyhow::{Result, ensure};

use crate::cases::{Case, Memory, Side};
use crate::inputs::Inputs;

/// Makes the program run Surefoot's side of one case, and print its peak memory.
pub(crate) const MEMORY_FLAG: &str = "--memory-of";

/// A short case gets more rounds, since a busy moment of the disk can cover several.
const MIN_TIME: Duration = Duration::from_secs(12);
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
    let run = |side: Side| -> Result<(u64, Duration)> {
        let mut stopwatch = Stopwatch::default();
        Ok((side(inputs, &mut stopwatch)?, stopwatch.elapsed))
    };
    // This makes the inputs and brings them into the page cache.
    let (expected, _) = run(case.theirs)?;
    let mut times = [Vec::new(), Vec::new()];
    let (start, min_rounds) = (Instant::now(), if inputs.scale == 1 { 11 } else { 3 });
    let goes_on = |round: &usize| *round < min_rounds || start.elapsed() < MIN_TIME;
    for round in (0..MAX_ROUNDS).take_while(goes_on) {
        // Each side goes first in every other round.
        for side in [round % 2, 1 - round % 2] {
            let (digest, elapsed) = run([case.ours, case.theirs][side])?;
            ensure!(digest == expected, "the two sides disagree");
            times[side].push(elapsed);
        }
    }
    let [ours, theirs] = times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    let peak_memory = (case.memory == Memory::Flat).then(|| memory_of(case, inputs)).transpose()?;
    Ok(Comparison { ours, theirs, peak_memory })
}

fn memory_of(case: &Case, inputs: &Inputs) -> Result<u64> {
    let mut alone = Command::new(env::current_exe()?);
    let output = alone
        .args([MEMORY_FLAG, case.name])
        .arg(&inputs.dir)
        .arg(inputs.scale.to_string())
        .output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(str::from_utf8(&output.stdout)?.trim().parse()?)
}

pub(crate) fn print_memory(case: &Case, inputs: &Inputs) -> Result<()> {
    let mut stopwatch = Stopwatch::default();
    (case.ours)(inputs, &mut stopwatch)?;
    println!("{}", stopwatch.peak_memory);
    Ok(())
}
