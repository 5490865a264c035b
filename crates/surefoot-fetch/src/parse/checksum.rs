//! SHA-256 digests as people write them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

/// The digests that `text` allows: one in hex, or each SHA-256 of a Subresource Integrity list.
///
/// `None` if there is none or one is malformed, so that a typo never turns the check off.
pub(crate) fn digests(text: &str) -> Option<Vec<[u8; 32]>> {
    if let Some(digest) = from_hex(text.trim()) {
        return Some(vec![digest]);
    }
    let mut digests = Vec::new();
    for entry in text.split_ascii_whitespace() {
        let (algorithm, value) = entry.split_once('-')?;
        if algorithm.eq_ignore_ascii_case("sha256") {
            let value = value.split_once('?').map_or(value, |(value, _options)| value);
            let bytes = STANDARD_NO_PAD.decode(value.trim_end_matches('=')).ok()?;
            digests.push(bytes.try_into().ok()?);
        }
    }
    (!digests.is_empty()).then_some(digests)
}

pub(crate) fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn from_hex(text: &str) -> Option<[u8; 32]> {
    let digits: Vec<u32> = text.chars().map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let digits: [u32; 64] = digits.try_into().ok()?;
    Some(std::array::from_fn(|i| (digits[2 * i] << 4 | digits[2 * i + 1]) as u8))
}
