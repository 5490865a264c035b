//! Expanding and contracting `~`.

use std::io::ErrorKind;

use surefoot_dirs::{Env, System};

use crate::{linux, not_unicode, text, windows};

#[test]
fn expands_on_unix() {
    for (path, want) in [
        ("~", "/home/me"),
        ("~/", "/home/me"),
        ("~/a/b", "/home/me/a/b"),
        ("~/a/", "/home/me/a/"),
        ("~//etc", "/home/me/etc"),
        ("~/../x", "/home/me/../x"),
    ] {
        assert_eq!(text(linux().expand_tilde(path)), want);
    }
    assert_eq!(text(linux().var("HOME", "/").expand_tilde("~/a")), "/a");
}

#[test]
fn expands_either_separator_on_windows() {
    assert_eq!(text(windows().expand_tilde(r"~\.cargo")), r"C:\Users\me\.cargo");
    assert_eq!(text(windows().expand_tilde("~/.cargo/bin")), r"C:\Users\me\.cargo\bin");
    assert_eq!(text(windows().expand_tilde(r"~\D:\x")), r"C:\Users\me\D:\x");
}

#[test]
fn only_a_lone_tilde_needs_the_home() {
    let homeless = Env::new(System::Linux);
    for path in ["", "~bob", "~bob/x", "a/~", "/~", "./~", "~~", r"~\x", "a//b/"] {
        assert_eq!(text(homeless.expand_tilde(path)), path);
    }
    let error = homeless.expand_tilde("~/x").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::NotFound, Some("~/x".as_ref())));
    assert!(error.to_string().ends_with("HOME is not set"), "{error}");
}

#[test]
fn contracts_whole_names_only() {
    let contract = |env: Env, path: &str| text(Ok(env.contract_tilde(path)));
    assert_eq!(contract(linux(), "/home/me"), "~");
    assert_eq!(contract(linux().var("HOME", "/home/me/"), "/home//me/a/b"), "~/a/b");
    assert_eq!(contract(windows(), "c:/users/ME/Notes"), r"~\Notes");
    for path in ["/home/men", "/home", "home/me/a", "/HOME/me", ""] {
        assert_eq!(contract(linux(), path), path);
    }
    assert_eq!(contract(windows(), r"D:\Users\me"), r"D:\Users\me");
    assert_eq!(contract(linux().var("HOME", "/"), "/etc"), "/etc");
    assert_eq!(contract(Env::new(System::Linux), "/home/me"), "/home/me");
}

#[test]
fn names_need_not_be_unicode() {
    let (short, long) = (not_unicode("~/a"), not_unicode("/home/me/a"));
    assert_eq!(linux().expand_tilde(&short).unwrap().as_os_str(), long);
    assert_eq!(linux().contract_tilde(&long).as_os_str(), short);
}
