use std::io::ErrorKind;
use std::process::{Command, Stdio};

use surefoot_lock::{Lock, LockOptions};
use surefoot_testkit::Scratch;
use surefoot_testkit::unix::{as_ordinary_user, chmod, mkfifo};

#[cfg(target_os = "linux")]
#[test]
fn it_agrees_with_the_flock_command_on_files_and_directories() {
    let dir = Scratch::new();
    for path in [dir.join("lock"), dir.dir("cache")] {
        let is_free = |mode: &str| {
            Command::new("flock")
                .args(["-n", mode])
                .arg(&path)
                .arg("true")
                .status()
                .unwrap()
                .success()
        };
        let shared = Lock::shared(&path).unwrap();
        assert_eq!((is_free("-s"), is_free("-x")), (true, false));
        drop(shared);
        let _exclusive = Lock::exclusive(&path).unwrap();
        assert!(!is_free("-s"));
    }
}

#[test]
fn a_child_does_not_keep_the_lock() {
    let dir = Scratch::new();
    let held = Lock::exclusive(dir.join("lock")).unwrap();
    let mut child = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    drop(held);
    assert!(LockOptions::new().try_exclusive(dir.join("lock")).unwrap().is_some());
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_file_that_may_only_be_read_or_only_written_can_be_locked() {
    as_ordinary_user(|| {
        let dir = Scratch::new();
        let path = dir.file("lock", "");
        for mode in [0o400, 0o200] {
            chmod(&path, mode);
            let _held = Lock::exclusive(&path).unwrap();
            assert!(LockOptions::new().try_exclusive(&path).unwrap().is_none());
        }
        chmod(&path, 0);
        assert_eq!(Lock::shared(&path).unwrap_err().kind(), ErrorKind::PermissionDenied);
    });
}

#[test]
fn a_broken_symlink_is_followed_and_a_fifo_is_refused() {
    let dir = Scratch::new();
    std::os::unix::fs::symlink("real", dir.join("link")).unwrap();
    let _held = Lock::exclusive(dir.join("link")).unwrap();
    assert!(LockOptions::new().try_shared(dir.join("real")).unwrap().is_none());
    mkfifo(dir.join("pipe"));
    assert_eq!(Lock::exclusive(dir.join("pipe")).unwrap_err().kind(), ErrorKind::InvalidInput);
}
