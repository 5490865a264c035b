//! The `Multipart` format.

use std::io::ErrorKind;
use std::time::Duration;

use surefoot_process::Multipart;

use crate::actor::{act, process};

fn of(sections: &[(&str, &str)]) -> Multipart {
    let mut parts = Multipart::new();
    for (key, value) in sections {
        parts.insert(key, *value).unwrap();
    }
    parts
}

fn parse(text: &str) -> Multipart {
    text.parse().unwrap()
}

#[test]
fn the_example_of_futil() {
    let sections = "IMMADELIM stdout\nsome standard output\n\non multiple lines\n\
        IMMADELIM stderr\nsome standard err on single line\nIMMADELIM exitval\n-1\nIMMADELIM break";
    let text = format!("\nrandom\nignored\nlines\nhere\n{sections}\n");
    let parts = Multipart::parse_delimited(&text, "IMMADELIM").unwrap();
    assert_eq!(parts.get("stdout"), Some("some standard output\n\non multiple lines"));
    assert_eq!(parts.get("exitval"), Some("-1"));
    assert_eq!(parts.to_string(), sections);
    assert_eq!(parse(sections).to_string(), sections);
}

/// People store this text, so no change to it is compatible.
#[test]
fn the_format_is_pinned() {
    let parts = of(&[("z z", "a\r\n"), ("empty", ""), ("a", "==part0== break\n==part1==x\r")]);
    let text = "==part2== z z\na\r\n\n==part2== empty\n\n\
        ==part2== a\n==part0== break\n==part1==x\r\n==part2== break";
    assert_eq!(parts.to_string(), text);
    assert_eq!(parse(text), parts);
    assert_eq!(parts.delimiter(), "==part2==");
    assert_eq!(Multipart::new().to_string(), "==part0== break");
}

#[test]
fn any_text_round_trips() {
    let pieces = [
        "\n",
        "\n",
        "\r\n",
        "\r",
        " ",
        "a",
        "é",
        "\0",
        "\u{feff}",
        "break",
        "==part0==",
        "==part1== ",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    let mut last = String::new();
    for _ in 0..5000 {
        let mut parts = Multipart::new();
        for key in ["a b", "é", "==part0==", "x break"].into_iter().take(random.usize(..5)) {
            let value: String =
                (0..random.usize(..8)).map(|_| random.choice(pieces).unwrap()).collect();
            parts.insert(key, value).unwrap();
        }
        if random.bool() {
            parts.insert("nested", last).unwrap();
        }
        last = parts.to_string();
        assert_eq!(parse(&last), parts);
        assert_eq!(Multipart::parse_delimited(&last, &parts.delimiter()).unwrap(), parts);
    }
}

#[test]
fn whatever_parses_prints_and_parses_again() {
    let pieces = ["\n", "\r\n", "\r", " ", "D", "D ", "\nD ", "k", "break", "\u{feff}", "\t"];
    let mut random = fastrand::Rng::with_seed(6);
    let mut text = || (0..random.usize(..14)).map(|_| random.choice(pieces).unwrap()).collect();
    let texts: Vec<String> = (0..20_000).map(|_| text()).collect();
    let sensed = texts.iter().map(|text| text.parse());
    let told = texts.iter().map(|text| Multipart::parse_delimited(text, "D"));
    let parsed: Vec<Multipart> = sensed.chain(told).flatten().collect();
    assert!(parsed.len() > 1000);
    for parts in parsed {
        assert_eq!(parse(&parts.to_string()), parts);
    }
}

#[test]
fn a_long_line_and_many_sections_are_kept() {
    let mut parts = of(&[("long", &"x".repeat(1 << 20))]);
    (0..50_000).for_each(|n| parts.insert(&n.to_string(), format!("==part{n}== x")).unwrap());
    assert!(parse(&parts.to_string()) == parts);
}

#[test]
fn sections_keep_their_order() {
    let mut parts = of(&[("c", "1"), ("a", "2"), ("b", "3"), ("c", "4")]);
    assert_eq!(parts.iter().collect::<Vec<_>>(), [("c", "4"), ("a", "2"), ("b", "3")]);
    assert_eq!((parts.remove("a"), parts.remove("a")), (Some("2".into()), None));
    assert_eq!((parts.get("c"), parts.get("a"), parts.get("b")), (Some("4"), None, Some("3")));
    assert_ne!(parts, of(&[("b", "3"), ("c", "4")]));
}

#[test]
fn reads_what_futil_reads() {
    assert_eq!(parse("D a\n1\n"), of(&[("a", "1\n")]));
    assert_eq!(parse("D a\n1\nD a\n2\nD break"), of(&[("a", "12")]));
    assert_eq!(parse("D a\nD b\nDx y\nD\nD break\nD c\n"), of(&[("a", ""), ("b", "Dx y\nD")]));
}

#[test]
fn reads_text_as_people_save_it() {
    let want = of(&[("a", "1"), ("b", "")]);
    for text in [
        "\u{feff}D a\n1\nD b\n\nD break\n",
        "D a\r\n1\r\nD b\r\n\r\nD break\r\n",
        "\n \nD  a \n1\nD b\t\n\nD break \n",
    ] {
        assert_eq!(parse(text), want, "{text:?}");
    }
}

#[test]
fn text_that_is_not_sections_is_an_error() {
    for text in ["", "word", " D a", "My report\nD a\n1\nD break", "D a\r1\rD break", "D\0 \0a\0"] {
        assert_eq!(
            text.parse::<Multipart>().unwrap_err().kind(),
            ErrorKind::InvalidData,
            "{text:?}"
        );
    }
    let message = |text| Multipart::parse_delimited(text, "D").unwrap_err().to_string();
    assert!(message("E a\n1").ends_with(r#"no line starts with "D" and a key"#));
    assert!(message("D a\n1\nD \n").ends_with(r#"on line 3, the key "" is empty"#));
}

#[test]
fn refuses_what_it_cannot_represent() {
    let mut parts = Multipart::delimited_by("END").unwrap();
    for key in ["", "break", "a\nb", "a\r", " a", "a\u{a0}"] {
        assert_eq!(parts.insert(key, "").unwrap_err().kind(), ErrorKind::InvalidInput, "{key:?}");
    }
    parts.insert("a", "ENDING\nEND").unwrap();
    assert_eq!(parts.insert("a", "x\nEND b").unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(parts.to_string(), "END a\nENDING\nEND\nEND break");
    for delimiter in ["", "a b", "a\n", "\u{feff}a"] {
        let error = Multipart::delimited_by(delimiter).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput, "{delimiter:?}");
    }
}

#[test]
fn a_delimiter_that_was_only_found_gives_way() {
    let mut parts = parse("D a\n1\nD break");
    parts.insert("b", "D break").unwrap();
    assert_eq!(parse(&parts.to_string()), of(&[("a", "1"), ("b", "D break")]));
}

#[test]
fn joined_values_that_spell_a_header_still_round_trip() {
    for text in ["END a\nEND\nEND a\n b", "END a\nE\nEND a\nND b"] {
        let parts = Multipart::parse_delimited(text, "END").unwrap();
        assert_eq!(parts, of(&[("a", "END b")]));
        assert_eq!(parse(&parts.to_string()), parts);
    }
}

#[test]
fn converts_from_an_output() {
    act();
    let output = process("out one;err two;exit 3").capture().unwrap();
    let stdout = str::from_utf8(output.stdout()).unwrap();
    let want = of(&[("stdout", stdout), ("stderr", "two"), ("exitval", "3")]);
    assert_eq!(Multipart::try_from(&output).unwrap(), want);

    let cut = process("linger").timeout(Duration::ZERO).capture().unwrap();
    assert_eq!(Multipart::try_from(cut).unwrap().get("exitval"), Some("-1"));

    let error = Multipart::try_from(process("binary").capture().unwrap()).unwrap_err();
    assert!(error.to_string().contains("its stdout is not UTF-8 at byte"), "{error}");
}
