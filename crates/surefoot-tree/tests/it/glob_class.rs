//! Character classes, and escaping.

use std::path::Path;

use surefoot_testkit::Scratch;
use surefoot_tree::{Entry, Filter, Walk, escape_glob, glob, glob_in};

use crate::support::{found, tree};

#[test]
fn classes_are_read_as_the_shell_reads_them() {
    let root = tree("! - 0 9 B [ ] ^ _ a c z é 中");
    for (pattern, expected) in [
        ("[a-z0-9_-]", "- 0 9 _ a c z"),
        ("[-a]", "- a"),
        ("[--0]", "- 0"),
        ("[a-c-z]", "- a c z"),
        ("[]]", "]"),
        ("[]-a]", "] ^ _ a"),
        ("[!]a-z-]", "! 0 9 B [ ^ _ é 中"),
        ("[a!^]", "! ^ a"),
        ("[z-a]", ""),
        ("[[:digit:]]", "0 9"),
        ("[[:digit:]-z]", "- 0 9 z"),
        ("[[:upper:][:digit:]_]", "0 9 B _"),
        ("[[:alpha:]]", "B a c z é 中"),
        ("[![:alnum:]]", "! - [ ] ^ _"),
        ("[[.a.]-c[.hyphen.]]", "- a c"),
        ("[[=a=][.].]]", "] a"),
        ("{[[:digit:],],B}", "0 9 B"),
        // These open no named class, so the bracket is a member.
        ("[[:]", "["),
        ("[[.]", "["),
        ("[[:a]", "[ a"),
    ] {
        assert_eq!(found(&root, glob_in(root.path(), pattern).unwrap()), expected, "{pattern}");
        let list = Filter::glob_list(format!("none, {pattern}")).unwrap();
        assert_eq!(found(&root, Walk::new(root.path()).filter(list)), expected, "{pattern}");
    }
}

/// A tree with a file for each character, between two `x`s so that any of them makes a name.
fn characters(characters: impl IntoIterator<Item = char>) -> (Scratch, Vec<Entry>) {
    let root = Scratch::new();
    characters.into_iter().for_each(|c| drop(root.file(format!("x{c}x"), "")));
    let entries = Walk::new(root.path()).min_depth(1).into_iter().map(Result::unwrap).collect();
    (root, entries)
}

#[test]
fn an_escaped_path_matches_only_itself() {
    let special = if cfg!(unix) { r"[]{},!^-a*?\" } else { "[]{},!^-a" };
    let (root, _) = characters(special.chars());
    let mut rng = fastrand::Rng::with_seed(3);
    let mut name = || -> String {
        (0..rng.usize(1..5))
            .map(|_| rng.choice(special.as_bytes()).map(|&b| b as char).unwrap())
            .collect()
    };
    let paths: Vec<_> = (0..100).map(|_| root.file(Path::new(&name()).join(name()), "")).collect();
    for path in paths {
        let matches: Vec<_> = glob(escape_glob(&path)).unwrap().map(Result::unwrap).collect();
        assert_eq!(matches, [&*path]);

        let relative = escape_glob(path.strip_prefix(root.path()).unwrap());
        let filter = Filter::glob(format!("{{none,{}}}", relative.display())).unwrap();
        let listed = Walk::new(root.path()).filter(filter).into_iter();
        assert_eq!(Vec::from_iter(listed.map(|entry| entry.unwrap().into_path())), [path]);
    }
}

#[cfg(target_os = "linux")]
mod against_bash {
    use std::process::Command;

    use super::*;

    fn random_class(rng: &mut fastrand::Rng) -> String {
        const NAMES: &str =
            "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
        const ENDS: [&str; 14] =
            ["a", "f", "z", "A", "Z", "0", "7", "_", "é", " ", "*", r"\]", r"\-", "[.c.]"];
        let names: Vec<&str> = NAMES.split(' ').collect();
        let mut class = String::from("[");
        class += rng.choice(["", "", "!", "^"]).unwrap();
        class += rng.choice(["", "", "", "]", "-", "]-a", "--9"]).unwrap();
        for _ in 0..rng.usize(1..4) {
            let [low, high] = [(); 2].map(|()| rng.choice(ENDS).unwrap());
            class += &match rng.usize(..7) {
                0 | 1 => format!("{low}-{high}"),
                2 | 3 => format!("[:{}:]", rng.choice(&names).unwrap()),
                4 => format!(
                    "{low}{}",
                    rng.choice(["!", "^", r"\\", "[a", "-z-a", "[=b=]c"]).unwrap()
                ),
                _ => low.to_owned(),
            };
        }
        class + rng.choice(["]", "]", "-]"]).unwrap()
    }

    #[test]
    fn random_classes_match_what_bash_matches() {
        let ascii = ('\u{1}'..='\u{7F}').filter(|&c| c != '/');
        let (root, entries) = characters(ascii.chain("éÉßяЯ中ソ٣５²€—\u{A0}\u{3000}".chars()));
        let mut rng = fastrand::Rng::with_seed(11);
        let patterns: Vec<String> =
            (0..600).map(|_| format!("x{}x", random_class(&mut rng))).collect();

        let script = r#"IFS=; shopt -s nullglob; for p; do printf '%s\0' $p; printf /; done"#;
        let mut bash = Command::new("bash");
        bash.env("LC_ALL", "C.UTF-8").current_dir(root.path()).args(["-c", script, "bash"]);
        let output = String::from_utf8(bash.args(&patterns).output().unwrap().stdout).unwrap();
        let answers: Vec<&str> = output.split_terminator('/').collect();
        assert_eq!(answers.len(), patterns.len());

        for (pattern, answer) in patterns.iter().zip(answers) {
            let mut expected: Vec<&str> =
                answer.split('\0').filter(|name| !name.is_empty()).collect();
            expected.sort_unstable();
            let filter = Filter::glob(pattern).unwrap();
            let ours = entries.iter().filter(|entry| filter.accepts(entry)).map(Entry::file_name);
            assert_eq!(Vec::from_iter(ours), expected, "{pattern}");
        }
    }
}

#[test]
fn a_class_that_go_accepts_means_what_it_means_in_go() {
    let (_root, entries) = characters("!-.09=B[]^_acz".chars());
    let mut rng = fastrand::Rng::with_seed(5);
    let mut compared = 0;
    for _ in 0..2000 {
        let member = |_| rng.choice(["a", "z", "0", "-", "-", "^", "[", ".", "=", "_"]).unwrap();
        let pattern = format!("x[{}]x", (0..4).map(member).collect::<String>());
        let Ok(go) = surefoot_path::Pattern::new(&*pattern) else { continue };
        // Go reads no `[.a.]` or `[=a=]`, and takes their last bracket for the end of the class.
        let Ok(filter) = Filter::glob(&pattern) else {
            assert!(pattern.contains("[.") || pattern.contains("[="), "{pattern}");
            continue;
        };
        for entry in &entries {
            assert_eq!(filter.accepts(entry), go.matches(entry.file_name()), "{pattern}");
        }
        compared += 1;
    }
    assert!(compared > 500);
}
