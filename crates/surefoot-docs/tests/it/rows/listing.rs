//! Listing, walking and filtering.

use surefoot_tree::{Filter, PathList};

use super::fixture::*;

const TREE: &[&str] = &["d/.h.go=", "d/a.go=", "d/s/c.txt=", "d/s.go/e.go=", "link -> d"];

#[test]
fn one_directory() {
    within(TREE, || {
        let dir = p("link");
        let all = "link/.h.go link/a.go link/s link/s.go";
        assert_eq!(show(row!("ioutil ReadDir")?), all);
        assert_eq!(walked(row!("ioutil ReadDir 2")), all);
        assert_eq!(show(row!("futil DirEntries")?), all);
        assert_eq!(show(row!("gfile DirNames")?), ".h.go a.go s s.go");
        let marked = "link/.h.go link/a.go link/s/ link/s.go/";
        assert_eq!(show(row!("futil DirEntriesAddSlashPath")?), marked);
        let mut list = row!("paths Path.ReadDir")?;
        row!("futil DirEntriesAddSlash")?;
        assert_eq!(show(&list), marked);
        row!("paths Path.ReadDir 2", filter = Filter::hidden())?;
        assert_eq!(show(list), "link/.h.go");
        fails!(NotFound, row!("ioutil ReadDir", dir = p("none")));
        fails!(NotADirectory, row!("futil DirEntries", dir = p("d/a.go")));
        Ok(())
    });
}

#[test]
fn scans_enter_a_symlinked_root_and_leave_it_out() {
    within(TREE, || {
        let (dir, pattern, depth) = (p("link"), "*.go, a*, link", usize::MAX);
        let files = "$PWD/link/.h.go $PWD/link/a.go $PWD/link/s.go/e.go";
        let all = "$PWD/link/.h.go $PWD/link/a.go $PWD/link/s.go $PWD/link/s.go/e.go";
        assert_eq!(walked(row!("gfile ScanDir")), all);
        assert_eq!(walked(row!("gfile ScanDirFile")), files);
        assert_eq!(walked(row!("gfile ScanDir", pattern = "[ce]*, s", depth = 1)), "$PWD/link/s");

        let handler = |path: PathBuf| (!path.ends_with("a.go")).then(|| path.base().to_owned());
        let found: surefoot::Result<Vec<_>> = row!("gfile ScanDirFunc").collect();
        assert_eq!(show(found?), ".h.go s.go e.go");
        let found: surefoot::Result<Vec<_>> = row!("gfile ScanDirFileFunc").collect();
        assert_eq!(show(found?), ".h.go e.go");

        assert_eq!(walked(row!("gfile ScanDir", pattern = "s/*")), "$PWD/link/s/c.txt");
        assert_eq!(walked(row!("gfile ScanDir", dir = p("none"))), "error");
        for pattern in ["", "["] {
            fails!(InvalidInput, Result::Ok(row!("gfile ScanDir")));
        }
        Ok(())
    });
}

#[test]
fn recursive_listings_follow_symlinks_and_report_loops() {
    within(&["d/z=", "o/x=", "d/broken -> none", "d/out -> ../o", "link -> d"], || {
        let dir = p("link");
        let all = "link/broken link/out link/out/x link/z";
        assert_eq!(walked(row!("paths Path.ReadDirRecursive")), all);
        let filtered = |a: Filter, b: Filter| walked(row!("paths Path.ReadDirRecursiveFiltered"));
        assert_eq!(filtered(Filter::default(), Filter::names(["x"])), "link/out/x");
        assert_eq!(
            filtered(Filter::names(["no"]), Filter::default()),
            "link/broken link/out link/z"
        );
        symlink(".", "d/loop")?;
        let looped = "link/broken link/loop error link/out link/out/x link/z";
        assert_eq!(walked(row!("paths Path.ReadDirRecursive")), looped);
        let scan = row!("gfile ScanDirFile", pattern = "x,z", depth = usize::MAX);
        assert_eq!(walked(scan), "error $PWD/link/out/x $PWD/link/z");
        Ok(())
    });
}

#[test]
fn walks() {
    within(TREE, || {
        let dir = p("d");
        let all = "d d/.h.go d/a.go d/s d/s/c.txt d/s.go d/s.go/e.go";
        assert_eq!(walked(row!("filepath Walk")), all);
        assert_eq!(walked(row!("filepath Walk", dir = p("link"))), "link");
        let entry = row!("filepath Walk").nth(4).unwrap()?;
        assert!(row!("filepath Walk 2")?.is_file());
        assert_eq!(row!("futil RelPaths 2"), p("s/c.txt"));

        let pruned = row!("filepath SkipDir 2", filter = Filter::names(["s"]));
        assert_eq!(walked(pruned), "d d/.h.go d/a.go d/s d/s/c.txt d/s.go");
        // At a file, the rest of its directory is skipped.
        for (seen, rest) in [(3, "d/s.go d/s.go/e.go"), (1, "")] {
            let mut entries = row!("filepath Walk");
            entries.nth(seen).unwrap()?;
            row!("filepath SkipDir");
            assert_eq!(walked(entries), rest);
        }
        let visit = |dir: &Path| -> Result<()> {
            row!("filepath WalkFunc");
            Ok(())
        };
        visit(dir)?;
        fails!(NotFound, visit(p("none")));
        Ok(())
    });
}

#[test]
fn globs() {
    within(TREE, || {
        for (pattern, expected) in [
            ("d/*.go", "d/.h.go d/a.go d/s.go"),
            ("link/*/[^c]*", "link/s.go/e.go"),
            ("d/**/{c,x}.txt", "d/s/c.txt"),
            ("none/*", ""),
        ] {
            for found in [row!("filepath Glob")?, row!("gfile Glob")?] {
                assert_eq!(show(found.map(|path| path.unwrap())), expected);
            }
        }
        fails!(InvalidInput, row!("filepath Glob", pattern = "["));
        Ok(())
    });
}

#[test]
fn lists_and_filters() {
    within(&["d/", "f10=", "link -> d"], || {
        let all = || PathList::from_iter(["f2", "link", "f10", ".h", "d"]);
        macro_rules! changed_by {
            ($call:literal, $list:ident $(, $parts:ident = $value:expr)?) => {{
                let mut $list = all();
                row!($call $(, $parts = $value)?)?;
                show($list)
            }};
        }
        assert_eq!(changed_by!("gfile SortFiles", list), "d link .h f10 f2");
        assert_eq!(changed_by!("paths PathList.Filter", list), "");
        assert_eq!(changed_by!("paths PathList.FilterDirs", list), "link d");
        assert_eq!(changed_by!("paths PathList.FilterOutDirs", list), "f2 f10 .h");
        assert_eq!(changed_by!("paths PathList.FilterOutHiddenFiles", list), "f2 link f10 d");
        assert_eq!(changed_by!("paths PathList.FilterPrefix", list, parts = ["f"]), "f2 f10");
        assert_eq!(changed_by!("paths PathList.FilterOutPrefix", list, parts = ["f"]), "link .h d");
        assert_eq!(changed_by!("paths PathList.FilterSuffix", list, parts = ["2", "k"]), "f2 link");
        assert_eq!(
            changed_by!("paths PathList.FilterOutSuffix", list, parts = ["2", "k"]),
            "f10 .h d"
        );
        assert!(changed_by!("paths PathList.ToAbs", list).starts_with("$PWD/f2 $PWD/link "));

        let list = PathList::from_iter(["link"]);
        assert!(row!("paths PathList.ContainsEquivalentTo", path = p("./d"))?);
        assert!(!row!("paths PathList.ContainsEquivalentTo", path = p("f10"))?);

        let (dirs, link) = (Filter::dirs, || Filter::names(["link"]));
        for (filter, expected) in [
            (row!("paths FilterDirectories"), "link d"),
            (row!("paths FilterOutDirectories"), "f2 f10 .h"),
            (row!("paths FilterNames", parts = ["d", "f"]), "d"),
            (row!("paths FilterOutNames", parts = ["d", "f"]), "f2 link f10 .h"),
            (row!("paths FilterPrefixes", parts = ["f"]), "f2 f10"),
            (row!("paths FilterOutPrefixes", parts = ["f"]), "link .h d"),
            (row!("paths FilterSuffixes", parts = ["0"]), "f10"),
            (row!("paths FilterOutSuffixes", parts = ["0"]), "f2 link .h d"),
            (row!("paths AndFilter", a = dirs(), b = link()), "link"),
            (row!("paths AndFilter 2", a = dirs(), b = link()), "link"),
            (row!("paths OrFilter", a = Filter::hidden(), b = link()), "link .h"),
            (row!("paths OrFilter 2", a = Filter::hidden(), b = link()), "link .h"),
            (row!("paths NotFilter", filter = link()), "f2 f10 .h d"),
        ] {
            assert_eq!(changed_by!("paths Path.ReadDir 2", list, filter = filter), expected);
        }
        Ok(())
    });
}

#[test]
fn numbered_directories() {
    within(&["d/10/", "d/2/", "d/+3/", "d/-1/", "d/x/", "d/4=", "d/5 -> 2"], || {
        let found = row!("futil IntDirs", dir = p("d"))?;
        assert_eq!(show(found.iter().map(|(_, path)| path)), "$PWD/d/+3 $PWD/d/10 $PWD/d/2");
        assert_eq!((found.lowest(), found.highest()), (Some(2), Some(10)));
        assert_eq!(row!("futil IntDirs", dir = p("d/x"))?.lowest(), None);
        Ok(())
    });
}
