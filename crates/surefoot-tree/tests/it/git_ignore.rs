//! Git's ignore rules, in trees that need no git to set up.

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::Path;

use surefoot_testkit::{Child, Scratch};
use surefoot_tree::{CopyDir, Filter, ReplaceTree, Replacer, Walk};

use crate::support::{assert_walk, found, tree};

/// Runs `body` in a process whose git configuration is only what it writes in the home it is given.
pub(crate) fn with_empty_home(variables: &[(&str, &str)], body: impl FnOnce(&Path)) {
    if let Some(home) = Child::argument() {
        return body(home.as_ref());
    }
    let home = Scratch::new();
    let mut child = Child::command(home.path());
    let is_gits = |name: &OsStr| name.as_encoded_bytes().starts_with(b"GIT_");
    for (name, _) in std::env::vars_os().filter(|(name, _)| is_gits(name)) {
        child.env_remove(name);
    }
    child.env("HOME", home.path()).env_remove("XDG_CONFIG_HOME").env("GIT_CONFIG_NOSYSTEM", "1");
    let output = child.envs(variables.iter().copied()).output().unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success() && stdout.contains("1 passed"), "{stdout}\n{stderr}");
}

/// A tree with a repository at its top.
fn repository(paths: &str) -> Scratch {
    tree(&format!(".git/HEAD .git/objects/ .git/refs/ {paths}"))
}

fn walk(root: impl AsRef<Path>) -> Walk {
    Walk::new(root).git_ignore(true).filter(!Filter::names([".gitignore"]))
}

#[test]
fn nearer_rules_override_farther_ones_above_and_below_the_root() {
    with_empty_home(&[], |home| {
        let root =
            repository("a.bak a.log a.tmp out/x s/a.bak s/a.log s/a.tmp s/out s/t/a.log s/t/gen");
        std::fs::create_dir_all(home.join(".config/git")).unwrap();
        std::fs::write(home.join(".config/git/ignore"), "*.bak\n*.tmp\n").unwrap();
        root.file(".git/info/exclude", "!*.tmp\n*.log\n");
        root.file(".gitignore", "out/\n!out/x\ns/*/gen\n");
        root.file("s/.gitignore", "\u{FEFF}!/a.log  \r\n*.tmp");
        assert_walk(&root, walk(root.path()), ". a.tmp s s/a.log s/out s/t");
        assert_walk(&root, walk(root.join("s")).contents_first(true), "s/a.log s/out s/t s");
        assert_walk(&root, walk(root.join("s/t")), "s/t");
        assert_walk(&root, walk(root.join("out")), "out");
        assert_walk(&root, walk(root.join("a.log")), "a.log");
        assert_walk(&root, walk(root.join("out")).git_ignore(false), "out out/x");

        std::env::set_current_dir(root.join("s")).unwrap();
        let relative = walk(".").into_iter().map(|entry| entry.unwrap().relative_path().to_owned());
        assert_eq!(Vec::from_iter(relative), ["", "a.log", "out", "t"].map(Path::new));
        std::env::set_current_dir(home).unwrap();
    });
}

#[test]
fn copies_and_replacements_leave_out_the_same_files() {
    with_empty_home(&[], |_| {
        let (root, out) = (repository(""), Scratch::new());
        for name in [".git/config", "a.log", "d/a.log", "d/b", "e/b", "e/f/b", "target/b"] {
            root.file(name, "# old");
        }
        root.file(".gitignore", "*.log\n/target/\n");
        root.file("d/.gitignore", "!a.log\nb\n");

        CopyDir::new(root.path()).git_ignore(true).progress(drop).to(out.join("c")).unwrap();
        let copied = Walk::new(out.join("c")).filter(Filter::files());
        assert_eq!(found(&out, copied), "c/.gitignore c/d/.gitignore c/d/a.log c/e/b c/e/f/b");
        assert!(!out.join("c/target").exists() && !out.join("c/.git").exists());

        let edit = ReplaceTree::new(root.path()).git_ignore(true);
        let changed = edit.apply(&Replacer::literal("old", "new").unwrap()).unwrap().into_result();
        assert_eq!(found(&root, changed.unwrap().iter().map(|it| Ok(&it.0))), "d/a.log e/b e/f/b");
    });
}

#[test]
fn outside_a_repository_the_rules_start_at_the_root() {
    with_empty_home(&[], |_| {
        let root = tree("project/a project/b");
        root.file(".gitignore", "*");
        root.file("project/.gitignore", "b");
        assert_walk(&root, walk(root.join("project")), "project project/a");
        root.dir(".git");
        assert_walk(&root, walk(root.join("project")), "project");
    });
}

#[test]
fn a_nested_repository_has_only_its_own_rules() {
    with_empty_home(&[], |_| {
        let root = repository(
            ".git/modules/m/HEAD .git/modules/m/objects/ .git/modules/m/refs/ \
             m/a.log m/b stray/.git/ stray/a.log stray/b",
        );
        root.file(".gitignore", "*.log");
        root.file("m/.git", "gitdir: ../.git/modules/m\n");
        root.file(".git/modules/m/info/exclude", "b");
        assert_walk(&root, walk(root.path()), ". m m/a.log stray stray/b");
        assert_walk(&root, walk(root.join("stray")), "stray stray/b");
    });
}

#[test]
fn a_malformed_configuration_is_an_error_that_names_the_line() {
    with_empty_home(&[], |_| {
        let root = repository("a b");
        root.file(".gitignore", "b");
        for (config, why) in [
            ("[core]\n\texcludesFile = \"open\n", "line 2 is not valid for git"),
            ("[include]\npath = config\n", "includes are nested too deeply"),
        ] {
            root.file(".git/config", config);
            assert_eq!(found(&root, walk(root.path()).into_iter().filter(Result::is_ok)), ". a");
            let error = walk(root.path()).into_iter().find_map(Result::err).unwrap();
            assert_eq!(error.kind(), ErrorKind::InvalidData);
            assert!(error.to_string().contains(why), "{error}");
        }
    });
}

#[test]
fn no_rule_takes_exponential_time() {
    with_empty_home(&[], |_| {
        let (name, path) = ("a".repeat(100), "a/".repeat(40));
        let root = repository(&format!("{name} {path}"));
        root.file(".gitignore", format!("{}*b*\n{}b/*\n", "*a".repeat(40), "**/a/".repeat(20)));
        assert_eq!(walk(root.path()).into_iter().map(Result::unwrap).count(), 42);
    });
}

#[test]
#[cfg(unix)]
fn symlinks_count_as_directories_only_when_followed_and_give_no_rules() {
    use std::os::unix::fs::symlink;

    with_empty_home(&[], |_| {
        let root = repository("d/f pipe/f");
        root.file(".gitignore", "link/\nloop\n");
        root.file("rules", "f");
        surefoot_testkit::unix::mkfifo(root.join("pipe/.gitignore"));
        for (target, link) in [("d", "link"), ("loop", "loop"), ("../rules", "d/.gitignore")] {
            symlink(target, root.join(link)).unwrap();
        }
        assert_walk(&root, walk(root.path()), ". d d/f link pipe pipe/f rules");
        assert_walk(&root, walk(root.path()).follow_links(true), ". d d/f pipe pipe/f rules");
        assert_walk(&root, walk(root.join("link")).follow_root_link(true), "link link/f");
        assert_walk(&root, walk(root.join("pipe")), "pipe pipe/f");
    });
}

#[test]
#[cfg(unix)]
fn unreadable_rules_are_reported_and_an_ignored_directory_is_never_read() {
    use surefoot_testkit::unix::{as_ordinary_user, chmod};

    as_ordinary_user(|| {
        let root = repository("locked/f unsure/.gitignore unsure/f");
        root.file(".gitignore", "locked\n!unsure\n!f");
        ["locked", "unsure/.gitignore"].iter().for_each(|path| chmod(root.join(path), 0));
        assert_walk(&root, walk(root.path()), ". unsure !unsure/.gitignore unsure/f");

        let out = Scratch::new();
        let error = CopyDir::new(root.path()).git_ignore(true).to(out.join("copy")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::PermissionDenied);
        assert!(error.to_string().contains("unsure/.gitignore"), "{error}");
        assert_eq!(out.names(), [""; 0]);

        let edit = ReplaceTree::new(root.join("unsure")).git_ignore(true);
        let report = edit.apply_fn(|_, _| "changed".to_owned()).unwrap();
        assert_eq!((report.changed().len(), report.failed().len()), (0, 1));
        assert_eq!(report.failed()[0].kind(), ErrorKind::PermissionDenied);
        chmod(root.join("locked"), 0o700);
    });
}
