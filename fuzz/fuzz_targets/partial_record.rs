//! A download's record, and its stored validator, are accepted only as far as they are exactly
//! what would have been written.

#![no_main]

#[allow(dead_code, reason = "the size limit belongs to the reader of the file")]
#[path = "../../crates/surefoot-fetch/src/parse/record.rs"]
mod record;
#[path = "../../crates/surefoot-fetch/src/parse/validator.rs"]
mod validator;

use validator::{Mark, Validator};

const STARTS: [&[u8]; 5] = [
    b"",
    b"surefoot-partial 1\nurl=u\nsource=s\nsize=",
    b"surefoot-partial 1\nurl=u\nsource=s\nsize=5\nvalidator=\nname=\n0000000000000005 c0f1cfd3\n",
    b"surefoot-partial 2\nurl=u\nsource=s\nsize=5\nvalidator=\nname=\netag=",
    b"surefoot-partial 2\nurl=u\nsource=s\nsize=\nvalidator=\nname=\netag=\nchecksum=\nlock=l\n",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for stored in STARTS.map(|start| [start, bytes].concat()) {
        if let Some((header, checkpoints)) = record::parse(&stored) {
            let mut written = header.encode();
            let crc = crc32fast::hash(&written);
            written.extend(checkpoints.iter().flat_map(|point| point.encode(crc).into_bytes()));
            assert!(stored.starts_with(&written));
            assert_eq!(record::parse(&written), Some((header, checkpoints)));
        }
    }

    // A stored checkpoint is the CRC of the header followed by the data.
    let (header, data) = bytes.split_at(bytes.len() / 2);
    let point = record::Checkpoint { len: data.len() as u64, crc: crc32fast::hash(data) };
    let expected = format!("{:016x} {:08x}\n", data.len(), crc32fast::hash(bytes));
    assert_eq!(point.encode(crc32fast::hash(header)), expected);

    assert!(Validator::parse(bytes).is_none_or(|parsed| parsed.encode() == bytes));
    for mark in [Mark::ETag(bytes.to_vec()), Mark::Modified(bytes.to_vec())] {
        let [url, source, sha256] = ["u", "s", "0"].map(str::to_owned);
        let written = Validator { url, source, mark, sha256 };
        // No header value is empty or has a line break, and none could be read as another.
        let is_value = !bytes.is_empty() && !bytes.contains(&b'\n');
        assert_eq!(Validator::parse(&written.encode()), is_value.then_some(written));
    }
});
