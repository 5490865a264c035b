//! Reading a name or a pattern one character at a time, even if it is not valid UTF-8.

/// A character, or a byte that is part of none.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Unit {
    Char(char),
    Byte(u8),
}

impl Unit {
    /// Takes one from the front of `bytes`.
    pub(super) fn take(bytes: &mut &[u8]) -> Option<Unit> {
        let &first = bytes.first()?;
        let decoded = match first.is_ascii() {
            true => Some(char::from(first)),
            false => bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next(),
        };
        *bytes = &bytes[decoded.map_or(1, char::len_utf8)..];
        Some(decoded.map_or(Unit::Byte(first), Unit::Char))
    }

    pub(super) fn append_to(self, bytes: &mut Vec<u8>) {
        match self {
            Unit::Char(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            Unit::Byte(byte) => bytes.push(byte),
        }
    }
}
