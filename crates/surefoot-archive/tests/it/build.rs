//! Archives made byte by byte, since no tool would make most of them.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::DeflateEncoder;
use flate2::write::GzEncoder;
use tar::{EntryType, Header};

pub(crate) const TIME: u64 = 1_000_000_000;

#[derive(Clone, Default)]
pub(crate) struct Tar(pub(crate) Vec<u8>);

impl Tar {
    pub(crate) fn raw(
        mut self,
        kind: u8,
        name: impl AsRef<[u8]>,
        content: &[u8],
        edit: impl FnOnce(&mut Header),
    ) -> Tar {
        let (mut header, name) = (Header::new_gnu(), name.as_ref());
        header.as_old_mut().name[..name.len()].copy_from_slice(name);
        header.set_entry_type(EntryType::new(kind));
        header.set_mode(if kind == b'5' { 0o755 } else { 0o644 });
        header.set_mtime(TIME);
        header.set_size(content.len() as u64);
        edit(&mut header);
        header.set_cksum();
        self.0.extend_from_slice(header.as_bytes());
        self.0.extend_from_slice(content);
        self.0.resize(self.0.len().next_multiple_of(512), 0);
        self
    }

    pub(crate) fn file(self, name: impl AsRef<[u8]>, content: &str) -> Tar {
        self.raw(b'0', name, content.as_bytes(), |_| {})
    }

    pub(crate) fn dir(self, name: &str) -> Tar {
        self.raw(b'5', name, b"", |_| {})
    }

    pub(crate) fn hard_link(self, name: &str, target: &str) -> Tar {
        self.raw(b'1', name, b"", |header| header.set_link_name_literal(target).unwrap())
    }

    #[cfg(unix)]
    pub(crate) fn symlink(self, name: &str, target: &str) -> Tar {
        self.raw(b'2', name, b"", |header| header.set_link_name_literal(target).unwrap())
    }

    pub(crate) fn pax(self, records: &[(&str, &str)]) -> Tar {
        let record = |(key, value): &(&str, &str)| {
            let text = format!(" {key}={value}\n");
            let len = (text.len()..).find(|len| len.to_string().len() + text.len() == *len);
            format!("{}{text}", len.unwrap())
        };
        self.raw(b'x', "pax", records.iter().map(record).collect::<String>().as_bytes(), |_| {})
    }

    pub(crate) fn end(mut self) -> Vec<u8> {
        self.0.extend([0; 1024]);
        self.0
    }
}

pub(crate) fn tar() -> Tar {
    Tar::default()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// One entry of a zip. By default it is deflated, as Windows would write it.
#[derive(Clone, Default)]
pub(crate) struct Zipped {
    pub(crate) name: Vec<u8>,
    pub(crate) content: Vec<u8>,
    pub(crate) system: u8,
    pub(crate) flags: u16,
    pub(crate) method: u16,
    pub(crate) attributes: u32,
    pub(crate) extra: Vec<u8>,
    pub(crate) stated_size: Option<u32>,
}

pub(crate) fn zipped(name: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Zipped {
    let (name, content) = (name.as_ref().to_owned(), content.as_ref().to_owned());
    Zipped { name, content, method: 8, ..Zipped::default() }
}

impl Zipped {
    pub(crate) fn unix(self, mode: u32) -> Zipped {
        Zipped { system: 3, attributes: mode << 16, ..self }
    }
}

pub(crate) fn zip(entries: &[Zipped]) -> Vec<u8> {
    let short = |value: usize| (value as u16).to_le_bytes();
    let long = |value: usize| (value as u32).to_le_bytes();
    let (mut archive, mut index) = (Vec::new(), Vec::new());
    for Zipped { name, content, system, flags, method, attributes, extra, stated_size } in entries {
        let mut stored = content.clone();
        if let 8 | 9 = method {
            // Blocks that are not compressed are the same in Deflate and Deflate64.
            let level = if *method == 8 { Compression::fast() } else { Compression::none() };
            stored.clear();
            DeflateEncoder::new(&content[..], level).read_to_end(&mut stored).unwrap();
        }
        let shared = [
            &[20, 0][..],
            &flags.to_le_bytes(),
            &method.to_le_bytes(),
            &[0, 0, 0x21, 0x28],
            &crc32fast::hash(content).to_le_bytes(),
            &long(stored.len()),
            &stated_size.map_or(long(content.len()), u32::to_le_bytes),
            &short(name.len()),
            &short(extra.len()),
        ]
        .concat();
        let (attributes, offset) = (attributes.to_le_bytes(), long(archive.len()));
        let start = [b'P', b'K', 1, 2, 20, *system];
        index.extend([&start[..], &shared, &[0; 6], &attributes, &offset, name, extra].concat());
        archive.extend([&b"PK\x03\x04"[..], &shared, name, extra, &stored].concat());
    }
    let (count, sizes) = (short(entries.len()), [long(index.len()), long(archive.len())].concat());
    [&archive[..], &index, b"PK\x05\x06\0\0\0\0", &count, &count, &sizes, &[0, 0]].concat()
}
