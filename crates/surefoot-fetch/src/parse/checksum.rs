//! Checksums as people write them.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

/// From the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Algorithm {
    Sha256,
    Sha384,
    Sha512,
}

impl Algorithm {
    pub(crate) const ALL: &[Algorithm] = &[Algorithm::Sha256, Algorithm::Sha384, Algorithm::Sha512];

    fn bits(self) -> usize {
        match self {
            Algorithm::Sha256 => 256,
            Algorithm::Sha384 => 384,
            Algorithm::Sha512 => 512,
        }
    }

    /// What follows `sha256` or `SHA-256` and a separator, if `entry` starts with that.
    fn value_of(self, entry: &str) -> Option<&str> {
        let (name, rest) = entry.split_at_checked(3)?;
        let rest = rest.strip_prefix('-').unwrap_or(rest).strip_prefix(&self.bits().to_string())?;
        rest.strip_prefix([':', '-', '=']).filter(|_| name.eq_ignore_ascii_case("sha"))
    }

    fn decode(self, value: &str) -> Option<Vec<u8>> {
        let value = value.split_once('?').map_or(value, |(value, _options)| value);
        let fits = |digest: &Vec<u8>| digest.len() * 8 == self.bits();
        let base64 = || STANDARD_NO_PAD.decode(value.trim_end_matches('=')).ok().filter(fits);
        from_hex(value).filter(fits).or_else(base64)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SHA-{}", self.bits())
    }
}

/// The digests of which a file must have one. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Checksum {
    pub(crate) algorithm: Algorithm,
    pub(crate) digests: Vec<Vec<u8>>,
}

impl Checksum {
    /// Reads bare hex, or a list of named digests of which the strongest `allowed` ones count.
    ///
    /// `None` if there is none or one is malformed, so that a typo never turns the check off.
    pub(crate) fn parse(text: &str, allowed: &[Algorithm]) -> Option<Checksum> {
        let text = text.trim_start_matches('\u{feff}');
        if let Some(digest) = from_hex(text.trim()) {
            let algorithm = *allowed.iter().find(|one| one.bits() == digest.len() * 8)?;
            return Some(Checksum { algorithm, digests: vec![digest] });
        }
        let mut found = Vec::new();
        for entry in text.split_whitespace() {
            match allowed.iter().find_map(|&one| Some((one, one.value_of(entry)?))) {
                Some((algorithm, value)) => found.push((algorithm, algorithm.decode(value)?)),
                None if entry.contains([':', '-']) => {}
                None => return None,
            }
        }
        let algorithm = found.iter().map(|(algorithm, _)| *algorithm).max()?;
        found.retain(|(other, _)| *other == algorithm);
        Some(Checksum { algorithm, digests: found.into_iter().map(|(_, digest)| digest).collect() })
    }

    pub(crate) fn allows(&self, digest: &[u8]) -> bool {
        self.digests.iter().any(|allowed| allowed == digest)
    }

    /// `sha256:HEX`, if only one content will do.
    pub(crate) fn label(&self) -> Option<String> {
        let [digest] = self.digests.as_slice() else { return None };
        Some(format!("sha{}:{}", self.algorithm.bits(), to_hex(digest)))
    }

    /// Whether content that has the checksum in `label` cannot have this one.
    pub(crate) fn excludes(&self, label: &str) -> bool {
        Checksum::parse(label, &[self.algorithm])
            .is_some_and(|other| !other.digests.iter().any(|digest| self.allows(digest)))
    }
}

pub(crate) fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u32> = text.chars().map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let (pairs, []) = digits.as_chunks() else { return None };
    Some(pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
