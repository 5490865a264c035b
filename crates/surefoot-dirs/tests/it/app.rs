//! Finding and placing a program's files.

use std::io::ErrorKind;

use surefoot_dirs::{App, Base, Env, System};
use surefoot_testkit::Scratch;

use crate::{linux, macos, not_unicode, text, windows};

/// A program whose every directory is in `scratch`.
fn app(scratch: &Scratch) -> App {
    let shared = std::env::join_paths([scratch.join("site"), scratch.join("vendor")]).unwrap();
    let env = Env::new(System::NATIVE)
        .var("XDG_CONFIG_HOME", scratch.join("user"))
        .var("XDG_CONFIG_DIRS", shared)
        .var("XDG_RUNTIME_DIR", scratch.join("run"));
    App::new("notes").env(env)
}

#[test]
fn its_directories_follow_the_system() {
    let dir = |env: Env, base| text(App::new("acme/notes").env(env).dir(base));
    assert_eq!(dir(linux(), Base::Config), "/home/me/.config/acme/notes");
    assert_eq!(dir(macos().native_macos(true), Base::Cache), "/Users/me/Library/Caches/acme/notes");
    assert_eq!(dir(windows(), Base::State), r"C:\Users\me\AppData\Local\acme\notes");
    assert_eq!(dir(windows(), Base::Cache), r"C:\Users\me\AppData\Local\acme\notes\cache");
    assert_eq!(dir(windows().var("XDG_CACHE_HOME", r"D:\"), Base::Cache), r"D:\acme\notes");
    let odd = App::new(not_unicode("a")).env(linux()).dir(Base::Cache).unwrap();
    assert_eq!(odd.as_os_str(), not_unicode("/home/me/.cache/a"));
}

#[test]
fn finds_the_most_important_file_and_creates_nothing() {
    let scratch = Scratch::new();
    let app = app(&scratch);
    assert_eq!(app.find(Base::Config, "a/b").unwrap(), None);
    assert!(scratch.names().is_empty());

    let vendor = scratch.file("vendor/notes/a/b", "");
    scratch.file("site/notes", "a file where a directory might be");
    assert_eq!(app.find(Base::Config, "a/b").unwrap().as_ref(), Some(&vendor));
    let user = scratch.file("user/notes/a/b", "");
    assert_eq!(app.find(Base::Config, "./a/b").unwrap().as_ref(), Some(&user));
    assert_eq!(app.find_all(Base::Config, "a/b").unwrap(), [user, vendor]);
}

#[test]
fn a_user_with_no_home_still_finds_shared_files() {
    let scratch = Scratch::new();
    let app =
        App::new("notes").env(Env::new(System::NATIVE).var("XDG_CONFIG_DIRS", scratch.path()));
    let shared = scratch.file("notes/a", "");
    assert_eq!(app.find(Base::Config, "a").unwrap(), Some(shared));
    let error = app.find(Base::Config, "b").unwrap_err();
    assert!(error.to_string().starts_with("cannot find the home directory"), "{error}");
}

#[test]
fn placing_makes_directories_and_leaves_the_file_alone() {
    let scratch = Scratch::new();
    let path = app(&scratch).place(Base::Config, "a/b").unwrap();
    assert_eq!(path, scratch.join("user/notes/a/b"));
    assert!(scratch.join("user/notes/a").is_dir() && !path.exists());

    std::fs::write(&path, "kept").unwrap();
    assert_eq!(scratch.read(app(&scratch).place(Base::Config, "a/b").unwrap()), "kept");
    let error = app(&scratch).place(Base::Config, "a/b/c/d").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::AlreadyExists, Some(&*path)));
}

#[test]
fn many_threads_can_place_at_once() {
    let scratch = Scratch::new();
    let (app, start) = (app(&scratch), std::sync::Barrier::new(8));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                start.wait();
                assert!(app.place(Base::Config, "a/b/c/d").unwrap().parent().unwrap().is_dir());
            });
        }
    });
}

#[test]
fn a_name_cannot_leave_its_directory() {
    let scratch = Scratch::new();
    let outside = scratch.join("outside/x");
    for name in
        ["", ".", "./", "..", "../x", "a/../../x", "a/..", "a\0b", outside.to_str().unwrap()]
    {
        let placed = app(&scratch).place(Base::Config, name).unwrap_err();
        assert_eq!((placed.kind(), placed.path()), (ErrorKind::InvalidInput, Some(name.as_ref())));
        let found = app(&scratch).find(Base::Config, name);
        assert_eq!(found.unwrap_err().kind(), ErrorKind::InvalidInput);
        let env = Env::new(System::NATIVE).var("XDG_DATA_HOME", scratch.join("data"));
        let created = App::new(name).env(env).create_dir(Base::Data);
        assert_eq!(created.unwrap_err().kind(), ErrorKind::InvalidInput);
    }
    assert!(scratch.names().is_empty());
}

#[test]
fn windows_refuses_more_names() {
    let accepts = |env: Env, name: &str| {
        let dir = App::new(name).env(env).dir(Base::Data);
        dir.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::InvalidInput)).is_ok()
    };
    for name in [r"..\x", r"\x", "D:x", "a:b", ".. ", "a.", "nul", "a/Con .txt", "COM1", "lpt²"] {
        assert!(accepts(linux(), name) && !accepts(windows(), name), "{name}");
    }
    for name in ["console", "com10", "..a", "a.nul", "my notes"] {
        assert!(accepts(windows(), name), "{name}");
    }
}

#[test]
fn a_path_of_another_system_never_reaches_the_disk() {
    // To the host these paths are relative, so a failure would litter the working directory.
    surefoot_testkit::in_own_process(|| {
        let scratch = Scratch::new();
        std::env::set_current_dir(scratch.path()).unwrap();
        let app = App::new("notes").env(if cfg!(windows) { linux() } else { windows() });
        assert_eq!(app.find(Base::Data, "a").unwrap_err().kind(), ErrorKind::Unsupported);
        assert_eq!(app.place(Base::Data, "a").unwrap_err().kind(), ErrorKind::Unsupported);
        assert!(scratch.names().is_empty());
        std::env::set_current_dir("..").unwrap();
    });
}

#[test]
fn a_missing_runtime_directory_fails_only_its_own_use() {
    let scratch = Scratch::new();
    let error = app(&scratch).place(Base::Runtime, "socket").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*scratch.join("run"))));
    assert_eq!(app(&scratch).create_dir(Base::Config).unwrap(), scratch.join("user/notes"));
    assert_eq!(scratch.names(), ["user"]);
}

#[cfg(unix)]
mod unix {
    use surefoot_testkit::unix::{as_ordinary_user, chmod, mode};

    use super::*;

    #[test]
    fn only_new_directories_are_made_private() {
        let scratch = Scratch::new();
        chmod(scratch.path(), 0o755);
        app(&scratch).place(Base::Config, "a/b").unwrap();
        let modes = ["", "user", "user/notes", "user/notes/a"].map(|dir| mode(scratch.join(dir)));
        assert_eq!(modes, [0o755, 0o700, 0o700, 0o700]);
    }

    #[test]
    fn the_runtime_directory_must_be_ours_alone() {
        let scratch = Scratch::new();
        chmod(scratch.dir("run"), 0o777);
        let error = app(&scratch).place(Base::Runtime, "socket").unwrap_err();
        assert!(error.to_string().contains("other users can write to it; set XDG_"), "{error}");
        chmod(scratch.join("run"), 0o700);
        assert!(app(&scratch).create_dir(Base::Runtime).unwrap().is_dir());

        if surefoot_testkit::unix::is_root() {
            std::os::unix::fs::chown(scratch.join("run"), Some(65534), None).unwrap();
            let error = app(&scratch).place(Base::Runtime, "socket").unwrap_err();
            assert!(error.to_string().contains("it belongs to another user; set XDG_"), "{error}");
        }
    }

    #[test]
    fn a_directory_that_may_not_be_entered_is_skipped() {
        as_ordinary_user(|| {
            let scratch = Scratch::new();
            let app = app(&scratch);
            let files =
                ["user", "site", "vendor"].map(|dir| scratch.file(format!("{dir}/notes/a"), ""));
            for (closed, first) in [("user", 1), ("user/notes", 1), ("site", 0)] {
                chmod(scratch.join(closed), 0);
                let (found, all) = (app.find(Base::Config, "a"), app.find_all(Base::Config, "a"));
                let missing = app.find(Base::Config, "b");
                chmod(scratch.join(closed), 0o700);
                assert_eq!(found.unwrap().as_ref(), Some(&files[first]));
                assert_eq!(all.unwrap(), [&*files[first], &*files[2]]);
                assert_eq!(missing.unwrap(), None);
            }
        });
    }

    #[test]
    fn a_broken_symlink_is_no_match_and_a_loop_is_an_error() {
        let scratch = Scratch::new();
        let notes = scratch.dir("user/notes");
        std::os::unix::fs::symlink("nowhere", notes.join("broken")).unwrap();
        std::os::unix::fs::symlink("loop", notes.join("loop")).unwrap();
        assert_eq!(app(&scratch).find(Base::Config, "broken").unwrap(), None);
        let error = app(&scratch).find(Base::Config, "loop").unwrap_err();
        assert_eq!(error.path(), Some(&*notes.join("loop")));
        assert!(error.to_string().contains("symbolic link"), "{error}");
    }
}
