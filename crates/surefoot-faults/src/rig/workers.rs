//! Sharing jobs among threads.

use std::sync::Mutex;
use std::thread;

use anyhow::{Result, anyhow};
use rustix::process::getpid;
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use super::judge::Tally;

/// Shares `jobs` among threads, the last job first. Each thread has one processor, and what
/// `set_up` makes.
///
/// A writer inherits the one processor, and so does all its work on the thread that is traced.
pub(crate) fn share<J: Sync, S>(
    jobs: &[J],
    tally: &mut Tally,
    set_up: impl Fn() -> Result<S> + Sync,
    work: impl Fn(&S, &J, &mut Tally) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new(jobs.iter().rev());
    let work = &|processor: usize| -> Result<Tally> {
        let mut only = CpuSet::new();
        only.set(processor);
        sched_setaffinity(None, &only)?;
        let (own, mut tally) = (set_up()?, Tally::default());
        while let Some(job) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            work(&own, job, &mut tally)?;
        }
        Ok(tally)
    };
    let allowed = sched_getaffinity(None)?;
    let processors = (0..CpuSet::MAX_CPU).filter(|&processor| allowed.is_set(processor));
    thread::scope(|scope| {
        let processors = processors.take(jobs.len().min(4));
        let workers: Vec<_> = processors.map(|one| scope.spawn(move || work(one))).collect();
        workers.into_iter().try_for_each(|worker| {
            tally.add(worker.join().map_err(|_| anyhow!("a worker panicked"))??);
            Ok(())
        })
    })
}

/// Lets the writers that `work` starts have every processor.
pub(crate) fn on_every_processor(work: impl FnOnce() -> Result<()>) -> Result<()> {
    let own = sched_getaffinity(None)?;
    sched_setaffinity(None, &sched_getaffinity(Some(getpid()))?)?;
    work()?;
    Ok(sched_setaffinity(None, &own)?)
}
