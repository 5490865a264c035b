use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc;
use std::time::Duration;

use surefoot_io::{Cancel, Cancelled, CountingWriter, copy};

/// Accepts four bytes a call.
struct Narrow(Vec<u8>);

impl Write for Narrow {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(&buf[..buf.len().min(4)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn copy_finishes_short_writes() {
    let mut out = CountingWriter::new(Narrow(Vec::new()));
    assert_eq!(copy(&b"0123456789"[..], &mut out, &Cancel::new()).unwrap(), 10);
    assert_eq!(out.count(), 10);
    assert_eq!(out.into_inner().0, b"0123456789");
}

#[test]
fn copy_reports_a_read_error_after_data() {
    let stopped = Cancel::after(Duration::ZERO);
    let mut out = Vec::new();
    let source = b"data".chain(stopped.reader(io::empty()));
    assert_eq!(copy(source, &mut out, &Cancel::new()).unwrap_err().kind(), ErrorKind::TimedOut);
    assert_eq!(out, b"data");
}

#[test]
fn a_cancelled_copy_moves_nothing() {
    let cancel = Cancel::new();
    cancel.clone().cancel();
    let mut out = Vec::new();
    let error = copy(&b"data"[..], &mut out, &cancel).unwrap_err();
    assert_eq!(error.downcast::<Cancelled>().unwrap(), Cancelled::Requested);
    assert!(out.is_empty());
}

#[test]
fn a_deadline_ends_endless_work() {
    let cancel = Cancel::after(Duration::from_millis(20));
    assert_eq!(copy(io::repeat(0), io::sink(), &cancel).unwrap_err().kind(), ErrorKind::TimedOut);
    let cancel = Cancel::after(Duration::from_millis(20));
    assert_eq!(cancel.sleep(Duration::MAX), Err(Cancelled::Deadline));
}

#[test]
fn a_sleep_may_end_by_itself_or_be_woken() {
    let cancel = Cancel::after(Duration::MAX);
    assert_eq!(cancel.sleep(Duration::from_millis(1)), Ok(()));
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(cancel.sleep(Duration::MAX), Err(Cancelled::Requested)));
        cancel.cancel();
    });
}

#[test]
fn hooks_run_once_unless_withdrawn() {
    let cancel = Cancel::new();
    let (sender, receiver) = mpsc::channel();
    let hook = |name: &'static str| {
        let sender = sender.clone();
        cancel.on_cancel(move || sender.send(name).unwrap())
    };
    let _early = hook("early");
    drop(hook("withdrawn"));
    cancel.cancel();
    cancel.cancel();
    let _late = hook("late");
    assert_eq!(receiver.try_iter().collect::<Vec<_>>(), ["early", "late"]);
}
