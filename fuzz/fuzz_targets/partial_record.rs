//! A download's record is accepted only as far as it is exactly what would have been written.

#![no_main]

#[allow(dead_code, reason = "the size limit belongs to the reader of the file")]
#[path = "../../crates/surefoot-fetch/src/parse/record.rs"]
mod record;

const STARTS: [&[u8]; 3] = [
    b"",
    b"surefoot-partial 1\nurl=u\nsource=s\nsize=",
    b"surefoot-partial 1\nurl=u\nsource=s\nsize=5\nvalidator=\nname=\n0000000000000005 c0f1cfd3\n",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for stored in STARTS.map(|start| [start, bytes].concat()) {
        if let Some((header, checkpoints)) = record::parse(&stored) {
            let mut written = header.encode();
            written.extend(checkpoints.iter().flat_map(|point| point.encode().into_bytes()));
            assert!(stored.starts_with(&written));
            assert_eq!(record::parse(&written), Some((header, checkpoints)));
        }
    }
});
