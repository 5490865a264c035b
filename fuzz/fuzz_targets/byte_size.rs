//! Parsing a size is exact, and printing one loses only what rounding does.

#![no_main]

use surefoot_io::ByteSize;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(size) = text.parse::<ByteSize>() else {
        return assert!(text.parse::<u64>().is_err() || text.starts_with('+'));
    };
    assert!(text.parse::<u64>().ok().is_none_or(|plain| plain == size.bytes()));
    if let Some(float) = text.strip_suffix('K').and_then(|number| number.parse::<f64>().ok()) {
        assert!((float * 1024.0 - size.bytes() as f64).abs() <= 1.0 + float / 1e9);
    }
    match size.to_string().parse::<ByteSize>() {
        Ok(again) => assert!(again.bytes().abs_diff(size.bytes()) <= size.bytes() / 100),
        Err(_) => assert_eq!(size.to_string(), "16.00E"),
    }
});
