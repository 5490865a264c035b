//! `RelPath` and what is built on it.

use std::collections::HashSet;
use std::path::Path;

use surefoot_path::{ErrorKind, RelPath, RelPathSet, Transformer, by_dir};

fn path(text: &str) -> RelPath {
    RelPath::new(text).unwrap()
}

#[test]
fn it_is_normalized() {
    for (text, want) in
        [("", "."), (".", "."), ("a/..", "."), ("a/./b", "a/b"), ("./a//b/", "a/b"), ("..a", "..a")]
    {
        assert_eq!(path(text).to_string(), want);
    }
    assert!(path(r"a\b").components().eq([r"a\b"]));
    assert_eq!(RelPath::default().components().count(), 0);
}

#[test]
fn it_is_never_absolute_and_never_climbs_out() {
    for (kind, texts) in [
        (ErrorKind::NotRelative, &["/", "/a", "//a/b", "/../a"][..]),
        (ErrorKind::ClimbsOut, &["..", "../", "../a", "a/../..", "a/../../a", "./.."]),
    ] {
        for text in texts {
            let error = text.parse::<RelPath>().unwrap_err();
            assert_eq!((error.kind(), error.path()), (kind, text.as_ref()));
            assert_eq!(RelPath::try_from(*text), Err(error.clone()));
            assert_eq!(RelPath::from_native(text), Err(error));
            assert_eq!(RelPath::default().join(text).unwrap_err().kind(), kind);
        }
    }
}

#[test]
fn an_error_prints_no_control_characters() {
    let error = RelPath::new("../\x1b[2J").unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"cannot use "../\u{1b}[2J" as a relative path: it climbs out of its root"#
    );
}

#[test]
fn parts() {
    for (text, dir, base, ext) in
        [("a/b.tar.gz", "a", "b.tar.gz", ".gz"), ("a", ".", "a", ""), (".", ".", ".", "")]
    {
        assert_eq!((path(text).dir(), path(text).base(), path(text).ext()), (path(dir), base, ext));
    }
    assert_eq!(path("a/b").join("").unwrap(), "a/b");
}

#[test]
fn containment() {
    for (dir, inside, rest) in
        [(".", "a/b", "a/b"), (".", ".", "."), ("a/b", "./a/b", "."), ("a", "a/b/c", "b/c")]
    {
        assert!(path(dir).contains(&path(inside)));
        assert_eq!(path(inside).strip_prefix(&path(dir)), Some(path(rest)));
    }
    for (dir, outside) in [("a", "ab"), ("a/b", "a"), ("a", "."), ("a", "A")] {
        assert!(!path(dir).contains(&path(outside)));
        assert_eq!(path(outside).strip_prefix(&path(dir)), None);
    }
}

#[test]
fn it_sorts_and_hashes_as_its_text() {
    let mut paths = ["a/b", "a.b", "a", "B"].map(path);
    paths.sort();
    assert_eq!(paths, ["B", "a", "a.b", "a/b"]);
    assert!(HashSet::from(paths).contains("a/b"));
}

#[test]
fn under_gives_a_native_path() {
    let root = Path::new("out");
    assert_eq!(path("a/b").under(root).unwrap().as_os_str(), root.join("a").join("b").as_os_str());
    assert_eq!(path(".").under(root).unwrap().as_os_str(), "out");
}

#[test]
fn under_refuses_what_this_system_would_misread() {
    for text in [
        r"..\x",
        r"a\..\..\x",
        r"\x",
        r"a/\x",
        "C:x",
        "C:/x",
        r"\\host\share",
        "a/nul",
        "COM1.txt",
        "a:b",
        ".. /x",
    ] {
        let place = path(text).under("out");
        if cfg!(windows) {
            let error = place.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::NotLocal);
            assert!(
                error.to_string().starts_with(&format!("cannot place \"{text}\" under \"out\": ")),
                "{error}"
            );
        } else {
            assert_eq!(place.unwrap().as_os_str(), &*format!("out/{text}"));
        }
    }
}

#[test]
fn from_native_reads_this_systems_style() {
    assert_eq!(RelPath::from_native(r"a\b").unwrap(), if cfg!(windows) { "a/b" } else { r"a\b" });
    for (text, kind) in [
        ("C:a", ErrorKind::NotRelative),
        (r"\a", ErrorKind::NotRelative),
        (r"..\a", ErrorKind::ClimbsOut),
    ] {
        let refusal = RelPath::from_native(text).err().map(|error| error.kind());
        assert_eq!(refusal, cfg!(windows).then_some(kind), "{text}");
    }
}

#[test]
fn by_dir_groups_and_sorts() {
    let paths = ["b/2", "top", "b/./1", "b/c/3"].map(path);
    let want = [(".", &["top"][..]), ("b", &["b/1", "b/2"]), ("b/c", &["b/c/3"])];
    let want = want.map(|(dir, group)| (path(dir), group.iter().copied().map(path).collect()));
    assert_eq!(by_dir(&paths), want.into());
}

#[test]
fn a_set_finds_the_members_above_a_path() {
    let mut set = RelPathSet::new();
    assert!(set.is_empty() && !set.covers(&path(".")) && !set.covers(&path("a")));

    set.extend(["a/b/c", "a", "x/y", "a"].map(path));
    assert!(set.iter().eq(["a/b/c", "a", "x/y"]));
    assert!(set.covering(&path("a/b/c/d")).eq(["a", "a/b/c"]));
    assert!(set.covers(&path("a/b")) && !set.contains(&path("a/b")) && set.contains(&path("x/y")));
    assert!(["ab", "x", "x/yz", "."].iter().all(|outside| !set.covers(&path(outside))));
    assert_eq!(set, ["x/y", "a", "a/b/c"].map(path).into_iter().collect());
    assert_ne!(set, ["x", "a", "a/b/c"].map(path).into_iter().collect());

    assert!(set.insert(path(".")) && !set.insert(path("")));
    assert!(set.covering(&path("other")).eq(["."]));
    assert_eq!(set.len(), 4);
}

#[test]
fn a_transformer_strips() {
    let strip = |count: usize, text: &str| {
        Transformer::new().strip_components(count).transform(&path(text))
    };
    assert_eq!(strip(0, "a/b"), Some(path("a/b")));
    assert_eq!(strip(0, "."), Some(path(".")));
    assert_eq!(strip(1, "a/b/c"), Some(path("b/c")));
    assert_eq!(strip(2, "a/b"), Some(path(".")));
    assert_eq!(strip(3, "a/b"), None);
    assert_eq!(strip(1, "."), None);
    assert_eq!(strip(usize::MAX, "a"), None);
}

#[test]
fn a_transformer_keeps_what_any_matcher_accepts_once_stripped() {
    let wanted = Transformer::new()
        .ext(".proto")
        .exact(path("./buf.yaml"))
        .matcher(|path| path.dir() == "docs")
        .strip_components(1);
    let paths =
        ["v1/a/b.proto", "v1/buf.yaml", "v1/a/buf.yaml", "v1/docs/a.md", "docs/a.md", "top.proto"]
            .map(path);
    let kept: Vec<RelPath> = paths.iter().filter_map(|path| wanted.transform(path)).collect();
    assert_eq!(kept, ["a/b.proto", "buf.yaml", "docs/a.md"]);
}

#[cfg(feature = "serde")]
#[test]
fn it_is_stored_as_its_text() {
    use std::collections::BTreeMap;

    let stored = r#"{".":["é\\x"],"a":["a/b.txt"]}"#;
    let groups = by_dir(["a/./b.txt", r"é\x"].map(path));
    assert_eq!(serde_json::to_string(&groups).unwrap(), stored);
    assert_eq!(serde_json::from_str::<BTreeMap<RelPath, Vec<RelPath>>>(stored).unwrap(), groups);
}

#[cfg(feature = "serde")]
#[test]
fn it_is_checked_when_it_is_read() {
    assert_eq!(serde_json::from_str::<RelPath>(r#""a//b/""#).unwrap(), "a/b");
    for (stored, why) in
        [(r#""a/../..""#, "climbs out"), (r#""/etc""#, "starts with a root"), ("7", "a string")]
    {
        let error = serde_json::from_str::<RelPath>(stored).unwrap_err();
        assert!(error.to_string().contains(why), "{error}");
    }
}
