//! Base directories and search lists, under every system's rules.

use std::io::ErrorKind;

use surefoot_dirs::{Base, Env, System};

use crate::{linux, macos, not_unicode, text, windows};

const VARIABLES: [(Base, &str); 5] = [
    (Base::Config, "XDG_CONFIG_HOME"),
    (Base::Data, "XDG_DATA_HOME"),
    (Base::State, "XDG_STATE_HOME"),
    (Base::Cache, "XDG_CACHE_HOME"),
    (Base::Runtime, "XDG_RUNTIME_DIR"),
];

fn dirs(env: &Env) -> [String; 4] {
    [Base::Config, Base::Data, Base::State, Base::Cache].map(|base| text(env.dir(base)))
}

fn list(env: &Env, base: Base) -> Vec<String> {
    env.search_dirs(base).unwrap().into_iter().map(|dir| text(Ok(dir))).collect()
}

#[test]
fn linux_and_macos_default_to_xdg() {
    let places = [".config", ".local/share", ".local/state", ".cache"];
    assert_eq!(dirs(&linux()), places.map(|place| format!("/home/me/{place}")));
    assert_eq!(dirs(&macos()), places.map(|place| format!("/Users/me/{place}")));
    assert_eq!(dirs(&linux().native_macos(true)), dirs(&linux()));
    assert_eq!(text(linux().var("HOME", "/").dir(Base::Cache)), "/.cache");
}

#[test]
fn macos_has_native_folders_as_an_option() {
    let support = "/Users/me/Library/Application Support";
    let want = [support, support, support, "/Users/me/Library/Caches"];
    assert_eq!(dirs(&macos().native_macos(true)), want);
}

#[test]
fn windows_uses_known_folders() {
    let (roaming, local) = (r"C:\Users\me\AppData\Roaming", r"C:\Users\me\AppData\Local");
    assert_eq!(dirs(&windows()), [roaming, roaming, local, local]);
    let moved = windows().var("AppData", r"\\server\me").var("LOCALAPPDATA", r"D:\local");
    assert_eq!(dirs(&moved), [r"\\server\me", r"\\server\me", r"D:\local", r"D:\local"]);
}

#[test]
fn an_absolute_variable_wins_everywhere_and_needs_no_home() {
    let cases = [
        (Env::new(System::Linux), "/x"),
        (Env::new(System::MacOs), "/x"),
        (Env::new(System::MacOs).native_macos(true), "/x"),
        (windows(), r"D:\x"),
        (windows(), "d:/x"),
        (windows(), r"\\server\share"),
        (windows(), r"\\?\C:\x"),
    ];
    for (env, value) in cases {
        for (base, variable) in VARIABLES {
            assert_eq!(text(env.clone().var(variable, value).dir(base)), value);
        }
    }
}

#[test]
fn an_empty_or_relative_variable_is_ignored() {
    let unix = ["", "hello", "./x", "~/x", " /x", r"C:\x", r"\\server\share"];
    let drives = ["", "hello", "/x", r"\x", "C:", "C:x", r"\\server", r"\\\x\y", r"1:\x"];
    for (env, values) in [(linux(), &unix[..]), (macos(), &unix), (windows(), &drives)] {
        for value in values {
            let set = VARIABLES.iter().fold(env.clone(), |env, (_, name)| env.var(name, value));
            assert_eq!(dirs(&set), dirs(&env), "{value}");
            assert_eq!(set.dir(Base::Runtime).unwrap_err().kind(), ErrorKind::NotFound);
        }
    }
}

#[test]
fn the_state_example_of_futil() {
    let env = Env::new(System::Linux).var("HOME", "/home/testuser");
    let custom = env.clone().var("XDG_STATE_HOME", "/custom/state");
    assert_eq!(text(custom.dir(Base::State)), "/custom/state");
    assert_eq!(text(env.dir(Base::State)), "/home/testuser/.local/state");
}

#[test]
fn errors_name_the_variable() {
    let message = |env: Env, base| env.dir(base).unwrap_err().to_string();
    assert_eq!(
        message(Env::new(System::Linux), Base::Config),
        "cannot find the home directory: HOME is not set"
    );
    assert_eq!(
        message(windows().var("USERPROFILE", "me"), Base::Cache),
        r#"cannot find the home directory: USERPROFILE is "me", which is not absolute"#
    );
    assert_eq!(
        message(linux(), Base::Runtime),
        "cannot find the runtime directory: XDG_RUNTIME_DIR is not set; \
         it has no default, so fall back to the state directory"
    );
}

#[test]
fn only_windows_ignores_the_case_of_a_variable() {
    assert_eq!(dirs(&linux().var("xdg_cache_home", "/x")), dirs(&linux()));
    assert_eq!(text(windows().var("xdg_cache_home", r"D:\x").dir(Base::Cache)), r"D:\x");
}

#[test]
fn search_lists_have_defaults() {
    assert_eq!(list(&linux(), Base::Config), ["/home/me/.config", "/etc/xdg"]);
    assert_eq!(list(&macos(), Base::Data)[1..], ["/usr/local/share", "/usr/share"]);
    assert_eq!(
        list(&macos().native_macos(true), Base::Data)[1..],
        ["/Library/Application Support"]
    );
    assert_eq!(list(&windows().var("ProgramData", r"C:\all"), Base::Config)[1..], [r"C:\all"]);
    assert_eq!(list(&linux(), Base::Cache), ["/home/me/.cache"]);
    assert_eq!(list(&linux().var("XDG_CONFIG_DIRS", ":a:."), Base::Config)[1..], ["/etc/xdg"]);
}

#[test]
fn search_lists_drop_relative_and_repeated_entries() {
    let env = linux().var("XDG_DATA_DIRS", "/a::b:/c;d:/a/:/home/me/.local/share");
    assert_eq!(list(&env, Base::Data), ["/home/me/.local/share", "/a", "/c;d"]);
    let env = windows().var("XDG_CONFIG_DIRS", r"D:\a;b;;/c;E:\d");
    assert_eq!(list(&env, Base::Config)[1..], [r"D:\a", r"E:\d"]);
}

#[test]
fn values_need_not_be_unicode() {
    let mut want = not_unicode("/h");
    let env = linux().var("HOME", &want).var("XDG_DATA_DIRS", not_unicode("/a:/b"));
    want.push("/.cache");
    assert_eq!(env.dir(Base::Cache).unwrap().into_os_string(), want);
    assert_eq!(env.search_dirs(Base::Data).unwrap()[2].as_os_str(), not_unicode("/b"));
}
