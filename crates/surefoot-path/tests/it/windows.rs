//! The corners of Windows style, on every host.

use surefoot_path::Style::{Posix, Windows};

#[test]
fn volumes() {
    for (path, volume) in [
        ("c:", "c:"),
        ("2:a", "2:"),
        ("é:", ""),
        ("ab:", ""),
        (r"\:a", ""),
        (r"\\", r"\\"),
        (r"\\host", r"\\host"),
        (r"\\host\\share", r"\\host\"),
        ("//host/share/a", r"\\host\share"),
        (r"\\.", r"\\."),
        (r"\\.\", r"\\.\"),
        ("//./nul/a", r"\\.\nul"),
        (r"\\.x\share\a", r"\\.x\share"),
        (r"\\?\C:\a", r"\\?\C:"),
        (r"\??\C:\a", r"\??\C:"),
        (r"\??x\a", ""),
        (r"\\?\unc\host\share\a", r"\\?\unc\host\share"),
        (r"\\.\UNC\host\share\a", r"\\.\UNC\host\share"),
        (r"\\?\UNC\host", r"\\?\UNC\host"),
        (r"\\?\UNCLE\a", r"\\?\UNCLE"),
        (r"\\host\..\a", ""),
        (r"\\?\..\a", ""),
    ] {
        assert_eq!(Windows.volume_name(path), volume, "{path}");
    }
}

#[test]
fn cleaning_never_makes_or_loses_a_volume() {
    for (path, clean) in [
        ("a/../b:/../../c", r"..\c"),
        (r"x\..\a:b\..\c", "c"),
        (r".\c:", r".\c:"),
        ("a/../b:", r".\b:"),
        ("a/../file:stream", r".\file:stream"),
        ("file:stream", "file:stream"),
        (r"\a\..\??\C:\b", r"\.\??\C:\b"),
        (r"\??\UNC\host\..", r"\.\??\UNC"),
        (r"\\host\share", r"\\host\share"),
        (r"\\host\share\", r"\\host\share\"),
        (r"\\host\share\..\..\a", r"\\host\share\a"),
        (r"\\host\..\a", r"\a"),
        (r"\??\C:", r"\??\C:"),
        ("C:", "C:."),
        (r"C:a\..\..", "C:.."),
    ] {
        assert_eq!(Windows.clean(path), clean, "{path}");
    }
}

#[test]
fn joining_never_makes_a_share_or_a_device() {
    assert_eq!(Windows.join([r"\", r"\host", "share"]), r"\host\share");
    assert_eq!(Windows.join([r"\", r"??\C:"]), r"\.\??\C:");
    assert_eq!(Windows.join([r"\\host", "share", "a"]), r"\\host\share\a");
    assert_eq!(Windows.join(["C:", "", "a"]), "C:a");
}

#[test]
fn the_directory_of_a_path_keeps_its_volume_and_is_clean() {
    assert_eq!(Windows.dir(r"C:\\a\b"), r"C:\a");
    assert_eq!(Windows.dir(r"C:a:b\..\c"), "C:.");
    assert_eq!(Windows.dir(r"\\host\share"), r"\\host\share");
}

#[test]
fn routes() {
    for (base, target, route) in [
        (r"\\host\share", r"\\host\share\", "."),
        (r"\\host\share\", r"\\host\share", "."),
        (r"\\host\share\a", r"\\HOST\Share", ".."),
        (r"\\host\share", "//host/share/a/b", r"a\b"),
        (r"C:\", r"C:\a:b", "a:b"),
        (".", r".\c:", r".\c:"),
        (r".\c:", "a", r"..\a"),
        ("a", r".\c:", r"..\c:"),
        ("C:", "c:a", "a"),
    ] {
        assert_eq!(Windows.rel(base, target).unwrap(), route, "{base} to {target}");
    }
}

#[test]
fn routes_fold_case_one_character_at_a_time() {
    for (a, b) in [("É", "é"), ("ΟΔΟΣ", "οδος"), ("\u{212A}", "k"), ("ſ", "S"), ("ẞ", "ß")]
    {
        assert_eq!(Windows.rel(a, b).unwrap(), ".", "{a} is {b}");
    }
    for (a, b) in [("ß", "SS"), ("ı", "I"), ("İ", "i"), ("é", "e\u{301}")] {
        assert_ne!(Windows.rel(a, b).unwrap(), ".", "{a} is not {b}");
    }
}

#[test]
fn devices_and_streams_are_not_local() {
    let devices = ["NUL", "con", "Prn", "aux", "COM1", "lpt9", "com¹", "LPT³", "CONIN$", "conout$"];
    for device in devices {
        for path in ["_", "_.txt", "_.tar.gz", "_ ", "_ .txt", "_.", "a/_", "_/a", "_/../a", "_:"] {
            let path = path.replace('_', device);
            assert!(!Windows.is_local(&path) && Posix.is_local(&path), "{path}");
        }
    }
    for path in ["a:b", "file:stream", "C:", r"\a", r"a\..\..\b"] {
        assert!(!Windows.is_local(path) && Posix.is_local(path), "{path}");
    }
    for path in ["COM0", "COM10", "COM", "null", " nul", ".nul", "a.nul", "co世", "com⁴"] {
        assert!(Windows.is_local(path), "{path}");
    }
}
