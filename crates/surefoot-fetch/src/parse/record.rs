//! The record that says what a partial file holds. The crate's docs define this stored format.

use crc32fast::Hasher;

/// No record that this crate writes is longer.
pub(crate) const MAX_BYTES: u64 = 1 << 20;

/// What is known about the bytes in a partial file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    /// A hash of the URL that was asked for.
    pub(crate) url: String,
    /// A hash of where the redirects led, since a validator means nothing elsewhere.
    pub(crate) source: String,
    pub(crate) size: Option<u64>,
    /// Present only if every byte came from the version that it names.
    pub(crate) validator: Option<Vec<u8>>,
    /// What the server called the file.
    pub(crate) name: Option<String>,
    /// An `ETag` that could not be the validator, but still shows a change.
    pub(crate) etag: Option<Vec<u8>>,
    /// The checksum that the whole file was expected to have.
    pub(crate) checksum: Option<String>,
    pub(crate) writer: Writer,
}

/// Who else may have the partial file open for writing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Writer {
    /// The record has version 1, which does not say.
    Unrecorded,
    /// A process that held no working lock.
    #[default]
    Unlocked,
    /// A process that held the lock which this hash identifies.
    Locked(String),
}

/// A claim about the start of the partial file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    pub(crate) len: u64,
    /// The CRC-32 of `len` bytes.
    pub(crate) crc: u32,
}

impl Header {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let size = self.size.map(|size| size.to_string()).unwrap_or_default();
        let lock = if let Writer::Locked(lock) = &self.writer { lock.as_str() } else { "" };
        let fields: [(&str, &[u8]); 8] = [
            ("url", self.url.as_bytes()),
            ("source", self.source.as_bytes()),
            ("size", size.as_bytes()),
            ("validator", self.validator.as_deref().unwrap_or_default()),
            ("name", self.name.as_deref().unwrap_or_default().as_bytes()),
            ("etag", self.etag.as_deref().unwrap_or_default()),
            ("checksum", self.checksum.as_deref().unwrap_or_default().as_bytes()),
            ("lock", lock.as_bytes()),
        ];
        match self.writer {
            Writer::Unrecorded => encode_fields("surefoot-partial 1", &fields[..5]),
            _ => encode_fields("surefoot-partial 2", &fields),
        }
    }
}

impl Checkpoint {
    /// The length of each, fixed so that the last can be rewritten in place.
    pub(crate) const BYTES: u64 = 26;

    /// The line to store below a header that has the CRC-32 `header`.
    pub(crate) fn encode(self, header: u32) -> String {
        format!("{:016x} {:08x}\n", self.len, self.toggle(header).crc)
    }

    fn parse(line: &[u8], header: u32) -> Option<Checkpoint> {
        let (len, crc) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let (len, crc) = (u64::from_str_radix(len, 16).ok()?, u32::from_str_radix(crc, 16).ok()?);
        let parsed = Checkpoint { len, crc }.toggle(header);
        Some(parsed).filter(|_| len > 0 && parsed.encode(header).as_bytes() == line)
    }

    /// A stored CRC covers the header and then the bytes, so it vouches for both. CRCs combine by
    /// XOR, so the same step adds the header's share and takes it out again.
    fn toggle(self, header: u32) -> Checkpoint {
        let mut both = Hasher::new_with_initial(header);
        both.combine(&Hasher::new_with_initial_len(self.crc, self.len));
        Checkpoint { crc: both.finalize(), ..self }
    }
}

/// The header, and the checkpoints before the first damaged one. Encoded again, they give the
/// start of `record`.
pub(crate) fn parse(record: &[u8]) -> Option<(Header, Vec<Checkpoint>)> {
    let mut next = field_values(record);
    let text = |value: Option<Vec<u8>>| String::from_utf8(value?).ok();
    let mut header = Header {
        url: text(next())?,
        source: text(next())?,
        size: text(next()).and_then(|size| size.parse().ok()),
        validator: next(),
        name: text(next()),
        writer: Writer::Unrecorded,
        ..Header::default()
    };
    if !record.starts_with(b"surefoot-partial 1") {
        (header.etag, header.checksum) = (next(), text(next()));
        header.writer = text(next()).map_or(Writer::Unlocked, Writer::Locked);
    }
    // This refuses any other version, and any other spelling of the fields.
    let encoded = header.encode();
    let lines = record.strip_prefix(encoded.as_slice())?.chunks(Checkpoint::BYTES as usize);
    let crc = crc32fast::hash(&encoded);
    Some((header, lines.map_while(|line| Checkpoint::parse(line, crc)).collect()))
}

/// A line for the format and its version, and then one `key=value` line for each field.
pub(crate) fn encode_fields(format: &str, fields: &[(&str, &[u8])]) -> Vec<u8> {
    let lines = fields.iter().flat_map(|(key, value)| [key.as_bytes(), b"=", value, b"\n"]);
    [format.as_bytes(), b"\n"].into_iter().chain(lines).flatten().copied().collect()
}

/// Gives each field's value in turn, or `None` if it is empty. It checks no key.
pub(crate) fn field_values(stored: &[u8]) -> impl FnMut() -> Option<Vec<u8>> {
    let mut lines = stored.split(|&byte| byte == b'\n').skip(1);
    move || {
        let value = lines.next()?.splitn(2, |&byte| byte == b'=').nth(1)?;
        (!value.is_empty()).then(|| value.to_vec())
    }
}
