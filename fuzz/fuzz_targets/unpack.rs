//! Any archive is unpacked inside its directory, or is refused and leaves nothing.

#![no_main]

use std::path::Path;
use std::{env, fs, process};

use surefoot_archive::Unpack;
use surefoot_tree::{RemoveAll, Walk};

/// A tar with sound checksums, which a fuzzer would not find. Each part between 0xFF bytes is an
/// entry: a type, and then a name, a link and content with `|` between them.
fn framed(bytes: &[u8]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (&kind, rest) in bytes.split(|&byte| byte == 0xFF).filter_map(<[u8]>::split_first) {
        let mut fields = rest.splitn(3, |&byte| byte == b'|');
        let [name, link, text] = [(); 3].map(|()| fields.next().unwrap_or_default());
        let content = if kind == b'x' { pax(text) } else { text.to_owned() };
        let mut header = [0; 512];
        let mut put = |at: usize, field: &[u8]| {
            header[at..].iter_mut().zip(field.iter().take(120)).for_each(|(to, from)| *to = *from);
        };
        put(0, name);
        put(100, b"0000755\0");
        put(124, format!("{:011o}\0", content.len()).as_bytes());
        put(148, b"        ");
        put(156, &[kind]);
        // For a GNU sparse file, the second field is the map.
        put(if kind == b'S' { 386 } else { 157 }, link);
        put(257, b"ustar  \0");
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..156].copy_from_slice(format!("{sum:07o}\0").as_bytes());
        archive.extend(header.iter().chain(&content));
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    [archive, vec![0; 1024]].concat()
}

/// Records with the right lengths. The first byte of each part between semicolons picks its key.
fn pax(text: &[u8]) -> Vec<u8> {
    const KEYS: [&str; 4] = ["path", "linkpath", "size", "mtime"];
    const SPARSE: [&str; 6] = ["name", "size", "major", "offset", "numbytes", "map"];
    let record = |(&key, value): (&u8, &[u8])| {
        let key = usize::from(key) % 10;
        let key = KEYS
            .get(key)
            .map_or_else(|| format!("GNU.sparse.{}", SPARSE[key - 4]), |k| k.to_string());
        [format!("{:06} {key}=", key.len() + value.len() + 9).as_bytes(), value, b"\n"].concat()
    };
    text.split(|&byte| byte == b';').filter_map(<[u8]>::split_first).flat_map(record).collect()
}

fn check(archive: &[u8], options: u8, parent: &Path) {
    let mut unpack = Unpack::from_reader(archive).durable(false).max_size(1 << 20).max_entries(50);
    unpack = unpack.strip_components((options & 1).into()).strip_top_dir(options & 2 != 0);
    if options & 4 != 0 {
        unpack = unpack.filter(|path| path.as_str().len() % 2 == 0);
    }
    let out = parent.join("out");
    let is_unpacked = unpack.to(&out).is_ok();
    assert_eq!(fs::read_dir(parent).unwrap().count(), usize::from(is_unpacked));
    for entry in Walk::new(&out).into_iter().flatten() {
        assert!(entry.path().canonicalize().ok().is_none_or(|real| real.starts_with(&out)));
    }
    RemoveAll::new(out).force(true).run().unwrap();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&options, bytes)) = bytes.split_first() else { return };
    let parent = env::temp_dir().canonicalize().unwrap().join(format!("fuzz-{}", process::id()));
    fs::create_dir(&parent).unwrap();
    match options & 8 {
        0 => check(&framed(bytes), options, &parent),
        _ => check(bytes, options, &parent),
    }
    fs::remove_dir(parent).unwrap();
});
