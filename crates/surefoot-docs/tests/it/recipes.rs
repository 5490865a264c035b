//! Runs the recipes whose promises go beyond what one call promises.

mod upload {
    use surefoot_testkit::{Scratch, names};

    include!(concat!(
        env!("OUT_DIR"),
        "/docs/Store-an-upload-under-a-name-that-you-cannot-trust.rs"
    ));

    #[test]
    fn keeps_the_file_name_and_replaces_nothing() {
        let root = Scratch::new();
        assert_eq!(store(root.path(), "a.txt", b"1").unwrap(), root.join("uploads/a.txt"));
        assert_eq!(store(root.path(), "b/a.txt", b"2").unwrap(), root.join("uploads/a-1.txt"));
        assert_eq!([root.read("uploads/a.txt"), root.read("uploads/a-1.txt")], ["1", "2"]);
    }

    #[test]
    fn refuses_empty_hidden_and_escaping_names() {
        let root = Scratch::new();
        let absolute = root.join("x");
        for name in
            ["", ".", "a/..", "..", "../x", "a/../../x", "a/.env", absolute.to_str().unwrap()]
        {
            let error = store(root.path(), name, b"").unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InvalidInput, "{name}");
        }
        assert!(names(root.path()).is_empty());
    }

    #[cfg(unix)]
    #[test]
    fn follows_no_symlink_out_of_uploads() {
        let root = Scratch::new();
        let (uploads, secret) = (root.dir("uploads"), root.file("outside/secret", "old"));
        let links =
            [("dir", root.join("outside")), ("file", secret), ("broken", root.join("outside/new"))];
        for (name, original) in links {
            std::os::unix::fs::symlink(original, uploads.join(name)).unwrap();
        }
        for name in ["dir/x", "dir/new/x", "dir/secret", "dir", "dir/", "file", "broken"] {
            let stored = store(root.path(), name, b"new").unwrap();
            assert_eq!(stored.parent().unwrap(), uploads);
            assert!(stored.symlink_metadata().unwrap().is_file());
        }
        assert_eq!(names(root.join("outside")), ["secret"]);
        assert_eq!(root.read("outside/secret"), "old");
    }
}

mod from_tokio {
    use std::io::ErrorKind;
    use std::time::Duration;

    use surefoot_testkit::Scratch;
    use tokio::runtime::Builder;
    use tokio::sync::oneshot;

    include!(concat!(
        env!("OUT_DIR"),
        "/docs/Call-blocking-work-from-tokio--and-cancel-it-by-dropping-the-future.rs"
    ));

    #[test]
    fn an_awaited_future_gives_the_result() {
        let (dir, runtime) = (Scratch::new(), Builder::new_current_thread().build().unwrap());
        dir.file("from/a", "1");
        runtime.block_on(snapshot(dir.join("from"), dir.join("to"))).unwrap();
        assert_eq!(dir.read("to/a"), "1");
        let again = runtime.block_on(snapshot(dir.join("from"), dir.join("to")));
        assert_eq!(again.unwrap_err().kind(), ErrorKind::AlreadyExists);
    }

    #[test]
    fn dropping_the_future_stops_a_copy_that_has_begun() {
        let dir = Scratch::new();
        dir.file("from/a", "1");
        let (from, to) = (dir.join("from"), dir.join("to"));
        let ((begin, begun), (end, ended)) = (oneshot::channel(), oneshot::channel());
        let work = move |cancel: &Cancel| {
            let (mut begin, waiting) = (Some(begin), cancel.clone());
            let pause = move |_| {
                if let Some(begin) = begin.take() {
                    begin.send(()).unwrap();
                    // The copy stays here until it is cancelled.
                    let _ = waiting.sleep(Duration::from_secs(60));
                }
            };
            end.send(CopyDir::new(from).progress(pause).cancel(cancel).to(to)).unwrap();
            Ok(())
        };
        Builder::new_current_thread().build().unwrap().block_on(async {
            let task = tokio::spawn(cancellable(work));
            begun.await.unwrap();
            task.abort();
            assert!(ended.await.unwrap().unwrap_err().is_cancelled());
        });
        assert_eq!(dir.names(), ["from"]);
    }
}
