//! Which types go in and come out, with names that are not Unicode among them.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_path::Style::{Posix, Windows};
use surefoot_path::*;

#[test]
fn the_answer_has_the_type_of_the_question() {
    let (string, path_buf, os_string) =
        (String::from("./a"), PathBuf::from("./a"), OsString::from("./a"));
    let strs: [Cow<str>; 2] = [clean("./a"), clean(&string)];
    let paths: [Cow<Path>; 2] = [clean(Path::new("./a")), clean(&path_buf)];
    let os_strs: [Cow<OsStr>; 2] = [clean(OsStr::new("./a")), clean(&os_string)];
    assert_eq!(strs, ["a"; 2]);
    assert_eq!(paths, [Path::new("a"); 2]);
    assert_eq!(os_strs, [OsStr::new("a"); 2]);

    assert_eq!(stem(&clean("./a.txt")), "a");
    assert_eq!(base(&Arc::<Path>::from(path_buf.as_path())), Path::new("a"));
    assert_eq!(rel(&path_buf, "a/b").unwrap(), "b");
    assert_eq!(rel(".", &path_buf).unwrap(), Path::new("a"));
    assert_eq!(matches("?", base(&path_buf)), Ok(true));
    assert_eq!(stem_ext(&RelPath::new("a/b.tar.gz").unwrap()), ("b", ".tar.gz"));
    assert!(["a.rs", "b.txt"].into_iter().filter(|name| has_ext(name, "rs")).map(stem).eq(["a"]));
}

#[test]
fn join_takes_any_iterator() {
    let strings = vec![String::from("a"), String::from("b")];
    let joined: [String; 6] = [
        Posix.join(["a", "b"]),
        Posix.join(["a", "b"].iter().take(2)),
        Posix.join(&strings),
        Posix.join(strings.iter().map(String::as_str)),
        slash::join(&strings[..]),
        Posix.join(strings),
    ];
    assert_eq!(joined, ["a/b"; 6]);
    assert_eq!(join(vec![PathBuf::from("a"), PathBuf::from("/b")]), PathBuf::from("a/b"));
    assert_eq!(slash::join([OsStr::new("a"), OsStr::new("b/")]), OsString::from("a/b/"));
    assert_eq!(join(Vec::<&str>::new()), "");
}

#[test]
fn generic_callers_need_no_annotations() {
    fn by_as_ref(path: impl AsRef<Path>) -> PathBuf {
        dir(path.as_ref()).into_owned()
    }
    fn by_path_like<P: PathLike + ?Sized>(path: &P) -> &P::Text {
        stem(base(path))
    }
    assert_eq!(by_as_ref("a/b"), Path::new("a"));
    assert_eq!(by_path_like("a/b.d/"), "b");
}

#[test]
fn the_types_cross_threads() {
    fn shareable<T: Clone + Debug + Send + Sync + 'static>() {}
    shareable::<(Style, Pattern, RelPath, RelPathSet, Transformer, Error, ErrorKind)>();
    let boxed: Box<dyn std::error::Error + Send + Sync> = RelPath::new("/").unwrap_err().into();
    assert!(boxed.is::<Error>());
}

/// `text` with something that is not Unicode in place of each `#`.
fn mangled(text: &str) -> OsString {
    #[cfg(unix)]
    let odd: OsString = std::os::unix::ffi::OsStringExt::from_vec(vec![0xFF]);
    #[cfg(windows)]
    let odd: OsString = std::os::windows::ffi::OsStringExt::from_wide(&[0xD800]);
    text.split('#').map(OsStr::new).collect::<Vec<_>>().join(&odd)
}

#[test]
fn names_that_are_not_unicode_pass_through() {
    assert_eq!(Posix.clean(&mangled("#//x/../a#")), mangled("#/a#"));
    assert_eq!(Windows.clean(&mangled("//#/#/./#")), mangled(r"\\#\#\#"));
    assert_eq!(Posix.join([mangled("#"), mangled("#")]), mangled("#/#"));
    assert_eq!(Posix.stem_ext(&mangled("#/#.#.gz")), (&*mangled("#"), &*mangled(".#.gz")));
    assert_eq!(Windows.rel(mangled(r"A#\b"), &mangled(r"a#\#")).unwrap(), mangled(r"..\#"));
    assert_eq!(slash::parent(&mangled("#//#/#")), mangled("#/#/"));
    assert!(Windows.split_list(&mangled(r##"#;#";"#"##)).eq([mangled("#"), mangled("#;#")]));
    assert!(has_ext(mangled("#.TXT"), "txt") && matches("a*.txt", mangled("a#.txt")).unwrap());
    assert!(!Windows.contains(mangled("#"), "\u{FFFD}"));
    assert_eq!(RelPath::new(mangled("a/#")).unwrap_err().kind(), ErrorKind::NotUnicode);
}

#[cfg(windows)]
#[test]
fn surrogates_that_meet_when_quotes_go_become_one_character() {
    let list: OsString =
        std::os::windows::ffi::OsStringExt::from_wide(&[0xD83E, b'"'.into(), 0xDD80]);
    assert!(split_list(&list).eq([OsStr::new("🦀")]));
}
