//! The syntax of patterns, and the order of what they find.

use std::io::ErrorKind;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use surefoot_testkit::in_own_process;
use surefoot_tree::{Filter, Walk, glob, glob_in};

use crate::support::{below, found, glob_in_parallel, random_tree, tree};

#[test]
fn finds_each_match_once_in_walk_order() {
    let root = tree(".env a.rs b.txt s/c.rs s/t/d.rs s/t/e.md s-1.rs s.x/f.rs é.md");
    for (pattern, expected) in [
        ("*", ".env a.rs b.txt s s-1.rs s.x é.md"),
        ("?.md", "é.md"),
        ("[a-b].*", "a.rs b.txt"),
        ("[!a-b].*", "s.x é.md"),
        ("[^a-bé].*", "s.x"),
        (".*", ".env"),
        ("*/*.rs", "s/c.rs s.x/f.rs"),
        ("*/", "s s.x"),
        ("s//t/", "s/t"),
        ("a.rs/", ""),
        ("a.rs/*", ""),
        ("missing/*", ""),
        ("", ""),
        ("**/*.rs", "a.rs s/c.rs s/t/d.rs s-1.rs s.x/f.rs"),
        ("**/**/t/**/**/*.md", "s/t/e.md"),
        ("s/**", "s s/c.rs s/t s/t/d.rs s/t/e.md"),
        ("s/**/", "s s/t"),
        ("a.rs/**", ""),
        ("**.rs", "a.rs s-1.rs"),
        ("s**/*.rs", "s/c.rs s.x/f.rs"),
        ("{b.txt,a.rs,none}", "a.rs b.txt"),
        ("{a.rs,*.rs,a*}", "a.rs s-1.rs"),
        ("{s/t,s.x,s}/*.rs", "s/c.rs s/t/d.rs s.x/f.rs"),
        ("{a,s{-1,/{c,t/d}}}.rs", "a.rs s/c.rs s/t/d.rs s-1.rs"),
        ("s{,.x}", "s s.x"),
        ("s/{,t}/*.rs", "s/c.rs s/t/d.rs"),
        ("{**/*.md,b*}", "b.txt s/t/e.md é.md"),
        ("s/t/../*.rs", "s/t/../c.rs"),
        ("s/{..,t*}/{a,d}.rs", "s/../a.rs s/t/d.rs"),
    ] {
        assert_eq!(found(&root, glob_in(root.path(), pattern).unwrap()), expected, "{pattern}");
        let parallel = glob_in_parallel(glob_in(root.path(), pattern).unwrap());
        let mut expected: Vec<&str> = expected.split(' ').collect();
        expected.sort_by_key(|path| Path::new(*path));
        assert_eq!(found(&root, parallel), expected.join(" "), "{pattern}");
    }
}

#[test]
fn a_malformed_pattern_is_an_error_even_where_nothing_exists() {
    for end in ["[", "[]", "[!]", "[a", "[a-", "[[:digit:]", "{", "{a,b", "{a,{b}", "a}", "{a,[}"] {
        let pattern = format!("missing/*/{end}");
        let error = glob(&pattern).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput, "{pattern}");
        assert_eq!(error.path(), Some(Path::new(&pattern)));
    }
}

#[test]
fn the_error_for_a_malformed_pattern_names_the_remedy() {
    for (pattern, why) in [
        ("a[1", r#"a "[" is never closed; add a "]", or write "[[]" to match a "[" itself"#),
        ("a{1", r#"a "{" is never closed; add a "}", or write "[{]" to match a "{" itself"#),
        ("a}", r#"a "}" has no "{"; write "[}]" to match a "}" itself"#),
        ("[[:number:]]", r#""[:number:]" is not a known class; the names are alnum, alpha,"#),
        ("[[.dash.]]", r#""[.dash.]" is not a known character; write the character itself"#),
    ] {
        let message = glob(pattern).unwrap_err().to_string();
        let expected = format!(r#"cannot use the pattern "{pattern}": {why}"#);
        assert!(message.starts_with(&expected), "{message}");
    }
}

#[test]
fn a_parallel_search_takes_over_from_the_iterator_and_stops_at_an_error() {
    let root = tree("a/1 a/2 b/c/3 b/c/4 d/5");
    let mut paths = glob_in(root.path(), "**/[0-9]").unwrap();
    assert_eq!(found(&root, paths.by_ref().take(1)), "a/1");
    assert_eq!(found(&root, glob_in_parallel(paths)), "a/2 b/c/3 b/c/4 d/5");

    let fail = |_| Err(std::io::Error::from(ErrorKind::WriteZero));
    let error = glob_in(root.path(), "**").unwrap().par_for_each(fail).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WriteZero);
}

#[test]
fn relative_patterns_give_relative_paths_and_absolute_ones_absolute() {
    in_own_process(|| {
        let root = tree("a/b");
        std::env::set_current_dir(root.path()).unwrap();
        let texts = |pattern: &str| -> Vec<String> {
            let text = |path: PathBuf| path.to_str().unwrap().replace(MAIN_SEPARATOR_STR, "/");
            glob(pattern).unwrap().map(|path| text(path.unwrap())).collect()
        };
        assert_eq!(texts("**"), ["a", "a/b"]);
        assert_eq!(texts("./*"), ["./a"]);
        assert_eq!(texts("."), ["."]);
        assert_eq!(texts("/"), ["/"]);
        assert_eq!(texts("{a,/}"), ["/", "a"]);
        assert_eq!(texts(""), [""; 0]);
        assert_eq!(found(&root, glob(root.join("*/?")).unwrap()), "a/b");
        std::env::set_current_dir(root.path().parent().unwrap()).unwrap();
    });
}

#[test]
fn a_directory_may_have_metacharacters_in_its_name() {
    let root = tree("[a]{b,c}/x ab/y");
    assert_eq!(found(&root, glob_in(root.join("[a]{b,c}"), "*").unwrap()), "[a]{b,c}/x");
    assert_eq!(found(&root, glob_in(root.path(), "[[]a][{]b,c[}]/*").unwrap()), "[a]{b,c}/x");
    assert_eq!(found(&root, glob_in(root.path(), "[a]{b,c}/*").unwrap()), "ab/y");
}

#[test]
fn no_pattern_takes_exponential_time() {
    let (name, path) = ("ab".repeat(30), "a/b/".repeat(15) + "c");
    let root = tree(&format!("{name} {path}"));
    for (pattern, expected) in [
        ("{a,b}".repeat(60), &*name),
        ("{a,b}".repeat(59) + "*", &name),
        ("{a,b,}".repeat(200) + "c", ""),
        ("*a".repeat(30) + "*c", ""),
        ("{a,b}/".repeat(30) + "c", &path),
        ("**/{a,b,*}/".repeat(15) + "**/c", &path),
        ("{".repeat(20_000) + &name + &",x}".repeat(20_000), &name),
    ] {
        assert_eq!(found(&root, glob_in(root.path(), pattern).unwrap()), expected);
    }
}

/// A random pattern, and the patterns without braces that it stands for.
fn random_pattern(rng: &mut fastrand::Rng, nesting: usize) -> (String, Vec<String>) {
    const PLAIN: [&str; 9] = ["a", "b", "ab", "*", "?", "a*", "*b", "[!a]*", "**"];
    let (mut text, mut expansions) = (String::new(), vec![String::new()]);
    for index in 0..rng.usize(1..=3) {
        let (part, choices) = if nesting > 0 && rng.usize(..3) == 0 {
            let [(left, mut choices), (right, more)] =
                [(); 2].map(|()| random_pattern(rng, nesting - 1));
            choices.extend(more);
            (format!("{{{left},{right}}}"), choices)
        } else {
            let plain = rng.choice(PLAIN).unwrap().to_owned();
            (plain.clone(), vec![plain])
        };
        let slash = if index == 0 { "" } else { "/" };
        text = format!("{text}{slash}{part}");
        let extend = |start: &String| -> Vec<String> {
            choices.iter().map(|end| format!("{start}{slash}{end}")).collect()
        };
        expansions = expansions.iter().flat_map(extend).collect();
    }
    (text, expansions)
}

fn plainly_matches(parts: &[&str], names: &[&str], is_dir: bool) -> bool {
    match (parts, names) {
        ([], _) => names.is_empty(),
        (_, []) => is_dir && parts.iter().all(|&part| part == "**"),
        (["**"], _) => true,
        (["**", rest @ ..], [_, later @ ..]) => {
            plainly_matches(rest, names, is_dir) || plainly_matches(parts, later, is_dir)
        }
        ([part, rest @ ..], [name, later @ ..]) => {
            surefoot_path::matches(part.replace('!', "^"), *name).unwrap()
                && plainly_matches(rest, later, is_dir)
        }
    }
}

#[test]
fn agrees_with_expanding_the_braces_and_testing_every_path() {
    let mut rng = fastrand::Rng::with_seed(7);
    let root = random_tree(&mut rng, &["a", "b", "ab", "ba", "a-"], 120);
    let all = || Walk::new(root.path()).min_depth(1);
    let entries: Vec<(String, bool)> = (all().into_iter().map(Result::unwrap))
        .map(|entry| (below(root.path(), entry.path()), entry.file_type().is_dir()))
        .collect();
    let mut matches = 0;
    for _ in 0..200 {
        let (pattern, expansions) = random_pattern(&mut rng, 2);
        let expansions: Vec<Vec<&str>> =
            expansions.iter().map(|e| e.split('/').collect()).collect();
        let matching = entries.iter().filter(|(path, is_dir)| {
            let names: Vec<&str> = path.split('/').collect();
            expansions.iter().any(|parts| plainly_matches(parts, &names, *is_dir))
        });
        let expected: Vec<&str> = matching.map(|(path, _)| path.as_str()).collect();
        matches += expected.len();

        let paths = glob_in(root.path(), &pattern).unwrap();
        let below_root = paths.filter(|path| path.as_ref().unwrap() != root.path());
        assert_eq!(found(&root, below_root), expected.join(" "), "{pattern}");
        let mut parallel = glob_in_parallel(glob_in(root.path(), &pattern).unwrap());
        parallel.retain(|path| path.as_ref().unwrap() != root.path());
        assert_eq!(found(&root, parallel), expected.join(" "), "{pattern}");
        let filter = Filter::glob(format!("/{pattern}")).unwrap();
        assert_eq!(found(&root, all().filter(filter)), expected.join(" "), "{pattern}");
    }
    assert!(matches > 1000);
}
