//! `to_async`.

use std::time::Duration;

use surefoot_fetch::{Cancel, Failure, Fetch};
use surefoot_testkit::Scratch;
use tokio::sync::mpsc::{self, UnboundedReceiver};

use crate::server::{Reply, Server};
use crate::{AGES, assert_only, failure, noise};

fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(future)
}

/// A server that first goes silent after 400 bytes, its fetch, and a signal that those are on disk.
fn stalling() -> (Server, Fetch, UnboundedReceiver<()>) {
    let server = Server::new(|request| {
        let reply = Reply::file(request, &noise(1, 1000), "\"v1\"");
        if request.number == 0 { reply.stall_at(400) } else { reply }
    });
    let (signal, stalled) = mpsc::unbounded_channel();
    let fetch = server.fetch().stall_timeout(AGES * 10).progress(move |now| {
        if now.done() == 400 {
            _ = signal.send(());
            // It is slow to stop, as one on a busy disk is.
            std::thread::sleep(Duration::from_millis(200));
        }
    });
    (server, fetch, stalled)
}

#[test]
fn dropping_it_cancels_and_the_very_next_fetch_resumes() {
    let ((server, fetch, mut stalled), dir, shared) = (stalling(), Scratch::new(), Cancel::new());
    let target = dir.file("out", "old");
    block_on(async {
        let task = tokio::spawn(fetch.cancel(&shared).to_async(&target));
        // This task runs on the same thread while the download waits.
        stalled.recv().await.unwrap();
        task.abort();
        assert!(task.await.unwrap_err().is_cancelled() && !shared.is_cancelled());
        assert_eq!(dir.read("out"), "old");
        assert_eq!(server.fetch().to_async(&target).await.unwrap().received(), 600);
    });
    assert_only(&dir, noise(1, 1000));
}

#[test]
fn the_callers_cancel_and_its_deadline_still_work() {
    let ((_server, fetch, mut stalled), dir, cancel) = (stalling(), Scratch::new(), Cancel::new());
    block_on(async {
        let task = tokio::spawn(fetch.cancel(&cancel).to_async(dir.join("out")));
        stalled.recv().await.unwrap();
        cancel.cancel();
        assert!(task.await.unwrap().unwrap_err().is_cancelled());

        let silent = Server::new(|_| Reply::silence());
        let late = silent.fetch().cancel(&Cancel::after(Duration::from_millis(100)));
        assert!(late.to_async(dir.join("other")).await.unwrap_err().is_cancelled());
    });
}

#[test]
fn it_does_nothing_until_it_is_polled() {
    let (server, dir) = (Server::new(|_| Reply::new(404, "")), Scratch::new());
    let [unused, used] = [(); 2].map(|()| server.fetch().to_async(dir.join("out")));
    assert_eq!(failure(block_on(used)), Failure::Status(404));
    drop(unused);
    assert!(server.requests().len() == 1 && dir.names().is_empty());
}

#[test]
fn a_panic_in_the_callback_reaches_the_task() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    let download =
        server.fetch().progress(|_| panic!("on purpose")).to_async(dir.file("out", "old"));
    assert!(block_on(async { tokio::spawn(download).await }).unwrap_err().is_panic());
    assert_only(&dir, "old");
}
