//! The free functions, which ask the real process.

use std::io::ErrorKind;
use std::process::Command;
use std::{env, fs};

use surefoot_dirs::{App, Base, Env, System, UserDir};
use surefoot_testkit::{Child, Scratch};

fn passes(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
}

#[test]
fn each_function_reads_its_variable() {
    let names =
        ["CONFIG_HOME", "DATA_HOME", "STATE_HOME", "CACHE_HOME", "RUNTIME_DIR", "MUSIC_DIR"];
    let Some(dir) = Child::argument() else {
        let scratch = Scratch::new();
        let vars = names.map(|name| (format!("XDG_{name}"), scratch.join(name)));
        return passes(Child::command(scratch.path()).envs(vars));
    };
    let want = names.map(|name| std::path::Path::new(&dir).join(name));
    let got = [
        surefoot_dirs::config_dir(),
        surefoot_dirs::data_dir(),
        surefoot_dirs::state_dir(),
        surefoot_dirs::cache_dir(),
        surefoot_dirs::runtime_dir(),
        surefoot_dirs::user_dir(UserDir::Music),
    ];
    assert_eq!(got.map(Result::unwrap), want);
    assert_eq!(App::new("a").dir(Base::Config).unwrap(), want[0].join("a"));
    let unset = Env::current().var("XDG_RUNTIME_DIR", "");
    assert_eq!(unset.dir(Base::Runtime).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(Env::new(System::NATIVE).dir(Base::Config).unwrap_err().kind(), ErrorKind::NotFound);
}

#[cfg(unix)]
#[test]
fn the_home_is_never_relative() {
    match Child::argument() {
        None => ["/h/me", "", "me"].into_iter().for_each(|home| {
            passes(Child::command(home).env("HOME", home).env("XDG_CACHE_HOME", "hello"));
        }),
        Some(home) if home == "me" => {
            let error = surefoot_dirs::cache_dir().unwrap_err();
            assert!(error.to_string().ends_with("which is not absolute"), "{error}");
        }
        // An empty variable leaves it to the account database, which may not know this user.
        Some(home) => {
            let want = env::home_dir().map(|home| home.join(".cache"));
            assert_eq!(surefoot_dirs::cache_dir().ok(), want);
            assert_eq!(surefoot_dirs::expand_tilde("~/.cache").ok(), want);
            assert!(home.is_empty() || want == Some("/h/me/.cache".into()));
        }
    }
}

#[cfg(windows)]
#[test]
fn known_folders_come_from_the_system_and_not_from_variables() {
    if Child::argument().is_none() {
        let wrong = [("APPDATA", r"Q:\wrong"), ("LOCALAPPDATA", r"Q:\wrong")];
        let ignored = [("XDG_CONFIG_HOME", "hello"), ("XDG_CACHE_HOME", "")];
        return passes(Child::command("child").envs(wrong).envs(ignored));
    }
    assert_eq!(surefoot_dirs::home_dir().ok(), dirs::home_dir());
    assert_eq!(surefoot_dirs::config_dir().ok(), dirs::config_dir());
    assert_eq!(surefoot_dirs::cache_dir().ok(), dirs::cache_dir());
    assert_eq!(surefoot_dirs::user_dir(UserDir::Documents).ok(), dirs::document_dir());
}

#[test]
fn the_program_is_this_test() {
    let path = surefoot_dirs::program_path().unwrap();
    assert!(path.is_absolute());
    assert_eq!(path.canonicalize().unwrap(), env::current_exe().unwrap().canonicalize().unwrap());
    assert_eq!(surefoot_dirs::program_dir().unwrap(), path.parent().unwrap());
    assert_eq!(surefoot_dirs::program_name().unwrap(), path.file_name().unwrap());
}

#[cfg(target_os = "linux")]
#[test]
fn a_replaced_program_keeps_its_path() {
    let Some(path) = Child::argument() else {
        let scratch = Scratch::new();
        let copy = scratch.path().canonicalize().unwrap().join("tool");
        // Written by another process, or a child forked meanwhile would keep the file busy.
        assert!(
            Command::new("cp")
                .arg(env::current_exe().unwrap())
                .arg(&copy)
                .status()
                .unwrap()
                .success()
        );
        let child = Child::command(&copy);
        let vars = child.get_envs().filter_map(|(name, value)| Some((name, value?)));
        return passes(Command::new(&copy).args(child.get_args()).envs(vars));
    };
    fs::remove_file(&path).unwrap();
    fs::write(&path, "newer").unwrap();
    assert_eq!(surefoot_dirs::program_path().unwrap(), path);
}

#[test]
fn the_null_device_keeps_nothing() {
    let mut device = fs::File::options().write(true).open(surefoot_dirs::null_device()).unwrap();
    std::io::Write::write_all(&mut device, b"gone").unwrap();
    let device = fs::File::open(surefoot_dirs::null_device()).unwrap();
    assert_eq!(std::io::read_to_string(device).unwrap(), "");
}

#[test]
fn the_types_cross_threads() {
    fn check<T: Clone + std::fmt::Debug + Send + Sync>() {}
    check::<(App, Base, Env, System, UserDir)>();
}
