//! Existence, types, sizes, times and permissions.

use std::time::{Duration, UNIX_EPOCH};

use super::fixture::*;

#[test]
fn existence_and_types() {
    within(&["f=", "d/", "link -> d", "broken -> none"], || {
        for (path, exists, is_dir) in [
            (p("f"), true, false),
            (p("d"), true, true),
            (p("link"), true, true),
            (p("broken"), false, false),
            (p("none"), false, false),
        ] {
            let found = [row!("gfile Exists"), row!("futil Exists"), row!("paths Path.Exist")];
            assert_eq!((found, row!("paths Path.ExistCheck")?), ([exists; 3], exists));
            assert_eq!([row!("futil NotExists"), row!("paths Path.NotExist")], [!exists; 2]);
            assert_eq!(
                [row!("gfile IsDir"), row!("futil IsDir"), row!("paths Path.IsDir")],
                [is_dir; 3]
            );
            let other = [row!("gfile IsFile"), row!("gfile IsFile 2"), row!("paths Path.IsNotDir")];
            assert_eq!(other, [exists && !is_dir; 3]);
            if exists {
                assert_eq!(row!("paths Path.IsDirCheck"), is_dir);
                assert_eq!(
                    [row!("gfile Info")?.is_dir(), row!("paths Path.Stat")?.is_dir()],
                    [is_dir; 2]
                );
                let is_link = [row!("futil IsSymLink"), row!("paths Path.Lstat")?.is_symlink()];
                assert_eq!(is_link, [path == p("link"); 2]);
            } else {
                fails!(NotFound, Result::Ok(row!("paths Path.IsDirCheck")));
                assert!(
                    !row!("gfile Info").unwrap_err().to_string().contains(path.to_str().unwrap())
                );
            }
        }
        let path = p("f/x");
        assert!(!row!("futil Exists") && !row!("gfile Exists"));
        fails!(NotADirectory, Result::Ok(row!("futil NotExists")));
        fails!(NotADirectory, Result::Ok(row!("paths Path.NotExist")));

        assert!(
            !row!("futil IsHardLink", path = p("f"))? && !row!("futil IsHardLink", path = p("d"))?
        );
        fs::hard_link("f", "g")?;
        assert!(row!("futil IsHardLink", path = p("f"))?);
        Ok(())
    });
}

#[test]
fn sizes_and_emptiness() {
    within(&["empty/", "hollow/a/f=", "full/a/", "full/b/.f=x"], || {
        fs::write("f", [0; 1536])?;
        let path = p("f");
        assert_eq!([row!("gfile Size"), row!("futil FileSize")], [1536; 2]);
        assert_eq!(row!("gfile ReadableSize"), "1.50K");
        for (path, empty) in
            [("f", false), ("hollow/a/f", true), ("empty", true), ("hollow", false)]
        {
            assert_eq!([row!("gfile IsEmpty")?, row!("futil FileIsEmpty")?], [empty; 2]);
        }
        for (dir, empty) in [("empty", true), ("hollow", true), ("full", false)] {
            assert_eq!(row!("futil DirIsEmpty"), empty);
        }
        let path = p("none");
        fails!(NotFound, row!("gfile IsEmpty"));
        fails!(NotFound, row!("futil FileIsEmpty"));
        fails!(NotFound, Result::Ok(row!("futil FileSize")));
        fails!(NotFound, Result::Ok(row!("futil DirIsEmpty", dir = path)));
        Ok(())
    });
}

#[test]
fn times() {
    within(&["d/a=", "d/b=", "link -> d"], || {
        let (accessed, modified) = (UNIX_EPOCH, UNIX_EPOCH + Duration::from_millis(7500));
        let path = p("d/b");
        row!("paths Path.Chtimes")?;
        assert_eq!(path.metadata()?.accessed()?, accessed);
        assert_eq!([row!("gfile MTime")?, row!("futil ModTime")?], [modified; 2]);
        assert_eq!(
            (row!("gfile MTimestamp").unwrap(), row!("gfile MTimestampMilli").unwrap()),
            (7, 7500)
        );
        fails!(NotFound, row!("futil ModTime", path = p("none")));

        row!("paths Path.Chtimes", path = p("d/a"))?;
        assert_eq!(row!("futil LatestChange", dir = p("d"))?.0, p("d"));
        row!("paths Path.Chtimes", path = p("d"), modified = UNIX_EPOCH)?;
        assert_eq!(row!("futil LatestChange", dir = p("link"))?, ("link/a".into(), modified));
        Ok(())
    });
}

#[test]
fn permissions() {
    within(&["open=", "closed=", "copy=", "link -> open"], || {
        row!("paths Path.Chmod", path = p("link"), mode = 0o666)?;
        row!("gfile Chmod", path = p("closed"), mode = 0o000)?;
        row!("futil DupPerms", from = p("open"), to = p("copy"))?;
        assert_eq!(["open", "closed", "copy"].map(mode), [0o666, 0o000, 0o666]);
        fails!(NotFound, row!("futil DupPerms", from = p("open"), to = p("none")));
        as_ordinary_user(|| {
            for (path, allowed) in [("open", true), ("closed", false)] {
                let answers = [row!("gfile IsReadable"), row!("gfile IsWritable")];
                assert_eq!(answers.map(|answer| answer.unwrap()), [allowed; 2]);
            }
        });
        fails!(NotFound, row!("gfile IsReadable", path = p("none")));
        fails!(NotFound, row!("gfile IsWritable", path = p("none")));
        Ok(())
    });
}
