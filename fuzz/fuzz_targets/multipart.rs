//! Whatever is parsed, and any values, survive printing and parsing again.

#![no_main]

use surefoot_process::Multipart;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut chosen, mut fixed) = (Multipart::new(), Multipart::delimited_by("D").unwrap());
    for (number, value) in text.split('\0').enumerate() {
        chosen.insert(&number.to_string(), value).unwrap();
        // These may be refused, but what is accepted must come back.
        let _ = (chosen.insert(value, ""), fixed.insert(&number.to_string(), value));
    }
    let parsed = [text.parse().ok(), Multipart::parse_delimited(text, "D").ok()];
    for multipart in parsed.into_iter().flatten().chain([chosen, fixed]) {
        assert_eq!(multipart.to_string().parse::<Multipart>().unwrap(), multipart);
    }
});
