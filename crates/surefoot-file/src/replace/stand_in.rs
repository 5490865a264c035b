//! Decoding that loses nothing: private-use characters stand in for what cannot be decoded.

use std::io::{self, ErrorKind};

use crate::text::Encoding;

/// Planes 15 and 16 are for private use, and hold 64 blocks.
const PRIVATE_USE: u32 = 0xF_0000;
/// Enough for every byte, or for every unpaired surrogate.
const BLOCK: u32 = 0x800;
const SURROGATES: u32 = 0xD800;

/// The block of characters that stand in for one text's bad code units, if it has any.
pub(super) struct StandIns(Option<u32>);

impl StandIns {
    /// Decodes `bytes`, with stand-ins that occur neither in them nor in `reserved`.
    pub(super) fn decode(
        encoding: Encoding,
        bytes: &[u8],
        reserved: &[&str],
    ) -> io::Result<(String, StandIns)> {
        let mut text = String::with_capacity(bytes.len() / encoding.width());
        let mut flawless = true;
        encoding.decode_with(bytes, &mut text, |_, _| {
            flawless = false;
            io::Result::Ok(())
        })?;
        if flawless {
            return Ok((text, StandIns(None)));
        }
        let unfit = || {
            let message = format!("it has invalid {} that could not be kept", encoding.name());
            io::Error::new(ErrorKind::InvalidData, message)
        };
        let chars = reserved.iter().copied().chain([&*text]).flat_map(str::chars);
        let taken = chars.filter_map(block_of).fold(0u64, |taken, block| taken | 1 << block);
        let block = taken.trailing_ones();
        text.clear();
        encoding.decode_with(bytes, &mut text, |bad, text| {
            for unit in encoding.units(&bytes[bad]) {
                let index =
                    unit.checked_sub(first_bad_unit(encoding)).filter(|&index| index < BLOCK);
                let stand_in =
                    index.and_then(|index| char::from_u32(PRIVATE_USE + block * BLOCK + index));
                text.push(stand_in.ok_or_else(unfit)?);
            }
            io::Result::Ok(())
        })?;
        Ok((text, StandIns(Some(block))))
    }

    /// Appends the encoded `text` to `bytes`, with each stand-in turned back into its code unit.
    pub(super) fn encode(
        &self,
        encoding: Encoding,
        text: &str,
        bytes: &mut Vec<u8>,
    ) -> io::Result<()> {
        let mut done = 0;
        if self.0.is_some() {
            for (at, c) in text.char_indices().filter(|&(_, c)| self.contains(c)) {
                encoding.encode(&text[done..at], bytes)?;
                encoding.push_unit(first_bad_unit(encoding) + u32::from(c) % BLOCK, bytes);
                done = at + c.len_utf8();
            }
        }
        encoding.encode(&text[done..], bytes)
    }

    /// Whether `c` is one of the stand-ins.
    pub(super) fn contains(&self, c: char) -> bool {
        self.0.is_some() && block_of(c) == self.0
    }
}

fn block_of(c: char) -> Option<u32> {
    u32::from(c).checked_sub(PRIVATE_USE).map(|index| index / BLOCK)
}

/// The code unit that the first character of a block stands for.
fn first_bad_unit(encoding: Encoding) -> u32 {
    if encoding.width() == 1 { 0 } else { SURROGATES }
}
