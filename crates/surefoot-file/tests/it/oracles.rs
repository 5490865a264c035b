//! Seeded comparisons with GNU sed and glibc's iconv.

use std::process::Command;

use fastrand::Rng;
use surefoot_file::Replacer;
use surefoot_testkit::Scratch;

/// What `program` prints for a file that holds `input`.
fn run(program: &str, args: &[&str], input: &[u8]) -> Vec<u8> {
    let dir = Scratch::new();
    let output = Command::new(program).args(args).arg(dir.file("in", input)).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    // With `-c`, some versions of iconv fail after they have left out what they cannot convert.
    assert!(output.status.success() || args.contains(&"-c"), "{program} {args:?}: {complaint}");
    output.stdout
}

/// Encodes many texts with one run of iconv.
fn encoded(texts: &[String], encoding: &str) -> Vec<Vec<u8>> {
    let bytes = run("iconv", &["-f", "UTF-8", "-t", encoding], texts.join("\0").as_bytes());
    bytes.split(|&byte| byte == 0).map(Vec::from).collect()
}

fn random_texts(rng: &mut Rng, pieces: &[&str], count: usize) -> Vec<String> {
    let mut text = || (0..rng.usize(..12)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
    (0..count).map(|_| text()).collect()
}

#[cfg(feature = "regex")]
#[test]
fn lines_are_edited_as_sed_edits_them() {
    use std::fs;

    use crate::replace::assert_gives;
    use crate::saved::MARKED;

    let edits = [
        ("^", "# "),
        ("$", ";"),
        ("^$", "empty"),
        ("^(.*)$", "<$1>"),
        ("^ *", "  "),
        (" *$", "."),
        ("^(a|b)?", "[$1]"),
        ("^(#|$)", "-"),
        ("^a[^\\r\\n]*", "k\nn"),
        ("b\\r?$", "b\n"),
    ];
    let texts = random_texts(&mut Rng::with_seed(1), &["a", "b", " ", "#", "\n", "\n"], 60);
    for (pattern, replacement) in edits {
        let dir = Scratch::new();
        let paths: Vec<_> =
            texts.iter().enumerate().map(|(n, text)| dir.file(n.to_string(), text)).collect();
        let script =
            format!("s/{pattern}/{}/", replacement.replace('$', "\\").replace('\n', "\\n"));
        assert!(
            Command::new("sed").args(["-Ei", &script]).args(&paths).status().unwrap().success()
        );
        let ours = Replacer::regex(&format!("(?m){pattern}"), replacement).unwrap();
        for (text, path) in texts.iter().zip(&paths) {
            let want = fs::read_to_string(path).unwrap();
            let (new, count) = ours.apply(text.as_bytes(), u64::MAX).unwrap();
            assert_eq!(String::from_utf8_lossy(&new), want, "{script} on {text:?}");
            for end in ["\r\n", "\r"].into_iter().filter(|_| text.contains('\n')) {
                // There, `\r?` can take a whole line end, which sed never sees.
                if end == "\r" && pattern.contains("\\r?") {
                    continue;
                }
                for save in MARKED {
                    let [old, want] = [text, &want].map(|text| save(&text.replace('\n', end)));
                    assert_gives(&ours, &old, &want, count);
                }
            }
        }
    }
}

/// Words whose bytes include those of `\`, `|`, `@` or letters, by iconv's name for the encoding.
const DOUBLE_BYTE: [(&str, &[&str]); 7] = [
    ("CP932", &["表示", "ソフト", "能", "ポート", "十", "予定", "ｱｲｳ", "饅頭", "纊", "学校"]),
    ("GBK", &["誠", "淺色", "運行", "中文", "錦", "謀", "燶", "億"]),
    ("GB18030", &["誠", "運行", "中文", "😊", "한글"]),
    ("BIG5", &["許", "功能", "蓋", "中文", "會", "四", "一", "育"]),
    ("CP949", &["똠방", "한글", "햏", "뷁", "쀍"]),
    ("EUC-JP", &["表示", "ソフト", "ｱｲｳ", "鷗"]),
    ("ISO-2022-JP", &["表示", "ボタン", "本", "日本語"]),
];
const SEARCHES: [&str; 8] = ["\\", "|", "@", "a", "t", "c", "C:\\", "9"];

#[test]
fn double_byte_text_is_edited_rightly_or_refused() {
    let mut rng = Rng::with_seed(2);
    for (encoding, words) in DOUBLE_BYTE {
        let pieces = [words, &["\\", "|", " ", "\r\n", " C:\\data\\", "@", " 1999 "]].concat();
        let texts = random_texts(&mut rng, &pieces, 300);
        let olds = encoded(&texts, encoding);
        let mut edited = 0;
        for search in SEARCHES {
            let wants: Vec<_> = texts.iter().map(|text| text.replace(search, "/")).collect();
            let replacers = [
                Replacer::literal(search, "/").unwrap(),
                #[cfg(feature = "regex")]
                Replacer::regex(&regex::escape(search), "/").unwrap(),
                Replacer::from_fn(move |text| text.replace(search, "/")),
            ];
            for ((old, want), text) in olds.iter().zip(encoded(&wants, encoding)).zip(&texts) {
                for replacer in &replacers {
                    match replacer.apply(old, u64::MAX) {
                        Ok((new, count)) => {
                            assert!(
                                *new == want,
                                "{replacer:?} of {search} on {text:?} in {encoding}"
                            );
                            edited += count.min(1);
                        }
                        Err(error) => assert!(error.to_string().contains("encoding"), "{error}"),
                    }
                    #[cfg(feature = "encodings")]
                    {
                        let named = replacer.clone().encoding(encoding).unwrap();
                        let (new, _) = named.apply(old, u64::MAX).unwrap();
                        assert!(*new == want, "{named:?} of {search} on {text:?}");
                    }
                }
            }
        }
        assert!(edited > 500, "only {edited} edits of {encoding} were accepted");
    }
}

#[test]
fn ascii_edits_in_western_text_are_never_refused() {
    let words = "Müller Straße größe Ärger café résumé l’été don’t José São ação años ¿Qué \
                 20°C 5µm “hello” «élan» År CAFÉ naïve Ångström data";
    let pieces: Vec<String> = (words.split(' '))
        .flat_map(|word| ["\\", "|", " ", "\n", "@"].map(|after| format!("{word}{after}")))
        // A closing quotation mark and a backslash can as well be one Japanese or Chinese character.
        .filter(|piece| !piece.trim_end_matches(['\\', '|', '@']).ends_with(['”', '»']))
        .collect();
    let pieces: Vec<&str> = pieces.iter().map(String::as_str).collect();
    let texts = random_texts(&mut Rng::with_seed(3), &pieces, 500);
    let olds = encoded(&texts, "CP1252");
    for search in ["\\", "|", "@", "l", "t", "e", "C", "sum"] {
        let wants: Vec<_> = texts.iter().map(|text| text.replace(search, "/")).collect();
        let replacer = Replacer::literal(search, "/").unwrap();
        for ((old, want), text) in olds.iter().zip(encoded(&wants, "CP1252")).zip(&texts) {
            let new = replacer.apply(old, u64::MAX).map(|(new, _)| new.into_owned());
            assert_eq!(new.map_err(|error| error.to_string()), Ok(want), "{search} in {text:?}");
        }
    }
}

#[cfg(feature = "encodings")]
#[test]
fn code_pages_are_read_and_written_as_iconv_does() {
    let dir = Scratch::new();
    let every_byte: Vec<u8> = (0x80..=0xFF).flat_map(|byte| [byte, b' ', b'\n']).collect();
    let names = "CP437 CP737 CP775 CP850 CP852 CP855 CP857 CP858 CP860 CP861 CP862 CP863 CP865 \
                 CP866 CP869 CP874 CP1125 CP1250 CP1251 CP1252 CP1253 CP1254 CP1256 CP1257 \
                 ISO_8859-2:1987 ISO8859-5 LATIN7 LATIN-9 KOI8R ROMAN8 MAC-CENTRALEUROPE";
    for name in names.split(' ') {
        let theirs = run("iconv", &["-c", "-f", name, "-t", "UTF-8"], &every_byte);
        let options = surefoot_file::ReadOptions::new().encoding(name).lossy(true);
        let ours = options.read_text(dir.file("f", &every_byte)).unwrap();
        let theirs = String::from_utf8(theirs).unwrap();
        let pairs = ours.lines().zip(theirs.lines()).filter(|(_, theirs)| *theirs != " ");
        let (ours, theirs): (String, String) = pairs.unzip();
        assert!(ours == theirs && ours.len() > 200, "{name}:\n{ours}\n{theirs}");

        let writer = Replacer::literal("x", &theirs).unwrap().encoding(name).unwrap();
        assert_eq!(writer.apply(b"x", u64::MAX).unwrap().0, encoded(&[theirs], name)[0], "{name}");
    }
}
