//! What holds for every path, tried on seeded random ones.

use std::borrow::Cow;
use std::path::{Component, Path};

use fastrand::Rng;
use surefoot_path::Style::{self, Posix, Windows};
use surefoot_path::{RelPath, RelPathSet, slash};

const NAMES: &[&str] = &[
    "",
    ".",
    "..",
    "..",
    "...",
    "a",
    "b",
    ".rc",
    "..a",
    "a.",
    "é",
    "x.tar.gz",
    "a-rather-long-name",
];
const SCRAPS: &[&str] =
    &["/", "/", r"\", r"\", ".", "..", ":", "c", "?", "??", "UNC", "é", "nul", " ", ";", "\""];

fn cases(mut check: impl FnMut(&mut Rng)) {
    let mut rng = Rng::with_seed(1);
    (0..5_000).for_each(|_| check(&mut rng));
}

fn pick<'a>(rng: &mut Rng, from: &[&'a str], max: usize) -> Vec<&'a str> {
    (0..rng.usize(..=max)).map(|_| from[rng.usize(..from.len())]).collect()
}

fn path(rng: &mut Rng) -> String {
    pick(rng, NAMES, 9).join("/")
}

/// Text that is seldom a sensible path in either style.
fn scraps(rng: &mut Rng) -> String {
    pick(rng, SCRAPS, 12).concat()
}

#[test]
fn clean_agrees_with_a_plain_stack_of_names() {
    cases(|rng| {
        let path = path(rng);
        let root = if path.starts_with('/') { "/" } else { "" };
        let mut stack = Vec::new();
        for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
            match (name, stack.last()) {
                ("..", None) if root == "/" => {}
                ("..", Some(&last)) if last != ".." => drop(stack.pop()),
                _ => stack.push(name),
            }
        }
        let want = format!("{root}{}", stack.join("/"));
        let want = if want.is_empty() { "." } else { &want };
        assert_eq!(Posix.clean(&path), want, "{path}");
        assert_eq!(
            Windows.clean(&format!("C:{path}")),
            format!("C:{}", want.replace('/', r"\")),
            "{path}"
        );
    });
}

/// Clean paths are recognised a block at a time, so the flaw meets every edge of a block.
#[test]
fn one_flaw_is_found_wherever_it_is() {
    for before in (1..40).map(|len| "a".repeat(len)) {
        for flaw in ["/", "/.", "/x/.."] {
            assert_eq!(Posix.clean(&format!("{before}{flaw}")), before);
            for after in (1..40).map(|len| "b".repeat(len)) {
                let (path, want) = (format!("{before}{flaw}/{after}"), format!("{before}/{after}"));
                assert_eq!(Posix.clean(&path), want);
            }
        }
        assert_eq!(Posix.clean(&format!("./{before}")), before);
        assert_eq!(Posix.clean(&format!("/../{before}")), format!("/{before}"));
    }
}

#[test]
fn clean_is_idempotent_and_keeps_the_volume() {
    cases(|rng| {
        for (style, path) in [(Posix, path(rng)), (Windows, path(rng)), (Windows, scraps(rng))] {
            let clean = style.clean(&path);
            assert!(
                matches!(style.clean(&clean), Cow::Borrowed(again) if again == clean),
                "{path} gave {clean}"
            );
            assert_eq!(style.volume_name(&clean), style.volume_name(&path), "{path}");
        }
    });
}

#[test]
fn joining_the_base_with_the_route_gives_the_target() {
    let mut routes = 0;
    cases(|rng| {
        for (style, anchors) in
            [(Posix, &["./", "/"][..]), (Windows, &["./", "/./", "C:", "C:/", "//host/share/"])]
        {
            let shared = format!("{}{}/", anchors[rng.usize(..anchors.len())], path(rng));
            let (base, target) =
                (format!("{shared}{}", path(rng)), format!("{shared}{}", path(rng)));
            match style.rel(&base, &target) {
                Ok(route) => {
                    assert_eq!(
                        style.join([&*base, &*route]),
                        style.clean(&target),
                        "{base} to {target}"
                    );
                    assert_eq!(style.clean(&route), route);
                    routes += 1;
                }
                Err(_) => assert!(
                    style.to_slash(&style.clean(&base)).contains(".."),
                    "{base} to {target}"
                ),
            }
        }
    });
    assert!(routes > 7_500, "{routes}");
}

#[test]
fn the_pieces_of_a_path_concatenate() {
    cases(|rng| {
        for (style, path) in [(Posix, path(rng)), (Posix, scraps(rng)), (Windows, scraps(rng))] {
            let (dir, name) = style.split(&path);
            assert_eq!([dir, name].concat(), path);
            let (stem, ext) = style.stem_ext(&path);
            assert_eq!([stem, ext].concat(), name);
        }
    });
}

#[test]
fn every_ancestor_contains_the_path() {
    cases(|rng| {
        for (style, path) in [(Posix, path(rng)), (Windows, scraps(rng))] {
            let clean = style.clean(&path);
            assert!(
                style.ancestors(&clean).skip(1).all(|dir| style.is_inside(&path, dir)),
                "{path}"
            );
            assert!(style.contains(&clean, &path), "{path}");
        }
    });
}

#[test]
fn a_local_path_stays_in_any_directory() {
    cases(|rng| {
        for (style, root, path) in [(Posix, "/root", path(rng)), (Windows, r"C:\root", scraps(rng))]
        {
            assert!(
                !style.is_local(&path) || style.contains(root, style.join([root, &path])),
                "{path}"
            );
        }
    });
}

#[test]
fn a_rel_path_never_leaves_its_root() {
    cases(|rng| {
        for text in [path(rng), scraps(rng)] {
            let path = RelPath::new(&text);
            assert_eq!(path.is_ok(), text.is_empty() || Posix.is_local(&text), "{text}");
            let Ok(place) = path.and_then(|path| path.under("root")) else { continue };
            assert!(place.components().all(|part| matches!(part, Component::Normal(_))), "{text}");
            assert!(
                place.starts_with("root") && Style::NATIVE.contains(Path::new("root"), &place),
                "{text}"
            );
        }
    });
}

#[test]
fn a_set_agrees_with_asking_each_member() {
    cases(|rng| {
        let mut path = || RelPath::new(pick(rng, &["a", "b", "ab"], 3).join("/")).unwrap();
        let (set, path) = ((0..3).map(|_| path()).collect::<RelPathSet>(), path());
        let mut want: Vec<&RelPath> = set.iter().filter(|member| member.contains(&path)).collect();
        want.sort();
        assert!(set.covering(&path).eq(want), "{path} in {set:?}");
    });
}

#[test]
fn the_slash_dialect_names_what_posix_style_does() {
    cases(|rng| {
        let path = path(rng);
        let canonical = slash::canonical(&path);
        assert!(
            matches!(slash::canonical(&canonical), Cow::Borrowed(again) if again == canonical),
            "{path}"
        );
        assert_eq!(slash::parent(&path), slash::join([&*path, ".."]), "{path}");
        for same in [canonical, slash::clean_separators(&path), slash::clean_current_dirs(&path)] {
            assert_eq!(Posix.clean(&same), Posix.clean(&path), "{path}");
        }
    });
}

#[test]
fn a_pattern_agrees_with_trying_every_way() {
    fn any_way(pattern: &[&str], name: &[&str]) -> bool {
        let takes = |token: &str| {
            name.first().is_some_and(|&c| c == token || (matches!(token, "*" | "?") && c != "/"))
        };
        match pattern {
            [] => name.is_empty(),
            ["*", rest @ ..] => any_way(rest, name) || (takes("*") && any_way(pattern, &name[1..])),
            [token, rest @ ..] => takes(token) && any_way(rest, &name[1..]),
        }
    }
    cases(|rng| {
        let (pattern, name) =
            (pick(rng, &["*", "*", "?", "a", "世", "/"], 6), pick(rng, &["a", "a", "世", "/"], 6));
        assert_eq!(
            Posix.matches(pattern.concat(), name.concat()),
            Ok(any_way(&pattern, &name)),
            "{pattern:?} {name:?}"
        );
    });
}
