//! The record that says what a partial file holds. The crate's docs define this stored format.

const VERSION: &[u8] = b"surefoot-partial 1";

/// No record that this crate writes is longer.
pub(crate) const MAX_BYTES: u64 = 1 << 20;

/// What was known about a download when its first byte arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    /// A hash of the URL that was asked for.
    pub(crate) url: String,
    /// A hash of where the redirects led, since a validator means nothing elsewhere.
    pub(crate) source: String,
    pub(crate) size: Option<u64>,
    pub(crate) validator: Option<Vec<u8>>,
    /// What the server called the file.
    pub(crate) name: Option<String>,
}

/// A claim about the start of the partial file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    pub(crate) len: u64,
    /// The CRC-32 of the encoded header and then `len` bytes, so it vouches for both.
    pub(crate) crc: u32,
}

impl Header {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let size = self.size.map(|size| size.to_string()).unwrap_or_default();
        let fields: [(&str, &[u8]); 5] = [
            ("url", self.url.as_bytes()),
            ("source", self.source.as_bytes()),
            ("size", size.as_bytes()),
            ("validator", self.validator.as_deref().unwrap_or_default()),
            ("name", self.name.as_deref().unwrap_or_default().as_bytes()),
        ];
        let lines = fields.map(|(key, value)| [key.as_bytes(), b"=", value, b"\n"].concat());
        [VERSION, b"\n", &lines.concat()].concat()
    }
}

impl Checkpoint {
    /// The length of each, fixed so that the last can be rewritten in place.
    pub(crate) const BYTES: u64 = 26;

    pub(crate) fn encode(self) -> String {
        format!("{:016x} {:08x}\n", self.len, self.crc)
    }

    fn parse(line: &[u8]) -> Option<Checkpoint> {
        let (len, crc) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let (len, crc) = (u64::from_str_radix(len, 16).ok()?, u32::from_str_radix(crc, 16).ok()?);
        Some(Checkpoint { len, crc }).filter(|parsed| parsed.encode().as_bytes() == line)
    }
}

/// The header, and the checkpoints before the first damaged one. Encoded again, they give the
/// start of `record`.
pub(crate) fn parse(record: &[u8]) -> Option<(Header, Vec<Checkpoint>)> {
    let mut lines = record.split(|&byte| byte == b'\n').skip(1);
    let mut field = |key: &str| lines.next()?.strip_prefix(key.as_bytes())?.strip_prefix(b"=");
    let text = |value: &[u8]| String::from_utf8(value.to_vec()).ok();
    let header = Header {
        url: text(field("url")?)?,
        source: text(field("source")?)?,
        size: text(field("size")?)?.parse().ok(),
        validator: Some(field("validator")?.to_vec()).filter(|validator| !validator.is_empty()),
        name: text(field("name")?).filter(|name| !name.is_empty()),
    };
    // This refuses any other version, and any other spelling of the fields.
    let rest = record.strip_prefix(header.encode().as_slice())?;
    let checkpoints = rest.chunks(Checkpoint::BYTES as usize).map_while(Checkpoint::parse);
    Some((header, checkpoints.collect()))
}
