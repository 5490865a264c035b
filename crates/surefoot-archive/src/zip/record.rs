//! The name, the kind, the permissions and the time in one record of a zip's index.

use std::io;
use std::time::{Duration, SystemTime};

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use rawzip::extra_fields::ExtraFieldId;
use rawzip::time::ZipDateTimeKind;
use rawzip::{CreatorSystem, ZipFileHeaderRecord};

use crate::entry::{Body, Entry, unix_time};
use crate::failure::{Failure, InEntry, Stop};

const TYPE_BITS: u32 = 0o170_000;
const TYPE_DIR: u32 = 0o040_000;
const TYPE_SYMLINK: u32 = 0o120_000;
const DOS_READ_ONLY: u32 = 0x01;
const DOS_DIR: u32 = 0x10;

/// The upper half of code page 437.
const CP437: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// A symlink's target is its content, so it is left empty here.
pub(super) fn entry(record: &ZipFileHeaderRecord<'_>) -> Result<Entry, Stop> {
    let creator = record.version_made_by().creator_system();
    let from_unix = [CreatorSystem::UNIX, CreatorSystem::MACOS].contains(&creator);
    let mut name = decode_name(record, from_unix);
    if !from_unix {
        name.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        refuse_drive(&name).in_entry(&name)?;
    }
    let (attributes, size) = (record.external_attributes(), record.uncompressed_size_hint());
    let unix = if from_unix { attributes >> 16 } else { 0 };
    let is_marked_dir = unix & TYPE_BITS == TYPE_DIR || (unix == 0 && attributes & DOS_DIR != 0);
    let body = match unix & TYPE_BITS {
        _ if name.ends_with(b"/") || (is_marked_dir && size == 0) => Body::Dir,
        TYPE_SYMLINK => Body::Symlink(Vec::new()),
        // What was zipped from a pipe is marked as a FIFO, and has content all the same.
        _ => Body::File { size },
    };
    let mode = match body {
        Body::Dir if unix == 0 => 0o777,
        // Some programs give a directory the permissions of a file, which would lock its owner out.
        Body::Dir if unix & TYPE_BITS != TYPE_DIR => unix | (unix & 0o444) >> 2,
        _ if unix != 0 => unix,
        _ if attributes & DOS_READ_ONLY != 0 => 0o444,
        _ => 0o666,
    };
    Ok(Entry { name, body, mode, modified: modified(record.last_modified()) })
}

fn refuse_drive(name: &[u8]) -> io::Result<()> {
    match name {
        [letter, b':', ..] if letter.is_ascii_alphabetic() => {
            Err(Failure::LeadsOut.because("a name that starts with a drive leads out"))
        }
        _ => Ok(()),
    }
}

fn decode_name(record: &ZipFileHeaderRecord<'_>, from_unix: bool) -> Vec<u8> {
    let raw = record.file_path().as_bytes();
    // The field has a version, the checksum of the name that it stands for, and a UTF-8 name.
    let unicode = record.extra_fields().find_map(|(id, field)| {
        let field =
            field.strip_prefix(&[1]).filter(|_| id == ExtraFieldId::INFO_ZIP_UNICODE_PATH)?;
        field.strip_prefix(&crc32fast::hash(raw).to_le_bytes()).filter(|name| !name.is_empty())
    });
    match unicode {
        Some(name) => name.to_owned(),
        // Many programs, those of macOS among them, write UTF-8 without setting the flag.
        None if from_unix || record.flags().is_utf8() || str::from_utf8(raw).is_ok() => {
            raw.to_owned()
        }
        None => {
            let upper = |byte: u8| CP437.chars().nth(byte.checked_sub(0x80)?.into());
            raw.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect::<String>().into()
        }
    }
}

fn modified(time: ZipDateTimeKind) -> Option<SystemTime> {
    if let ZipDateTimeKind::Utc(utc) = time {
        return unix_time(utc.to_unix())?.checked_add(Duration::new(0, utc.nanosecond()));
    }
    // The oldest field has no time zone, and `unzip` takes it as local time.
    let [month, day, hour, minute, second] =
        [time.month(), time.day(), time.hour(), time.minute(), time.second()].map(u8::cast_signed);
    let local =
        DateTime::new(time.year().cast_signed(), month, day, hour, minute, second, 0).ok()?;
    unix_time(TimeZone::system().to_timestamp(local).ok()?.as_second())
}
