//! Copying, moving, removing and backing up.

use super::fixture::*;

#[test]
fn copying_a_file() {
    within(&["secret=new", "public=1", "dir/"], || {
        chmod("secret", 0o600);
        let copies: [fn(&Path, &Path) -> Result<()>; 4] = [
            |from, to| Ok(row!("gfile Copy")?),
            |from, to| Ok(row!("gfile Copy 2")?),
            |from, to| Ok(row!("gfile CopyFile").map(drop)?),
            |from, to| Ok(row!("paths Path.CopyTo")?),
        ];
        for copy in copies {
            fs::write("to", "old and longer")?;
            chmod("to", 0o644);
            copy(p("secret"), p("to"))?;
            assert_eq!((read("to"), mode("to")), ("new".into(), 0o600));
            fails!(InvalidInput, copy(p("secret"), p("./secret")));
            fails!(NotFound, copy(p("none"), p("to")));
            assert_eq!([read("secret"), read("to")], ["new", "new"]);
        }
        row!("gfile CopyFile", from = p("secret"), to = p("a/b"))?;
        assert_eq!(read("a/b"), "new");
        row!("paths Path.CopyTo", from = p("a"), to = p("c"))?;
        assert_eq!(read("c/b"), "new");
        row!("gfile DefaultPermCopy", from = p("public"), to = p("private"))?;
        assert_eq!(mode("private"), 0o600);
        Ok(())
    });
}

#[test]
fn copying_a_directory() {
    within(&["s/a=new", "s/sub/b=2", "s/link -> a"], || {
        chmod("s/sub", 0o700);
        let merges: [fn(&Path, &Path) -> surefoot::Result<()>; 2] =
            [|from, to| row!("gfile Copy"), |from, to| row!("gfile CopyDir")];
        for merge in merges {
            fs::create_dir("t")?;
            fs::write("t/a", "old")?;
            fs::write("t/own", "kept")?;
            merge(p("s"), p("t"))?;
            assert_eq!(names("t"), ["a", "own", "sub"]);
            assert_eq!([read("t/a"), read("t/sub/b")], ["new", "2"]);
            assert_eq!(mode("t/sub"), 0o700);
            fails!(InvalidInput, merge(p("s"), p("s/x")));
            fs::remove_dir_all("t")?;
        }
        let (from, to) = (p("s"), p("t"));
        row!("paths Path.CopyDirTo")?;
        assert_eq!((read("t/sub/b"), mode("t/sub")), ("2".into(), 0o700));
        assert_eq!(fs::read_link("t/link")?, p("a"));
        fails!(AlreadyExists, row!("paths Path.CopyDirTo"));
        fails!(AlreadyExists, row!("gfile Copy 2"));
        fails!(InvalidInput, row!("paths Path.CopyDirTo", to = p("s/sub/x")));
        Ok(())
    });
}

#[test]
fn a_move_replaces_a_file_and_never_a_directory() {
    within(&["a=1", "b=2", "d/x=3", "full/y=4", "empty/", "link -> full"], || {
        row!("gfile Move", from = p("a"), to = p("b"))?;
        assert_eq!((read("b"), p("a").exists()), ("1".into(), false));
        for to in [p("full"), p("empty"), p("b")] {
            fails!(AlreadyExists, row!("gfile Move", from = p("d")));
        }
        fails!(IsADirectory, row!("gfile Move", from = p("b"), to = p("full")));
        row!("gfile Move", from = p("d"), to = p("e"))?;
        row!("gfile Move", from = p("link"), to = p("b"))?;
        assert_eq!([read("e/x"), read("full/y"), read("b/y")], ["3", "4", "4"]);
        Ok(())
    });
}

#[test]
fn renaming() {
    within(&["a=1", "b=2", "c=3", "d/x=4", "full/y=5", "empty/"], || {
        row!("paths Path.Rename", from = p("a"), to = p("b"))?;
        fails!(AlreadyExists, row!("paths Path.Rename 2", from = p("b"), to = p("c")));
        row!("gfile Move 2", from = p("b"), to = p("c"))?;
        fails!(DirectoryNotEmpty, row!("paths Path.Rename", from = p("d"), to = p("full")));
        row!("paths Path.Rename", from = p("d"), to = p("empty"))?;
        assert_eq!(names("."), ["c", "empty", "full"]);
        assert_eq!([read("c"), read("empty/x"), read("full/y")], ["1", "4", "5"]);
        Ok(())
    });
}

#[test]
fn removing() {
    within(&["a/b/c=", "d/e/f=", "g=", "h=", "empty/", "kept/x=", "link -> kept"], || {
        fails!(DirectoryNotEmpty, row!("paths Path.Remove", path = p("a")));
        fails!(NotFound, row!("paths Path.Remove", path = p("none")));
        for path in ["g", "empty", "link"].map(p) {
            row!("paths Path.Remove")?;
        }
        for path in ["a", "h", "none"].map(p) {
            row!("gfile Remove")?;
        }
        for path in ["d", "none"].map(p) {
            row!("paths Path.RemoveAll")?;
        }
        for path in ["", "kept/."].map(p) {
            fails!(InvalidInput, row!("gfile Remove"));
            fails!(InvalidInput, row!("paths Path.RemoveAll"));
        }
        assert_eq!([names("."), names("kept")], [["kept"], ["x"]]);
        Ok(())
    });
}

#[test]
fn preserving_and_reverting() {
    within(&["f=old", "broken -> none"], || {
        assert!(row!("futil Preserve", path = p("none"))?.is_none());
        assert!(row!("futil Preserve", path = p("broken"))?.is_some());
        assert!(p("broken").is_symlink(), "dropping the backup restores it");

        let path = p("f");
        let backup = row!("futil Preserve")?.unwrap();
        let stamp = backup.path().base().to_str().unwrap().strip_prefix("f~").unwrap();
        assert!(stamp.len() == 14 && stamp.parse::<u64>().is_ok() && !path.exists());
        assert!(row!("futil RevertIfMissing")?);
        assert_eq!(read("f"), "old");

        let backup = row!("futil Preserve")?.unwrap();
        let saved = backup.path().to_owned();
        fs::write("f", "new")?;
        assert!(!row!("futil RevertIfMissing")?);
        assert_eq!([read("f"), read(&saved)], ["new", "old"]);
        row!("futil RevertIfMissing 2", backup = surefoot_file::Backup::open(saved)?)?;
        assert_eq!(names("."), ["broken", "f"]);
        Ok(())
    });
}

#[test]
fn gunzip_joins_members_and_spares_the_target_of_a_damaged_archive() {
    within(&[], || {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(b"ab")?;
        let (member, from, to) = (encoder.finish()?, p("f.gz"), p("f"));
        fs::write(from, member.repeat(2))?;
        row!("paths GUnzip")?;
        fs::write(from, "this is not gzip")?;
        fails!(InvalidData, row!("paths GUnzip"));
        assert_eq!(read(to), "abab");
        Ok(())
    });
}

#[test]
fn embedded_files() {
    use include_dir::{Dir, DirEntry, File};
    const INNER: &[DirEntry<'_>] = &[DirEntry::File(File::new("dir/a", b"2"))];
    const ROOT: &[DirEntry<'_>] =
        &[DirEntry::File(File::new(".secret", b"1")), DirEntry::Dir(Dir::new("dir", INNER))];
    within(&[], || {
        let embedded = &Dir::new("", ROOT);
        row!("futil ExtractEmbed", to = p("all"))?;
        assert_eq!(["all/.secret", "all/dir", "all/dir/a"].map(mode), [0o600, 0o700, 0o600]);
        let inner = row!("futil ExtractEmbed 2", name = "dir").unwrap();
        row!("futil ExtractEmbed", embedded = inner, to = p("part"))?;
        assert_eq!([read("all/.secret"), read("part/a")], ["1", "2"]);
        row!("futil ExtractDirPerms", dir_mode = 0o750, mode = 0o640).to("shared")?;
        assert_eq!(["shared/dir", "shared/dir/a"].map(mode), [0o750, 0o640]);
        assert_eq!(row!("futil RelPaths")?, [".secret", "dir", "dir/a"]);
        assert_eq!(
            ["dir", "dir/a", "none"].map(|name| row!("futil IsDirFS")),
            [true, false, false]
        );
        Ok(())
    });
}
