//! Replacing the matches of a regular expression.

use std::fs;
use std::io::ErrorKind::{InvalidData, InvalidInput};

use surefoot_file::{Replacer, replace_regex};
use surefoot_testkit::Scratch;

use crate::replace::assert_gives;
use crate::saved::{MARKED, assert_fails, utf16le};

#[test]
fn patterns_in_every_encoding() {
    let cases = [
        ("test123\ntest123\n", "(?m)^test123", "x", "x\nx\n", 2),
        ("a\na\n", r"\Aa|^a", "x", "x\na\n", 1),
        ("a=1\r\nb=1\r\n", "(?m)1$", "2", "a=2\r\nb=2\r\n", 2),
        ("a=1\r\nb=1\r\n", "(?m)^a=.*", "a=", "a=\r\nb=1\r\n", 1),
        ("a=1\r\nb=1\nc=1\r", "(?m)=.*$", "", "a\r\nb\nc\r", 3),
        ("a=1\rb=1\r", "(?m)^b=1$", "c", "a=1\rc\r", 1),
        // `\n` is the line's own line end, unless the pattern spells out a CR.
        ("a=1\r\nb\r\n", r"a[^\n]*", "$0\nc", "a=1\r\nc\r\nb\r\n", 1),
        ("a\r\nb\n", r"(a\n)(b\n)", "$2$1", "b\na\r\n", 1),
        ("a=1\r\nb=2\n", r"=[^\n]*", "", "a\r\nb\n", 2),
        ("a\r\n\r\n\r\nb", r"\n{2,}", "\n", "a\r\nb", 1),
        ("a\r\nb\r\n", r"\r?\n", "\n", "a\nb\n", 2),
        ("a\r\nb\r\n", r"[\x0D]", "", "a\nb\n", 2),
        ("\\r\r\n", r"\\r", "\n", "\r\n\r\n", 1),
        // A pattern that only allows for a CR converts nothing.
        ("k=1\r\nz=2\r\n", r"(?m)^k=[^\r\n]*", "k=1\nn=3", "k=1\r\nn=3\r\nz=2\r\n", 1),
        ("k=1\rz=2\r", r"(?m)^k=[^\r\n]*", "k=1\nn=3", "k=1\rn=3\rz=2\r", 1),
        ("k\r\nk\n", r"k[^\r\n]*", "a\nb", "a\r\nb\r\na\nb\n", 2),
        ("k=1\r\nz=2\r\n", r"k=.*\r?\n", "k=2\nn=3\n", "k=2\r\nn=3\r\nz=2\r\n", 1),
        ("k=1\r\n", r"k=.*(\r?\n)", "k=2\nn=3$1", "k=2\r\nn=3\r\n", 1),
        ("k=1\r\n", r"k=1\r\n", "${0}n=3\n", "k=1\r\nn=3\r\n", 1),
        ("a \r\nb\r\n", r" *(\r?)\n", "$1\n", "a\r\nb\r\n", 2),
        ("a\r\nb\r\n", r"[^\r]?\n", "\n", "a\r\nb\r\n", 2),
        ("a\r\n\r\n\r\nb\r\n", r"(\r?\n){2,}", "\n", "a\r\nb\r\n", 1),
        // One that needs a CR, or takes every CR, does.
        ("a\r\nb\r\n", r"a\r\n", "a\n", "a\nb\r\n", 1),
        ("a \r\nb\r\n", r"(?m)^(.*?) *\r?\n", "$1\n", "a\nb\n", 2),
        ("a\r\nb\rc\n", r"\r\n|\r|\n", "\n", "a\nb\nc\n", 3),
        ("a\rb\r", r"\r\n?", "\n", "a\nb\n", 2),
        // No line starts or ends after the last line end, but the text ends there.
        ("1\n2\n", "(?m)^", "# ", "# 1\n# 2\n", 2),
        ("1\r\n2", "(?m)^", "# ", "# 1\r\n# 2", 2),
        ("1\r\n\r\n", "(?m)$", ";", "1;\r\n;\r\n", 2),
        ("1\n", r"(?m)^\s*$", "x", "1\n", 0),
        ("", "(?m)^", "# ", "", 0),
        ("1\n", "$", "2\n", "1\n2\n", 1),
        ("1\r\n", r"(?m)\z", "2\n", "1\r\n2\r\n", 1),
        ("1\n", r"(?m)^|\z", "|", "|1\n|", 2),
        // An empty match splits neither a character nor a line end.
        ("é😊", "x*", "-", "-é-😊-", 3),
        ("axb", "x*", "-", "-a-b-", 3),
        ("a\r\nb\n", "x*", "-", "-a-\r\n-b-\n-", 5),
        ("", "^", "new", "new", 1),
        ("Zoë ÉCOLE", r"(?i)\b(?<w>zoë|école)\b", "<${w}>", "<Zoë> <ÉCOLE>", 2),
        ("ab", "(a)|(b)", "[$2$1$$1${1}x]", "[a$1ax][b$1x]", 2),
        ("a", "a", r"$ $- $é \1 $", r"$ $- $é \1 $", 1),
    ];
    for (old, pattern, replacement, want, count) in cases {
        for save in MARKED {
            assert_gives(
                &Replacer::regex(pattern, replacement).unwrap(),
                &save(old),
                &save(want),
                count,
            );
        }
    }
}

#[test]
fn an_undecodable_byte_is_one_character() {
    let gives = |pattern, replacement, old: &[u8], want: &[u8]| {
        assert_gives(&Replacer::regex(pattern, replacement).unwrap(), old, want, 1);
    };
    gives("(?m)^name=.*", "name=x", b"name=Ren\xE9e M\n\xFF", b"name=x\n\xFF");
    gives(r#""([^"]*)""#, "<$1>", b"\"caf\xE9\" \xC3\xA9", b"<caf\xE9> \xC3\xA9");
    gives("^(.)(.)$", "$2$1", b"\xE9\xA0", b"\xA0\xE9");
    gives(r"(?-u:\xE9)", "é", b"caf\xE9\xFF", b"caf\xC3\xA9\xFF");
    gives("a(.)b", "$1", b"\xFF\xFEa\0\x00\xD8b\0", b"\xFF\xFE\x00\xD8");
    let splitter = Replacer::regex(r"(?-u:\xA9)", "").unwrap();
    assert_eq!(splitter.apply(&utf16le("\u{FEFF}é"), 99).unwrap_err().kind(), InvalidData);
}

#[test]
fn a_bad_pattern_or_reference_is_refused_before_any_write() {
    let dir = Scratch::new();
    let path = dir.file("f", "foo a");
    let cases = [
        ("foo", "\"$path\"", "`path`"),
        ("(a)", "$1x", "`${1}x`"),
        ("(a)", "$5", "`$$`"),
        ("(a)", "${+1}", "`+1`"),
        ("(a)", "$99999999999999999999999", "lacks"),
        ("(a)", "${}", "lacks"),
        ("(a)", "${1", "no `}`"),
        ("absent", "$1", "`1`"),
        ("(a", "", "unclosed group at byte 0"),
        (r"\p{Nope}", "", "Unicode property"),
        ("(a{1000}){1000}", "", "size limit"),
        ("", "x", "empty"),
    ];
    for (pattern, replacement, cause) in cases {
        assert_fails(replace_regex(&path, pattern, replacement), &path, InvalidInput, &[cause]);
        assert_eq!(Replacer::regex(pattern, replacement).unwrap_err().kind(), InvalidInput);
    }
    assert_eq!(replace_regex(&path, "(o+) (a)", "$2$1").unwrap(), 1);
    assert_eq!(fs::read(&path).unwrap(), b"faoo");
}

#[test]
fn plain_text_is_replaced_as_the_regex_crate_would() {
    let mut rng = fastrand::Rng::with_seed(3);
    for pattern in ["(a*)(b?)", r"(\b)()", "(?m)(^.)|(é$)", "(a|)(|é)", r"(\w+)\s(.)", r"(\B)(a)?"]
    {
        let (ours, theirs) =
            (Replacer::regex(pattern, "<$2$1>").unwrap(), regex::Regex::new(pattern).unwrap());
        for _ in 0..200 {
            let text: String = (0..rng.usize(..9))
                .map(|_| ['a', 'b', 'é', '😊', ' ', '\n'][rng.usize(..6)])
                .collect();
            let want = theirs.replace_all(&text, "<$2$1>");
            assert_gives(&ours, text.as_bytes(), want.as_bytes(), theirs.find_iter(&text).count());
        }
    }
}
