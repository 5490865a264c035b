//! Reading bytes, text and lines.

use std::io::read_to_string;
use std::time::Duration;

use super::fixture::*;

#[test]
fn whole_files() {
    let printed = printed_within(&["f=the content"], &[], || {
        let (path, mut buffer) = (p("f"), Vec::new());
        row!("ioutil ReadAll", reader = row!("gfile Open")?)?;
        let all = [
            buffer,
            row!("ioutil ReadFile")?,
            row!("gfile GetBytes")?,
            row!("paths Path.ReadFile")?,
        ];
        assert_eq!(all, [b"the content"; 4]);
        assert_eq!(read_to_string(row!("paths Path.Open")?)?, "the content");
        assert_eq!(row!("gfile GetContents")?, "the content");
        assert_eq!(row!("futil FindString", pattern = "con+")?.unwrap(), "con");
        assert_eq!(row!("futil FindString", pattern = "x")?, None);
        fails!(InvalidInput, row!("futil FindString", pattern = "("));
        fails!(NotFound, row!("gfile GetBytes", path = p("none")));
        fails!(NotFound, row!("gfile GetContents", path = p("none")));
        row!("futil Cat")?;

        let (cancel, writer) = (surefoot_io::Cancel::new(), &fs::File::create("g")?);
        assert_eq!(row!("commons CopyBufferWithContext", reader = fs::File::open(path)?)?, 11);
        cancel.cancel();
        let error =
            row!("commons CopyBufferWithContext", reader = fs::File::open(path)?).unwrap_err();
        assert!(error.to_string().contains("cancel"), "{error}");
        assert_eq!(read("g"), "the content");
        Ok(())
    });
    assert!(printed.is_none_or(|printed| printed.contains("the content")));
}

#[test]
fn the_cache_follows_the_file() {
    within(&[], || {
        let (cache, path) =
            (row!("gfile GetBytesWithCache", duration = Duration::from_secs(60)), p("f"));
        fails!(NotFound, row!("gfile GetBytesWithCache 2"));
        for content in ["one", "two"] {
            fs::write(path, content)?;
            assert_eq!(*row!("gfile GetBytesWithCache 2")?, *content.as_bytes());
            assert_eq!(row!("gfile GetContentsWithCache")?, content);
        }
        Ok(())
    });
}

#[test]
fn offsets() {
    within(&["f=ab\ncd"], || {
        let (path, reader, byte) = (p("f"), &fs::File::open("f")?, b'\n');
        for (start, until, offset) in [(0, "ab\n", Some(2)), (2, "\n", Some(2)), (3, "cd", None)] {
            let found = [row!("gfile GetBytesTilChar")?, row!("gfile GetBytesTilCharByPath")?];
            assert_eq!(found, [until.as_bytes(); 2]);
            assert_eq!(row!("gfile GetNextCharOffset")?, offset);
            assert_eq!(row!("gfile GetNextCharOffsetByPath")?, offset);
            assert_eq!(row!("gfile DefaultReadBuffer")?, offset);
        }
        let (start, end) = (1, 4);
        assert_eq!(row!("gfile GetBytesByTwoOffsets")?, b"b\nc");
        assert_eq!(row!("gfile GetBytesByTwoOffsetsByPath")?, b"b\nc");
        fails!(UnexpectedEof, row!("gfile GetBytesByTwoOffsets", end = 9));
        fails!(UnexpectedEof, row!("gfile GetBytesByTwoOffsetsByPath", end = 9));
        Ok(())
    });
}

fn read_lines(path: &Path) -> Result<Vec<String>> {
    let mut seen = Vec::new();
    let mut on_line = |line: &str| {
        seen.push(line.to_owned());
        Result::Ok(())
    };
    row!("gfile ReadLines");
    Ok(seen)
}

#[test]
fn lines() {
    within(
        &["f=1 a\n2\n3\u{a0}b\n4\n5 c\n", "mixed=a\rb\r\nc\n\nd\r", "mac=a\rb", "empty="],
        || {
            let path = p("f");
            assert_eq!(row!("futil Head", n = 2)?, ["1 a", "2"]);
            assert_eq!(row!("futil Tail", n = 2)?, ["4", "5 c"]);
            assert_eq!(row!("futil Tail 2", n = 3)?, ["4", "5 c"]);
            let all = row!("paths Path.ReadFileAsLines")?;
            assert_eq!(all.len(), 5);
            assert_eq!([row!("futil Head", n = 20)?, row!("futil Tail", n = 20)?], [&all[..]; 2]);
            assert!(
                row!("futil Tail", n = 0)?.is_empty() && row!("futil Tail 2", n = 9)?.is_empty()
            );
            assert_eq!(row!("futil Field", n = 2)?, ["a", "b", "c"]);
            fails!(InvalidInput, row!("futil Field", n = 0));
            assert!(row!("paths Path.ReadFileAsLines", path = p("empty"))?.is_empty());

            assert_eq!(read_lines(p("mixed"))?, ["a\rb", "c", "", "d"]);
            assert_eq!(read_lines(p("mac"))?, ["a", "b"]);
            fs::write("long", "x".repeat(70_000) + "\nlast")?;
            assert_eq!(read_lines(p("long"))?[1], "last");
            Ok(())
        },
    );
}

#[test]
fn latin_1_is_refused_as_text_and_passed_on_as_bytes() {
    within(&[], || {
        let (path, n) = (p("f"), 2);
        fs::write(path, b"a caf\xE9\nb\n")?;
        fails!(InvalidData, read_lines(path));
        fails!(InvalidData, row!("gfile GetContents"));
        fails!(InvalidData, row!("futil Head"));
        fails!(InvalidData, row!("futil Tail"));
        fails!(InvalidData, row!("futil Field"));
        fails!(InvalidData, row!("futil FindString", pattern = "b"));
        fails!(InvalidData, row!("paths Path.ReadFileAsLines"));
        let mut seen = Vec::new();
        let mut on_bytes = |line: &[u8]| writeln!(seen, "{}", line.escape_ascii());
        row!("gfile ReadByteLines");
        assert_eq!(seen, b"a caf\\xe9\nb\n");
        Ok(())
    });
}
