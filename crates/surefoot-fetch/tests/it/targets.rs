//! Modes, links and special files at the target.

use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown, symlink};
use std::process::{Command, Stdio};

use surefoot_fetch::replace_from_file;
use surefoot_testkit::unix::{as_ordinary_user, chmod, is_root, mkfifo, mode, set_umask};
use surefoot_testkit::{Scratch, in_own_process};

use crate::server::{Reply, Server};
use crate::sharing::pausing;
use crate::{assert_only, cutting_once, interrupt, sha256};

#[test]
fn an_old_target_keeps_its_mode_and_owner() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    let target = dir.file("out", "old");
    if is_root() {
        chown(&target, Some(1), Some(2)).unwrap();
    }
    let owner = || fs::metadata(&target).map(|meta| (meta.uid(), meta.gid())).unwrap();
    let before = owner();
    for bits in [0o600, 0o666, 0o4755] {
        chmod(&target, bits);
        server.fetch().to(&target).unwrap();
        assert_eq!((mode(&target), owner()), (bits, before));
    }
}

#[test]
fn a_mode_that_changes_during_the_download_is_kept() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    let target = dir.file("out", "old");
    pausing(server.fetch(), &target, || chmod(&target, 0o700)).unwrap();
    assert_eq!(mode(&target), 0o700);
}

#[test]
fn a_new_file_follows_the_umask_or_is_private() {
    in_own_process(|| {
        set_umask(0o027);
        let (server, dir) = (Server::of("new"), Scratch::new());
        for (private, bits) in [(false, 0o640), (true, 0o600)] {
            let fetch = server.fetch().private(private);
            assert_eq!(mode(fetch.to(dir.join(private.to_string())).unwrap().path()), bits);
            assert_eq!(mode(fetch.to_dir(dir.path()).unwrap().path()), bits);
        }
    });
}

#[test]
fn a_partial_is_never_more_readable_than_its_target() {
    in_own_process(|| {
        set_umask(0);
        let server = Server::new(|request| Reply::file(request, &[7; 1000], "\"v1\"").cut_at(100));
        let dir = Scratch::new();
        let (part, record) = interrupt(&server, &dir.join("out"));
        // The target appears, and is private, after the partial was made.
        chmod(dir.file("out", "old"), 0o600);
        interrupt(&server, &dir.join("out"));
        assert_eq!([mode(&part), mode(&record)], [0o600; 2]);
        assert_eq!(server.offsets(), [None, Some(100)]);

        fs::remove_file(&part).unwrap();
        interrupt(&server, &dir.join("out"));
        assert_eq!([mode(&part), mode(&record)], [0o600; 2]);
    });
}

#[test]
fn a_partial_that_already_has_its_final_mode_is_no_obstacle() {
    as_ordinary_user(|| {
        let (server, dir) = (cutting_once(b"hello world", 5), Scratch::new());
        chmod(interrupt(&server, &dir.file("out", "old")).0, 0o555);
        chmod(dir.join("out"), 0o555);
        assert_eq!(server.fetch().replace(dir.join("out")).unwrap().received(), 6);
        assert_only(&dir, "hello world");
    });
}

#[test]
fn a_link_is_written_through() {
    let (server, links, dir) = (Server::of("new"), Scratch::new(), Scratch::new());
    symlink(dir.join("out"), links.join("link")).unwrap();
    // Dangling the first time.
    for _ in 0..2 {
        assert_eq!(server.fetch().to(links.join("link")).unwrap().path(), links.join("link"));
        assert!(links.join("link").is_symlink() && links.names() == ["link"]);
        assert_only(&dir, "new");
    }
}

#[test]
fn only_replace_takes_a_file_that_may_not_be_written() {
    as_ordinary_user(|| {
        let (server, dir) = (Server::of("new"), Scratch::new());
        let target = dir.file("out", "old");
        chmod(&target, 0o400);
        assert_eq!(server.fetch().to(&target).unwrap_err().kind(), ErrorKind::PermissionDenied);
        assert!(server.fetch().sha256(sha256("old")).to(&target).unwrap().was_up_to_date());
        assert!(server.requests().is_empty());

        server.fetch().replace(&target).unwrap();
        assert_eq!((mode(&target), dir.read("out")), (0o400, "new".into()));
        chmod(&target, 0o200);
        server.fetch().sha256(sha256("new")).to(&target).unwrap();
        assert_eq!((mode(&target), server.requests().len()), (0o200, 2));
    });
}

#[test]
fn a_running_program_is_replaced() {
    // Alone, since a fork by another test would hold the program open for writing.
    in_own_process(|| {
        let (server, dir) = (Server::of("#!/bin/sh\necho fetched\n"), Scratch::new());
        let program = dir.join("cat");
        for expected in ["fetched\n", "copied\n"] {
            fs::copy("/bin/cat", &program).unwrap();
            let mut running = Command::new(&program).stdin(Stdio::piped()).spawn().unwrap();
            if expected == "fetched\n" {
                server.fetch().replace(&program).unwrap();
            } else {
                replace_from_file(dir.file("new", "#!/bin/sh\necho copied\n"), &program).unwrap();
            }
            assert_eq!(Command::new(&program).output().unwrap().stdout, expected.as_bytes());
            assert!(running.wait().unwrap().success());
        }
    });
}

#[test]
fn a_pipe_is_refused_and_left() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    mkfifo(dir.join("out"));
    let fetch = server.fetch().sha256(sha256("new"));
    assert_eq!(fetch.to(dir.join("out")).unwrap_err().kind(), ErrorKind::InvalidInput);
    replace_from_file(dir.file("new", "new"), dir.join("out")).unwrap_err();
    assert!(fs::metadata(dir.join("out")).unwrap().file_type().is_fifo());
    assert!(server.requests().is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_need_not_be_text() {
    use std::os::unix::ffi::OsStrExt;
    let (server, dir) = (cutting_once(b"hello world", 5), Scratch::new());
    let target = dir.join(std::ffi::OsStr::from_bytes(b"a\xff"));
    interrupt(&server, &target);
    assert_eq!(server.fetch().to(&target).unwrap().received(), 6);
    assert_eq!((fs::read(&target).unwrap(), dir.names().len()), (b"hello world".into(), 1));
}
