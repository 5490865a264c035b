//! Replacing text in files.

use super::fixture::*;

#[test]
fn in_one_file() {
    within(&["f=a.b a.b"], || {
        let path = p("f");
        row!("gfile ReplaceFile", search = ".", replacement = "$1")?;
        assert_eq!(read(path), "a$1b a$1b");
        row!("futil ReplaceAllString", pattern = r"(a)\$1", replacement = "${1}x")?;
        row!("gfile ReplaceFileFunc", change = |_: &Path, text: &str| text.to_uppercase())?;
        fails!(InvalidInput, row!("futil ReplaceAllString", pattern = "(A)", replacement = "$1x"));
        fails!(InvalidInput, row!("futil ReplaceAllString", pattern = "", replacement = "x"));
        fails!(InvalidInput, row!("gfile ReplaceFile", search = "", replacement = "x"));
        fails!(
            NotFound,
            row!("gfile ReplaceFile", path = p("none"), search = "a", replacement = "b")
        );
        assert_eq!(read(path), "AXB AXB");
        Ok(())
    });
}

#[test]
fn line_ends_and_latin_1_are_kept() {
    within(&[], || {
        let path = p("f");
        fs::write(path, b"\xE9 a\r\nb\r\n")?;
        row!("gfile ReplaceFile", search = "a\nb", replacement = "c\nd")?;
        row!("futil ReplaceAllString", pattern = r"d\n", replacement = "e\n\n")?;
        row!("gfile ReplaceFileFunc", change = |_: &Path, text: &str| format!("{text}f\n"))?;
        assert_eq!(fs::read(path)?, b"\xE9 c\r\ne\r\n\r\nf\r\n");
        Ok(())
    });
}

#[test]
fn in_a_directory() {
    let tree = [
        "d/a.txt=a",
        "d/b.md=a",
        "d/s/c.txt=a",
        "d/nul.txt=a\0\0 binary",
        "out=a",
        "d/l.txt -> ../out",
        "link -> d",
    ];
    within(&tree, || {
        let (dir, pattern, search, replacement) = (p("link"), "*.txt, a*", "a", "aa");
        let contents = || ["d/a.txt", "d/s/c.txt", "d/b.md", "d/nul.txt", "out"].map(read);
        row!("gfile ReplaceDir", depth = 1)?;
        assert_eq!(contents(), ["aa", "a", "a", "a\0\0 binary", "a"]);
        let (depth, change) =
            (usize::MAX, |path: &Path, text: &str| format!("{text} {}", path.display()));
        row!("gfile ReplaceDirFunc")?;
        assert_eq!(contents(), ["aa link/a.txt", "a link/s/c.txt", "a", "a\0\0 binary", "a"]);

        chmod("d/a.txt", 0o000);
        as_ordinary_user(|| {
            fails!(PermissionDenied, row!("gfile ReplaceDir", pattern = "a.txt"));
            fails!(PermissionDenied, row!("gfile ReplaceDirFunc", pattern = "a.txt"));
        });
        Ok(())
    });
}
