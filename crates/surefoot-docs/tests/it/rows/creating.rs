//! Creating directories, temporary files and numbered names, and opening files.

use super::fixture::*;

#[test]
fn directories() {
    within(&[], || {
        surefoot_testkit::unix::set_umask(0);
        fails!(NotFound, row!("paths Path.Mkdir", dir = p("a/b")));
        row!("paths Path.Mkdir", dir = p("a"))?;
        fails!(AlreadyExists, row!("paths Path.Mkdir", dir = p("a")));
        for _ in 0..2 {
            row!("paths Path.MkdirAll", dir = p("b/c"))?;
            row!("futil CreateDir", dir = p("d/e"))?;
            row!("gfile Mkdir", dir = p("f/g"))?;
        }
        assert_eq!(["a", "b", "b/c", "d", "d/e"].map(mode), [0o755, 0o755, 0o755, 0o700, 0o700]);
        assert!(p("f/g").is_dir());
        Ok(())
    });
}

#[test]
fn numbered_names() {
    within(&["a.txt=old", "a-2.txt/", "d -> none"], || {
        let (dir, mode) = (p("."), 0o750);
        for expected in ["a-1.txt", "a-3.txt"] {
            let (mut file, path) = row!("commons OpenExclFile", stem = "a", ext = ".txt")?;
            file.write_all(b"new")?;
            assert_eq!((path.base(), read(expected)), (p(expected), "new".into()));
        }
        assert_eq!(row!("commons OpenExclFile", stem = "a", ext = "txt")?.1.base(), p("atxt"));
        assert_eq!(row!("commons MkExclDir", stem = "d")?.base(), p("d-1"));
        assert_eq!(["a-1.txt", "d-1"].map(super::fixture::mode), [mode; 2]);
        fails!(InvalidInput, row!("commons OpenExclFile", stem = "a-2.txt/x", ext = ""));
        fails!(NotFound, row!("commons MkExclDir", dir = p("none"), stem = "d"));
        assert_eq!(read("a.txt"), "old");
        Ok(())
    });
}

#[test]
fn temporary_files_and_directories() {
    printed_within(&["system/", "own/"], &[("TMPDIR", "system")], || {
        let (dir, pattern, bytes) = (p("own"), "pre*.x", b"data");
        let dirs = [
            row!("ioutil TempDir")?,
            row!("ioutil TempDir 2")?,
            row!("paths MkTempDir")?,
            row!("paths MkTempDir 2")?,
        ];
        let files = [
            row!("paths WriteToTempFile")?,
            row!("paths WriteToTempFile 2")?,
            row!("ioutil TempFile")?,
            row!("ioutil TempFile 2")?,
            row!("paths MkTempFile")?,
            row!("paths MkTempFile 2")?,
        ];
        let paths = files.each_ref().map(|temp_file| row!("paths NewFromFile"));
        assert_eq!(paths.map(read), ["data", "data", "", "", "", ""]);
        assert_eq!(paths.map(mode), [0o600; 6]);
        assert_eq!(dirs.each_ref().map(|dir| mode(dir.path())), [0o700; 4]);
        for names in ["system", "own"].map(names) {
            assert_eq!(names.len(), 5);
            assert!(names.iter().all(|name| name.starts_with("pre") && name.ends_with(".x")));
        }
        drop((dirs, files));
        assert!(names("system").is_empty() && names("own").is_empty());

        assert_eq!(row!("paths TempDir")?, here("system"));
        assert_eq!(row!("gfile TempDir", path = p("/a")), p("system/a"));
        Ok(())
    });
}

#[test]
fn opening_to_write() {
    within(&[], || {
        type Open = fn(&Path) -> Result<fs::File>;
        let opens: [(Open, u32); 3] = [
            (|path| row!("gfile OpenFile", mode = 0o600), 0o600),
            (|path| row!("gfile OpenWithFlag"), 0o644),
            (|path| row!("paths Path.Create"), 0o644),
        ];
        for (open, expected) in opens {
            open(p("f"))?.write_all(b"new")?;
            assert_eq!((read("f"), mode("f")), ("new".into(), expected));
            assert_eq!(open(p("f"))?.read(&mut [0])?, 0, "it is truncated, and readable");
            fs::remove_file("f")?;
        }
        for _ in 0..2 {
            row!("paths Path.Append", path = p("f"))?.write_all(b"x")?;
        }
        assert_eq!(read("f"), "xx");
        fs::write(row!("paths NullPath"), "lost")?;
        assert_eq!(read(row!("paths NullPath")), "");
        Ok(())
    });
}

#[test]
fn an_atomic_file_changes_nothing_before_its_commit() {
    within(&["f=old"], || {
        let mut atomic_file = row!("paths Path.Create 2", path = p("f"))?;
        atomic_file.write_all(b"new")?;
        assert_eq!(read(row!("paths NewFromFile 2")), "old");
        atomic_file.commit()?;
        let mut file = row!("gfile Create", path = p("a/b"))?;
        file.write_all(b"new")?;
        assert!(!p("a/b").exists());
        file.commit()?;
        assert_eq!([read("f"), read("a/b")], ["new", "new"]);
        Ok(())
    });
}
