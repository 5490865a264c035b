use std::io::ErrorKind;
use std::path::Path;
use std::{env, fs};

use surefoot_file::{absolute, dir_base, is_executable, make_executable, resolve};
use surefoot_file::{is_empty, is_hard_link, is_readable, is_writable, same_file};
use surefoot_testkit::Scratch;

#[test]
fn empty_means_no_bytes_or_no_entries() {
    let dir = Scratch::new();
    assert!(is_empty(dir.file("a/zero", "")).unwrap() && is_empty(dir.dir("b")).unwrap());
    assert!(!is_empty(dir.file("full", "hello")).unwrap() && !is_empty(dir.join("a")).unwrap());
    #[cfg(target_os = "linux")]
    assert!(!is_empty("/proc/version").unwrap());
}

#[test]
fn a_missing_path_is_an_error_for_every_question() {
    let dir = Scratch::new();
    let gone = dir.join("gone");
    let same = same_file(dir.path(), &gone);
    for answer in [
        is_empty(&gone),
        is_readable(&gone),
        is_writable(&gone),
        is_hard_link(&gone),
        is_executable(&gone),
        same,
    ] {
        let error = answer.unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some(&*gone)));
    }
}

#[test]
fn hard_links_are_one_file_and_directories_are_not_hard_links() {
    let dir = Scratch::new();
    let (a, other) = (dir.file("sub/a", "x"), dir.file("other", "x"));
    fs::hard_link(&a, dir.join("b")).unwrap();
    assert!(is_hard_link(&a).unwrap() && same_file(&a, dir.join("b")).unwrap());
    assert!(!is_hard_link(&other).unwrap() && !same_file(&a, &other).unwrap());
    assert!(!is_hard_link(dir.path()).unwrap());
    assert!(
        is_readable(&a).unwrap() && is_writable(&a).unwrap() && is_writable(dir.path()).unwrap()
    );
}

#[test]
fn only_a_program_is_executable() {
    let dir = Scratch::new();
    assert!(is_executable(env::current_exe().unwrap()).unwrap());
    assert!(
        !is_executable(dir.file("notes.txt", "")).unwrap()
            && !is_executable(dir.dir("d.exe")).unwrap()
    );
    assert_eq!(is_executable(dir.file("run.Cmd", "")).unwrap(), cfg!(windows));
    assert_eq!(make_executable(dir.path()).unwrap_err().kind(), ErrorKind::IsADirectory);
    assert_eq!(make_executable(dir.join("no")).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn absolute_and_resolved_forms_need_not_exist() {
    let here = env::current_dir().unwrap();
    assert_eq!(absolute("").unwrap(), here);
    assert_eq!(absolute("x/./y/../z/").unwrap().as_os_str(), here.join("x").join("z"));
    let dir = Scratch::new();
    let real = dir.path().canonicalize().unwrap();
    assert_eq!(resolve(dir.join("a/b/../c")).unwrap(), real.join("a").join("c"));
}

#[test]
fn dir_base_is_the_last_two_names() {
    let here = env::current_dir().unwrap();
    assert_eq!(dir_base("f").unwrap(), Path::new(here.file_name().unwrap()).join("f"));
    for (path, short) in
        [("/a/b/c", "b/c"), ("/a/b", "a/b"), ("/f", "/f"), ("../f", "../f"), ("a/b/", "a/b")]
    {
        assert_eq!(dir_base(path).unwrap(), Path::new(short));
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;

    use surefoot_testkit::unix::{as_ordinary_user, chmod, mkfifo, mode};

    use super::*;

    #[test]
    fn resolve_sees_through_links_before_a_missing_leaf() {
        let dir = Scratch::new();
        let real = dir.dir("deep/er").canonicalize().unwrap();
        symlink("deep/er", dir.join("link")).unwrap();
        symlink("link/unborn", dir.join("dangling")).unwrap();
        symlink("gone/../loop", dir.join("loop")).unwrap();
        for (path, want) in [
            ("link/new", real.join("new")),
            ("link/../new", real.with_file_name("new")),
            ("dangling/x", real.join("unborn/x")),
            ("gone/../link/x", real.join("x")),
        ] {
            assert_eq!(resolve(dir.join(path)).unwrap(), want);
        }
        assert!(resolve(dir.join("loop")).unwrap_err().to_string().contains("too many levels"));
    }

    #[test]
    fn permissions_give_answers_and_never_a_false_empty() {
        as_ordinary_user(|| {
            let dir = Scratch::new();
            let (file, sub) = (dir.file("sub/file", "x"), dir.join("sub"));
            chmod(&file, 0o400);
            assert!(is_readable(&file).unwrap() && !is_writable(&file).unwrap());
            chmod(&sub, 0o300);
            assert!(!is_readable(&sub).unwrap() && is_writable(&sub).unwrap());
            assert_eq!(is_empty(&sub).unwrap_err().kind(), ErrorKind::PermissionDenied);
            chmod(&sub, 0o700);
        });
    }

    #[test]
    fn those_who_may_read_a_file_get_to_execute_it() {
        let dir = Scratch::new();
        let (path, link) = (dir.file("script", ""), dir.join("link"));
        symlink("script", &link).unwrap();
        for (old, new) in
            [(0o644, 0o755), (0o600, 0o700), (0o640, 0o750), (0o222, 0o322), (0o711, 0o711)]
        {
            chmod(&path, old);
            assert_eq!(is_executable(&link).unwrap(), old == new);
            make_executable(&link).unwrap();
            assert!(mode(&path) == new && is_executable(&link).unwrap(), "{old:o}");
        }
    }

    #[test]
    fn no_question_waits_on_a_fifo() {
        let dir = Scratch::new();
        let fifo = dir.join("pipe");
        mkfifo(&fifo);
        assert_eq!(is_empty(&fifo).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert!(!is_executable(&fifo).unwrap());
        assert_eq!(make_executable(&fifo).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert!(is_readable(&fifo).unwrap() && same_file(&fifo, &fifo).unwrap());
    }
}
