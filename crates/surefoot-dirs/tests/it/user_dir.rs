//! The user's folders, and `user-dirs.dirs`.

use std::io::ErrorKind;
use std::path::PathBuf;

use surefoot_dirs::{Env, Result, UserDir};
use surefoot_testkit::Scratch;

use crate::{linux, macos, text, windows};

/// Makes `scratch` the config directory, spelled so that Unix rules and the host both accept it.
fn configured(env: Env, scratch: &Scratch) -> Env {
    let prefix = if cfg!(windows) { "//./" } else { "" };
    env.var("XDG_CONFIG_HOME", format!("{prefix}{}", scratch.path().display()))
}

fn downloads(content: impl AsRef<[u8]>) -> Result<PathBuf> {
    let scratch = Scratch::new();
    scratch.file("user-dirs.dirs", content);
    configured(linux(), &scratch).user_dir(UserDir::Downloads)
}

#[test]
fn each_folder_has_its_entry_and_its_usual_name() {
    let (listed, empty) = (Scratch::new(), Scratch::new());
    for (dir, key, usual) in [
        (UserDir::Desktop, "DESKTOP", "Desktop"),
        (UserDir::Documents, "DOCUMENTS", "Documents"),
        (UserDir::Downloads, "DOWNLOAD", "Downloads"),
        (UserDir::Music, "MUSIC", "Music"),
        (UserDir::Pictures, "PICTURES", "Pictures"),
        (UserDir::Public, "PUBLICSHARE", "Public"),
        (UserDir::Templates, "TEMPLATES", "Templates"),
        (UserDir::Videos, "VIDEOS", "Videos"),
    ] {
        let variable = format!("XDG_{key}_DIR");
        listed.file("user-dirs.dirs", format!("{variable}=\"$HOME/Pobrane\"\n"));
        let env = configured(linux(), &listed);
        assert_eq!(text(env.user_dir(dir)), "/home/me/Pobrane");
        assert_eq!(text(env.clone().var(&variable, "x").user_dir(dir)), "/home/me/Pobrane");
        assert_eq!(text(env.var(&variable, "/x").user_dir(dir)), "/x");
        assert_eq!(text(configured(linux(), &empty).user_dir(dir)), format!("/home/me/{usual}"));
    }
}

#[test]
fn macos_reads_the_file_unless_it_is_native() {
    let scratch = Scratch::new();
    scratch.file("user-dirs.dirs", "XDG_VIDEOS_DIR=/films");
    let env = configured(macos(), &scratch);
    assert_eq!(text(env.user_dir(UserDir::Videos)), "/films");
    assert_eq!(text(env.native_macos(true).user_dir(UserDir::Videos)), "/Users/me/Movies");
}

#[test]
fn windows_has_its_own_places() {
    let env = windows().var("PUBLIC", r"C:\Users\Public").var("XDG_MUSIC_DIR", r"D:\");
    assert_eq!(text(env.user_dir(UserDir::Downloads)), r"C:\Users\me\Downloads");
    assert_eq!(text(env.user_dir(UserDir::Public)), r"C:\Users\Public");
    assert_eq!(text(env.user_dir(UserDir::Music)), r"D:\");
}

#[test]
fn values_are_read_as_a_shell_reads_them() {
    for (value, want) in [
        (r#""$HOME/Téléchargements récents""#, "/home/me/Téléchargements récents"),
        (r#""${HOME}/a" # moved"#, "/home/me/a"),
        (r#""$HOME"/'a $b';"#, "/home/me/a $b"),
        (r#""$HOME/""#, "/home/me"),
        (r"$HOME/a\ b#c", "/home/me/a b#c"),
        ("~/a", "/home/me/a"),
        (r#""/mnt/\"a\" \$b \\ \c \` it's 5$""#, r#"/mnt/"a" $b \ \c ` it's 5$"#),
        (r#""""#, "/home/me/Downloads"),
    ] {
        assert_eq!(text(downloads(format!("XDG_DOWNLOAD_DIR={value}\n"))), want);
    }
}

#[test]
fn the_file_is_read_as_people_save_it() {
    for content in [
        "\u{feff}XDG_DOWNLOAD_DIR=\"/a\"",
        "# note\r\nXDG_DOWNLOAD_DIR=\"/a\"\r\n",
        "# note\rXDG_DOWNLOAD_DIR=\"/a\"\rXDG_MUSIC_DIR=\"/b\"\r",
        "\n\t export XDG_DOWNLOAD_DIR = \"/a\"  \n",
        "XDG_DOWNLOAD_DIR=$(old)\nXDG_DOWNLOAD_DIR=/a\n#XDG_DOWNLOAD_DIR=/b\n",
        "XDG_DOWNLOAD_DIR=/a\nXDG_DOWNLOAD_DIR_OLD=/b\nXDG_MUSIC_DIR=\"broken\n",
    ] {
        assert_eq!(text(downloads(content)), "/a", "{content:?}");
    }
}

#[test]
fn an_entry_that_would_be_misread_is_an_error_naming_its_line() {
    for value in ["\"/a", "a", "$HOMES/a", "/$USER", "$(pwd)", "/`id`", "/a b", "/a\\", "“/a”"]
    {
        let error = downloads(format!("# note\nXDG_DOWNLOAD_DIR={value}\n")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidData, "{value}");
        assert!(error.to_string().contains(r#"user-dirs.dirs": line 2 must be"#), "{error}");
    }
}

#[test]
fn a_file_that_is_not_such_text_is_an_error() {
    let wide: Vec<u8> = "XDG_DOWNLOAD_DIR=/a".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(downloads(wide).unwrap_err().to_string().ends_with("save it as UTF-8"));
    assert_eq!(downloads(vec![b'#'; 2 << 20]).unwrap_err().kind(), ErrorKind::FileTooLarge);
}

#[cfg(unix)]
#[test]
fn a_name_in_a_legacy_encoding_is_kept() {
    let path = downloads(b"XDG_DOWNLOAD_DIR=\"$HOME/a\xFF\"").unwrap();
    assert_eq!(path.as_os_str(), crate::not_unicode("/home/me/a"));
}

#[cfg(unix)]
#[test]
fn a_fifo_is_not_read_and_an_unreadable_file_is_an_error() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod, mkfifo};
    let scratch = Scratch::new();
    mkfifo(scratch.join("user-dirs.dirs"));
    assert_eq!(text(configured(linux(), &scratch).user_dir(UserDir::Music)), "/home/me/Music");

    as_ordinary_user(|| {
        let scratch = Scratch::new();
        chmod(scratch.file("user-dirs.dirs", "#"), 0);
        let error = configured(linux(), &scratch).user_dir(UserDir::Music).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::PermissionDenied);
    });
}
