use surefoot_io::ByteSize;

fn parse(text: &str) -> Option<u64> {
    text.parse().ok().map(ByteSize::bytes)
}

#[test]
fn prints_two_decimals_with_ties_to_even() {
    for (bytes, text) in [
        (0, "0.00B"),
        (1, "1.00B"),
        (1023, "1023.00B"),
        (1024, "1.00K"),
        (1152, "1.12K"),
        (1408, "1.38K"),
        (1536, "1.50K"),
        (1_048_575, "1024.00K"),
        (i64::MAX as u64, "8.00E"),
        (u64::MAX, "16.00E"),
    ] {
        assert_eq!(ByteSize::new(bytes).to_string(), text);
    }
    assert_eq!(format!("{:>7}|{0:<7}|", ByteSize::new(1536)), "  1.50K|1.50K  |");
}

#[test]
fn printing_agrees_with_floats_where_they_are_exact() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..10_000 {
        let bytes = rng.u64(1 << 20..1 << 30);
        let want = format!("{:.2}M", bytes as f64 / 1_048_576.0);
        assert_eq!(ByteSize::new(bytes).to_string(), want);
    }
}

#[test]
fn parses_every_spelling_of_a_unit() {
    for text in ["1k", "1KB", "1 KB", "1ki", "1KiB", " 1\u{a0}kilobyte\r\n", "1 kibibytes", "1.00K"]
    {
        assert_eq!(parse(text), Some(1024), "{text:?}");
    }
    for (text, bytes) in [
        ("7", 7),
        ("7b", 7),
        ("1byte", 1),
        ("7 Bytes", 7),
        ("1.9", 1),
        (".5K", 512),
        ("1.5 MiB", 3 << 19),
        ("1mebibyte", 1 << 20),
        ("1exabyte", 1 << 60),
        ("8E", 1 << 63),
        ("0.0009765625zb", 1 << 60),
        ("0bb", 0),
        ("0brontobyte", 0),
        ("9007199254740993", (1 << 53) + 1),
        ("18446744073709551615", u64::MAX),
        ("15.99999999999999999999999999999999999999999999E", u64::MAX),
    ] {
        assert_eq!(parse(text), Some(bytes), "{text:?}");
    }
}

#[test]
fn refuses_what_it_would_have_to_guess() {
    for text in ["", "K", ".", "-1", "1e3", "1.2.3K", "1,5 MB", "1 000", "1 K B", "1ib", "１K"] {
        assert_eq!(parse(text), None, "{text:?}");
    }
    for text in ["16E", "1Z", "1bb", "18446744073709551616", &"9".repeat(100)] {
        let error = text.parse::<ByteSize>().unwrap_err().to_string();
        assert!(error.contains("too large") && error.contains(text), "{error}");
    }
}
