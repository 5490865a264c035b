//! Git's ignore rules, checked against git itself.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use surefoot_testkit::Scratch;
use surefoot_tree::{CopyDir, Entry, Filter, Result, Walk};

use crate::git_ignore::with_empty_home;
use crate::support::{below, in_parallel, random_tree, tree};

#[track_caller]
fn git(dir: &Path, arguments: &str) -> String {
    let output = Command::new("git").current_dir(dir).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Asserts that sequential and parallel walks of `dir` list what git does, and returns that.
#[track_caller]
fn agreed(dir: &Path, context: &str) -> Vec<String> {
    let listed = git(dir, "ls-files -z --others --exclude-standard");
    let mut expected: Vec<String> = listed.split_terminator('\0').map(str::to_owned).collect();
    expected.sort();
    let walk = Walk::new(dir).git_ignore(true).filter(!Filter::dirs());
    for entries in [walk.clone().into_iter().collect(), in_parallel(walk.threads(3))] {
        let path = |entry: Result<Entry>| below(dir, entry.unwrap().path());
        let mut ours: Vec<String> = entries.into_iter().map(path).collect();
        ours.sort();
        assert_eq!(ours, expected, "in {dir:?} with {context}");
    }
    expected
}

/// The files in a copy of `dir` that is made with git's rules.
fn copied(dir: &Path) -> Vec<String> {
    let out = Scratch::new();
    let copy = out.join("copy");
    CopyDir::new(dir).git_ignore(true).durable(false).to(&copy).unwrap();
    let files = Walk::new(&copy).filter(!Filter::dirs()).into_iter();
    let mut files: Vec<String> = files.map(|file| below(&copy, file.unwrap().path())).collect();
    files.sort();
    files
}

const NAMES: [&str; 17] = [
    "a", "b", "ab", "a.o", "b.o", "c.C", "d1", "a b", "a ", "#a", "!a", "[a", "{a,b}", "a-", "x*",
    r"y\z", "ß",
];

fn random_rule(rng: &mut Rng) -> String {
    const PARTS: [&str; 36] = [
        "*",
        "*",
        "**",
        "**",
        "***",
        "?",
        "??",
        "a*",
        "*b",
        "*.o",
        "*.c",
        "*a*",
        "**b",
        "a**b",
        "A",
        "[ab]",
        "[!a]*",
        "[^b-z]*",
        "[b-a]",
        "[]a]",
        "a[-]",
        "*[[:digit:]]",
        "*[[:upper:]]",
        "[[:no:]a]",
        "[[:a]*",
        "[a/]",
        r"\#a",
        r"\!a",
        r"a\ ",
        r"x\*",
        r"y\\z",
        r"\[a",
        r"a\",
        ".*",
        "[a-c]?[!a-c]",
        "",
    ];
    let mut rule = String::from(rng.choice(["", "", "", "!", "!", "/", "!/"]).unwrap());
    for index in 0..rng.choice([1, 1, 1, 2, 2, 3, 4]).unwrap() {
        rule += if index == 0 { "" } else { "/" };
        rule += if rng.bool() { rng.choice(PARTS) } else { rng.choice(NAMES) }.unwrap();
    }
    rule + rng.choice(["", "", "", "", "/", "/", "  ", "\r", "/ \r"]).unwrap()
}

#[test]
fn random_trees_and_rules() {
    with_empty_home(&[], |home| {
        fs::create_dir_all(home.join(".config/git")).unwrap();
        let (mut kept, mut all) = (0, 0);
        for seed in 0..8 {
            let mut rng = Rng::with_seed(seed);
            let root = random_tree(&mut rng, &NAMES, 200);
            let dirs = Walk::new(root.path()).filter(Filter::dirs()).into_iter();
            let dirs: Vec<PathBuf> = dirs.map(|dir| dir.unwrap().into_path()).collect();
            git(root.path(), "init -q");
            root.dir(".git/info");
            let mut files = vec![home.join(".config/git/ignore"), root.join(".git/info/exclude")];
            files.push(root.join(".gitignore"));
            files.extend((0..6).map(|_| rng.choice(&dirs).unwrap().join(".gitignore")));
            for round in 0..15 {
                let mut context = format!("seed {seed}");
                for file in &files {
                    let count = if rng.u8(..30) == 0 { 150 } else { rng.usize(..5) };
                    let rules: Vec<String> = (0..count).map(|_| random_rule(&mut rng)).collect();
                    fs::write(file, rules.join("\n")).unwrap();
                    context += &format!("\n{file:?}: {rules:?}");
                }
                root.file(".git/config", format!("[core]\nignoreCase = {}", round % 3 == 0));
                let listed = agreed(root.path(), &context);
                if round == 7 {
                    assert_eq!(copied(root.path()), listed, "{context}");
                }
                kept += listed.len();
                all += 100;
                agreed(rng.choice(&dirs).unwrap(), &context);
            }
        }
        assert!(all / 10 < kept && kept < all * 9 / 10, "{kept} of about {all} files were kept");
    });
}

#[test]
fn a_linked_worktree_shares_the_repositorys_rules_and_may_have_its_own() {
    with_empty_home(&[], |_| {
        let root = Scratch::new();
        let main = root.dir("main");
        git(&main, "init -q");
        git(&main, "-c user.name=n -c user.email=e commit -q --allow-empty -m empty");
        root.file("main/.git/info/exclude", "/shared");
        root.file("main/.gitignore", "*");
        let own = root.file("own", "private");
        git(&main, "config extensions.worktreeConfig true");
        for linked in [root.join("linked"), main.join("inside")] {
            git(&main, &format!("worktree add -q {}", linked.display()));
            for name in ["d/shared", "private", "shared"] {
                root.file(linked.join(name), "");
            }
            assert_eq!(agreed(&linked, "a worktree"), ["d/shared", "private"]);
            git(&linked, &format!("config --worktree core.excludesFile {}", own.display()));
            assert_eq!(agreed(&linked, "its own configuration"), ["d/shared"]);
            assert_eq!(agreed(&linked.join("d"), "a subdirectory"), ["shared"]);
        }
    });
}

#[test]
fn the_global_file_is_found_as_git_finds_it() {
    with_empty_home(&[], |home| {
        let root = tree("Work/p/1 Work/p/2 Work/p/3");
        let project = root.join("Work/p");
        git(&project, "init -q -b topic/x");
        fs::create_dir_all(home.join(".config/git")).unwrap();
        for (name, text) in [
            (".config/git/ignore", "1"),
            ("two", "2"),
            ("with #3 ", "3"),
            ("included", "[core]excludesFile=~/two"),
        ] {
            fs::write(home.join(name), text).unwrap();
        }
        let top = fs::canonicalize(root.path()).unwrap();
        let when = |condition: &str| format!("[includeIf \"{condition}\"]\npath = included");
        for (config, hidden) in [
            ("", "1"),
            ("[core]\n\texcludesfile = ~/two", "2"),
            ("\u{FEFF}[Core] ; note\r\n  ExcludesFile = ~/t\\\r\nwo  # note\r\n", "2"),
            (
                "[core]\nbare\nexcludesFile = ~/with\" #3 \" \n[core \"x\"]\nexcludesFile = ~/two",
                "3",
            ),
            ("[alias]\nx = \"a\\\"; b\\\n[core]excludesFile=~/two\"", "1"),
            ("[core]\nexcludesFile =", ""),
            ("[core]\nexcludesFile = /dev/null", ""),
            ("[include]\npath = missing\npath = ~/included", "2"),
            (&when("gitdir:Work/"), "2"),
            (&when("gitdir:work/"), "1"),
            (&when("gitdir/i:work/"), "2"),
            (&when(&format!("gitdir:{}/*/p/.git", top.display())), "2"),
            (&when("gitdir:~/"), "1"),
            (&when("onbranch:topic/"), "2"),
            (&when("onbranch:topic"), "1"),
        ] {
            fs::write(home.join(".gitconfig"), config).unwrap();
            let expected: Vec<_> = ["1", "2", "3"].into_iter().filter(|it| *it != hidden).collect();
            assert_eq!(agreed(&project, config), expected, "{config}");
        }

        let inside = home.join("a [b]");
        fs::create_dir(&inside).unwrap();
        git(&inside, "init -q");
        fs::write(inside.join("2"), "").unwrap();
        for (condition, count) in [("gitdir:~/a*/", 0), ("gitdir:./a*/", 0), ("gitdir:./b*/", 1)] {
            fs::write(home.join(".gitconfig"), when(condition)).unwrap();
            assert_eq!(agreed(&inside, condition).len(), count);
        }
    });
}

#[test]
fn the_environment_overrides_every_file() {
    let variables = [
        ("GIT_CONFIG_COUNT", "1"),
        ("GIT_CONFIG_KEY_0", "core.excludesFile"),
        ("GIT_CONFIG_VALUE_0", "d/rules"),
    ];
    with_empty_home(&variables, |_| {
        let root = tree("d/a d/b");
        git(root.path(), "init -q");
        git(root.path(), "config core.excludesFile none");
        root.file("d/rules", "/d/a");
        assert_eq!(agreed(&root.join("d"), "variables"), ["b", "rules"]);
    });
}
