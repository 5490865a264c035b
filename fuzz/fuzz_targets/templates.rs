//! A template that is accepted expands as the regex crate's would, and a replacement that
//! changes no text changes no byte.

#![no_main]

use std::sync::LazyLock;

use regex::Regex;
use surefoot_file::Replacer;

const PATTERN: &str = "(a)(?<name>b)?";
const TEXT: &str = "xaby a";

static REGEX: LazyLock<Regex> = LazyLock::new(|| Regex::new(PATTERN).unwrap());
static IDENTITY: LazyLock<Replacer> = LazyLock::new(|| Replacer::regex("(?m)(^|.)", "$1").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(template) = str::from_utf8(bytes)
        && let Ok(replacer) = Replacer::regex(PATTERN, template)
    {
        let (new, count) = replacer.apply(TEXT.as_bytes(), u64::MAX).unwrap();
        assert_eq!((&*new, count), (REGEX.replace_all(TEXT, template).as_bytes(), 2));
    }
    if let Ok((new, _)) = IDENTITY.apply(bytes, u64::MAX) {
        assert_eq!(new, bytes);
    }
});
