//! What a server can send, and the checksums that a user can type.

#![no_main]

use std::time::UNIX_EPOCH;

use surefoot_path::Style;

#[path = "../../crates/surefoot-fetch/src/parse/checksum.rs"]
mod checksum;
#[path = "../../crates/surefoot-fetch/src/parse/file_name.rs"]
mod file_name;
#[path = "../../crates/surefoot-fetch/src/parse/headers.rs"]
mod headers;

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
    assert!(version.strong_validator().is_none_or(|own| version.is(own) == Some(true)));

    for name in
        [file_name::from_disposition(value), file_name::from_url_path(&text)].iter().flatten()
    {
        assert!(name.len() <= 255 && Style::Windows.is_local(name) && !name.starts_with('.'));
        assert!(!name.contains(|c: char| c.is_control() || "/\\".contains(c)));
        assert_eq!(file_name::safe(name).as_ref(), Some(name));
    }
    for digest in checksum::digests(&text).into_iter().flatten() {
        assert_eq!(checksum::digests(&checksum::to_hex(&digest)), Some(vec![digest]));
    }
});
