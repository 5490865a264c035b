//! What a server can send, and the checksums and proxy exemptions that a user can type.

#![no_main]

use std::time::UNIX_EPOCH;

use surefoot_path::Style;

#[path = "../../crates/surefoot-fetch/src/parse/checksum.rs"]
mod checksum;
#[path = "../../crates/surefoot-fetch/src/parse/cookie.rs"]
mod cookie;
#[path = "../../crates/surefoot-fetch/src/parse/file_name.rs"]
mod file_name;
#[path = "../../crates/surefoot-fetch/src/parse/headers.rs"]
mod headers;
#[allow(dead_code, reason = "only the list of exemptions is parsed")]
#[path = "../../crates/surefoot-fetch/src/parse/proxies.rs"]
mod proxies;

use checksum::{Algorithm, Checksum};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut values = bytes.split(|&byte| byte == b'\n');
    let (value, date) = (values.next().unwrap_or_default(), values.next());
    let text = String::from_utf8_lossy(value);

    if let Some(headers::ContentRange::Part { bytes, size }) = headers::content_range(value) {
        assert!(!bytes.is_empty() && size.is_none_or(|size| bytes.end <= size));
    }
    let delay = headers::retry_after(value, date, UNIX_EPOCH);
    assert!(delay.is_none_or(|delay| delay.subsec_nanos() == 0));
    let version = headers::Version { etag: values.next(), last_modified: Some(value), date };
    let is_own = |own: &[u8]| version.is(own, version.malformed_tag()) == Some(true);
    assert!(version.strong_validator().is_none_or(is_own));
    assert!(date.is_some() || version.settled_date(UNIX_EPOCH).is_none());
    assert!(headers::is_same_tag(value, value));
    assert!(!headers::is_plain_transfer([value, b"gzip"].into_iter()));
    if let Some(cookie) = cookie::Cookie::parse(value, UNIX_EPOCH) {
        assert!(![&cookie.name, &cookie.value].iter().any(|part| part.contains(&b';')));
        assert!(!cookie.is_for(""));
    }
    assert!(proxies::is_exempt(&format!("{text},10.0.0.0/8"), "10.0.0.1", 80));

    for name in
        [file_name::from_disposition(value), file_name::from_url_path(&text)].iter().flatten()
    {
        assert!(name.len() <= 255 && Style::Windows.is_local(name) && !name.starts_with('.'));
        assert!(!name.contains(|c: char| c.is_control() || "/\\".contains(c)));
        assert_eq!(file_name::safe(name).as_ref(), Some(name));
    }
    if let Some(parsed) = Checksum::parse(&text, Algorithm::ALL)
        && let Some(label) = parsed.label()
    {
        assert!(!parsed.excludes(&label));
        assert_eq!(Checksum::parse(&label, Algorithm::ALL), Some(parsed));
    }
});
