//! Each method of `PathExt` reaches the right call with its arguments in the right order.
//!
//! All are called as methods, so the compiler objects if `Path` gains one of the same name.

use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use surefoot::{PathExt, Result};
use surefoot_testkit::Scratch;

#[test]
fn lexical_methods() {
    let path = Path::new("a/./b/../pack.tar.GZ");
    assert_eq!([&*path.clean(), &path.dir()], ["a/pack.tar.GZ", "a"].map(Path::new));
    assert_eq!(
        [path.base(), path.stem(), path.ext()],
        ["pack.tar.GZ", "pack.tar", ".GZ"].map(Path::new)
    );
    assert_eq!(path.stem_ext(), (Path::new("pack"), Path::new(".tar.GZ")));
    assert!(path.has_ext("gz") && path.name_starts_with("pack") && path.name_ends_with("GZ"));
    assert!(path.is_inside("a") && !Path::new("a").is_inside(path) && path.is_local());
    assert_eq!(Path::new("a").join("b").to_slash().as_os_str(), "a/b");

    let deep = Path::new("/my/path/ab/cd");
    assert_eq!(deep.rel_from("/my/path").unwrap(), Path::new("ab/cd"));
    assert_eq!(deep.rel_to("/my/path").unwrap(), Path::new("../.."));
}

#[test]
fn file_methods() -> Result<()> {
    let dir = Scratch::new();
    let file = dir.join("a.txt");
    file.touch()?;
    file.overwrite("one\n")?;
    file.append("two\nthree!")?;
    file.truncate(13)?;
    assert_eq!((file.head(1)?, file.tail(1)?), (vec!["one".into()], vec!["three".into()]));

    let backup = file.back_up()?;
    assert_eq!((file.replace("one", "1")?, file.replace_regex("t.*", "2")?), (1, 2));
    file.update(|old| Ok(old.repeat(2)))?;
    assert_eq!(file.read_text()?, "1\n2\n21\n2\n2");
    backup.restore()?;
    assert_eq!(file.lines()?.count(), 3);

    let later = UNIX_EPOCH + Duration::from_secs(1000);
    file.set_times(UNIX_EPOCH, later)?;
    assert_eq!(file.metadata().unwrap().modified().unwrap(), later);
    assert!(file.is_readable()? && file.is_writable()? && file.same_file(file.resolve()?)?);
    assert_eq!(dir.join("x/../a.txt").abs()?, file);
    let script = dir.join("run.bat");
    script.append_line("echo")?;
    script.make_executable()?;
    assert!(script.is_executable()? && !file.is_executable()? && script.read_text()? == "echo\n");
    assert!(file.preserve()?.is_some_and(|_| !file.exists()));
    Ok(())
}

#[test]
fn directory_methods() -> Result<()> {
    let dir = Scratch::new();
    let temp = dir.path().temp_dir("t*")?;
    let held = temp.path().temp_file("*.log")?;
    assert_eq!(held.path().write_new("")?.parent(), Some(temp.path()));

    temp.path().copy_to(dir.join("copy"))?;
    dir.join("copy").move_to(dir.join("moved"))?;
    assert_eq!(dir.join("moved").list_dir()?.len(), 2);
    assert_eq!(dir.path().glob("*/*.log")?.count(), 4);
    dir.join("moved").remove_all()?;
    assert_eq!(dir.path().walk().into_iter().count(), 4);
    Ok(())
}

#[test]
fn tilde_methods() -> Result<()> {
    let expanded = Path::new("~/notes").expand_tilde()?;
    assert_eq!(expanded, surefoot::dirs::home_dir()?.join("notes"));
    assert_eq!(expanded.contract_tilde().expand_tilde()?, expanded);
    Ok(())
}

#[cfg(feature = "gzip")]
#[test]
fn gunzip_method() -> Result<()> {
    let dir = Scratch::new();
    let hi = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xcb\xc8\x04\0\xac\x2a\x93\xd8\x02\0\0\0";
    assert_eq!(dir.file("a.gz", hi).gunzip_to(dir.join("a"))?, 2);
    assert_eq!(dir.read("a"), "hi");
    Ok(())
}

#[cfg(any(feature = "fetch", feature = "native-tls"))]
#[test]
fn fetch_method() {
    use surefoot::fetch::Failure;
    let error = Path::new("target").fetch_from("not a URL").unwrap_err();
    assert_eq!(
        (Failure::of(&error), error.path()),
        (Some(Failure::BadUrl), Some("target".as_ref()))
    );
}
