//! Absolute paths, searches and well-known directories.

use super::fixture::*;

#[test]
fn absolute_and_resolved_paths() {
    within(&["d/sub/f=", "link -> d/sub"], || {
        let path = p("./link/x/../f");
        for found in [row!("filepath Abs")?, row!("gfile Abs")?, row!("paths Path.Abs")?] {
            assert_eq!(show([found]), "$PWD/link/f");
        }
        let real = ["link/f", "", "none"].map(|path| -> Result<_> { Ok(row!("gfile RealPath")) });
        assert_eq!(real.map(Result::unwrap), [Some(here("link/f")), Some(here("")), None]);

        let path = p("link/f");
        assert_eq!(row!("filepath EvalSymlinks")?, here("d/sub/f"));
        assert_eq!(row!("paths Path.FollowSymLink")?, here("d/sub/f"));
        let path = p("link/none");
        fails!(NotFound, row!("filepath EvalSymlinks"));
        fails!(NotFound, row!("paths Path.FollowSymLink"));
        assert_eq!(row!("filepath EvalSymlinks 2")?, here("d/sub/none"));
        assert_eq!(row!("paths Path.Canonical")?, here("d/sub/none"));

        fs::hard_link("d/sub/f", "hard")?;
        for (path, other, expected) in [
            ("link/f", "hard", true),
            ("none", "./none", true),
            ("hard", "none", false),
            ("link/..", ".", false),
        ] {
            assert_eq!(row!("paths Path.EquivalentTo", path = p(path), other = p(other)), expected);
        }
        Ok(())
    });
}

#[test]
fn the_working_directory() {
    within(&["up=", "near=", "work/near=", "work/both=", "work/first/both="], || {
        let (top, work) = (here(""), here("work"));
        row!("gfile Chdir", dir = p("work"))?;
        assert_eq!([row!("gfile Pwd")?, row!("futil AbsDir")?, row!("paths Getwd")?], [&*work; 3]);
        assert_eq!(row!("futil DirName").unwrap(), "work");
        for (path, expected) in [("f", "work/f"), ("/a/b/c", "b/c"), ("/f", "/f"), ("a/b/", "a/b")]
        {
            assert_eq!(row!("commons DirBase")?, p(expected));
        }

        assert_eq!(row!("futil HereOrAbove", name = "near")?, Some(work.join("near")));
        assert_eq!(row!("futil HereOrAbove", name = "up")?, Some(top.join("up")));
        assert_eq!(row!("futil HereOrAbove", name = "no-such-name-anywhere")?, None);
        fails!(InvalidInput, row!("futil HereOrAbove", name = ""));

        let dir = p("first");
        assert_eq!(row!("gfile Search", name = "both")?, work.join("first/both"));
        assert_eq!(row!("gfile Search", name = "near")?, work.join("near"));
        fails!(NotFound, row!("gfile Search", name = "up"));

        let program = std::env::current_exe()?.canonicalize()?;
        assert_eq!(row!("gfile SelfPath")?, program);
        assert_eq!(row!("gfile SelfDir")?.join(row!("gfile SelfName")?), program);
        assert_eq!(row!("gfile Search", name = program.base())?, program);
        assert!(row!("gfile MainPkgPath").ends_with("surefoot-docs"));
        Ok(())
    });
}

#[test]
fn the_users_directories() {
    let variables = [
        ("HOME", "/h/me"),
        ("XDG_CACHE_HOME", ""),
        ("XDG_CONFIG_HOME", "relative"),
        ("XDG_STATE_HOME", "/custom/state"),
    ];
    printed_within(&[], &variables, || {
        assert_eq!(row!("gfile Home", path = p("/a")), p("/h/me/a"));
        assert_eq!(row!("futil UserHomeDir", dir = p("/other"))?, p("/other"));
        assert_eq!(row!("futil UserCacheDir")?, p("/h/me/.cache"));
        assert_eq!(row!("futil UserConfigDir")?, p("/h/me/.config"));
        assert_eq!(row!("futil UserStateDir")?, p("/custom/state"));
        for (path, expected) in
            [("~", "/h/me"), ("~/a", "/h/me/a"), ("a/~", "a/~"), ("~b/x", "~b/x")]
        {
            assert_eq!(row!("futil Tilde2Home")?, p(expected));
        }
        Ok(())
    });
}
