//! The fixed block in front of each tar entry.

use std::io;

use ::tar::Header;

use crate::failure::damaged;

pub(crate) const BLOCK: usize = 512;

pub(crate) fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |all, byte| all | byte) == 0
}

/// Whether a tar, even an empty or a damaged one, starts with these bytes.
pub(crate) fn starts_archive(start: &[u8]) -> bool {
    let is_block = |block: &[u8; BLOCK]| is_zero(block) || has_checksum(block);
    start.first_chunk().is_some_and(is_block)
        || matches!(start.get(257..263), Some(b"ustar\0" | b"ustar "))
}

pub(super) fn has_checksum(block: &[u8; BLOCK]) -> bool {
    // The checksum's own field counts as spaces. Some old programs summed signed bytes.
    let sum = |value: fn(u8) -> i32| {
        let total = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i32>();
        total(block) - total(&block[148..156]) + 8 * 32
    };
    let stated = Header::from_byte_slice(block).cksum().map(u32::cast_signed);
    stated.is_ok_and(|stated| {
        stated == sum(i32::from) || stated == sum(|byte| byte.cast_signed().into())
    })
}

/// The `parsed` value of a numeric `field`, which some programs leave blank for zero.
pub(super) fn number<T: Default>(field: &[u8], parsed: io::Result<T>) -> io::Result<T> {
    match parsed {
        Err(_) if field.iter().all(|byte| matches!(byte, 0 | b' ')) => Ok(T::default()),
        parsed => parsed.map_err(|_| damaged("a header holds a malformed number")),
    }
}
