//! Running a fetch on a thread of its own, for async callers.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::{io, thread};

use surefoot_io::{Cancel, Error, Result};
use tokio::sync::oneshot;

use crate::destination::Goal;
use crate::fetched::Fetched;
use crate::job::{self, Options};
use crate::others::Stopping;

/// Cancels the fetch when its future is dropped.
struct Leash {
    cancel: Cancel,
    /// The thread shares it, so what is put here lasts until the thread has let go of its file.
    stopping: Arc<OnceLock<Stopping>>,
}

impl Drop for Leash {
    fn drop(&mut self) {
        self.stopping.get_or_init(Stopping::new);
        self.cancel.cancel();
    }
}

/// It uses no runtime's blocking pool, which a long download would hog and a shutdown would await.
pub(crate) async fn run(mut options: Options, path: PathBuf) -> Result<Fetched> {
    // The caller's `Cancel` may govern other work, so dropping the future must not fire it.
    let callers = options.watch.cancel().clone();
    let cancel = callers.deadline().map_or_else(Cancel::new, Cancel::at);
    options.watch.set_cancel(&cancel);
    let leash = Leash { cancel: cancel.clone(), stopping: Arc::default() };
    let _passes_on = callers.on_cancel(move || cancel.cancel());

    let (report, outcome) = oneshot::channel();
    let (target, stopping) = (path.clone(), Arc::clone(&leash.stopping));
    let work = move || {
        let outcome =
            panic::catch_unwind(AssertUnwindSafe(|| job::run(&options, Goal::Write, &target)));
        drop((stopping, options));
        _ = report.send(outcome);
    };
    let failed = |cause: io::Error| Error::at("fetch to", &path, cause);
    thread::Builder::new().name("surefoot-fetch".into()).spawn(work).map_err(failed)?;
    let outcome = outcome.await.map_err(|gone| failed(io::Error::other(gone)))?;
    // Only the caller's own callback can have panicked.
    outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
}
