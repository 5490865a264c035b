//! Unpacking a zip: this thread goes through the index, while the crew decompresses and writes.

mod content;
mod record;

use std::fs::File;
use std::io;

use rawzip::{ErrorKind, MAX_CENTRAL_DIRECTORY_RECORD_SIZE, ZipArchive};

use self::content::Content;
use crate::entry::Body;
use crate::failure::{Failure, InEntry, Position, Stop, damaged, truncated};
use crate::format::Format;
use crate::pass::Pass;
use crate::write::with_crew;

/// No system takes a longer target for a symlink.
const LONGEST_LINK: u64 = 64 << 10;

pub(crate) fn unpack(
    file: File,
    len: u64,
    format: Format,
    pass: &mut Pass<'_>,
) -> Result<(), Stop> {
    let mut buffer = vec![0; MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_file(file, &mut buffer).map_err(|error| match error.kind() {
        ErrorKind::IO(_) => explain(error),
        _ if format == Format::Program => {
            Failure::NotAnArchive.because("it is a program, not an archive")
        }
        // The index comes last.
        ErrorKind::MissingEndOfCentralDirectory | ErrorKind::Eof => truncated(),
        _ => explain(error),
    })?;
    if archive.end_offset() > len {
        return Err(truncated().into());
    }
    let (reader, gauge, limits) = (archive.get_ref(), pass.gauge, pass.limits);
    with_crew(|crew| {
        let (mut records, mut position) = (archive.entries(&mut buffer), Position::Nowhere);
        let (mut count, mut stored, mut first) = (0, 0_u64, archive.directory_offset());
        while !pass.is_abandoned() {
            let next = records.next_entry().map_err(|e| Stop { position, cause: explain(e) })?;
            let Some(record) = next else {
                return Ok(check_index(count, archive.entries_hint(), first, format)?);
            };
            let mut entry = record::entry(&record)?;
            let name = entry.name.clone();
            let content = Content::new(&record, reader, limits, gauge).in_entry(&name)?;
            (count, first) = (count + 1, first.min(record.local_header_offset()));
            stored = stored.saturating_add(record.compressed_size_hint());
            if stored > len {
                // That is how a small zip is made to take hours.
                return Err(damaged("its entries overlap")).in_entry(&name);
            }
            match &mut entry.body {
                Body::Symlink(_) if content.size > LONGEST_LINK => {
                    return Err(damaged("a symlink's target is too long")).in_entry(&name);
                }
                Body::Symlink(target) => content.read_into(target).in_entry(&name)?,
                Body::Dir if content.size > 0 => {
                    return Err(damaged("a directory has content")).in_entry(&name);
                }
                _ => {}
            }
            match pass.add(&entry, crew).in_entry(&name)? {
                Some(file) => crew.add(file.dir(), content.size, move || {
                    let open = file.create()?;
                    content.read(|piece, offset| open.write_at(piece, offset)).in_entry(&name)?;
                    open.finish()
                })?,
                None if pass.is_abandoned() || matches!(entry.body, Body::Symlink(_)) => {}
                None => content.read(|_, _| Ok(())).in_entry(&name)?,
            }
            position = Position::After(entry.name);
        }
        Ok(())
    })
}

/// Checks that the index was complete, and that it was this archive's own.
fn check_index(count: u64, stated: u64, first_offset: u64, format: Format) -> io::Result<()> {
    // Before zip64, some programs let the count wrap around.
    if stated != count && stated != count % (1 << 16) {
        return Err(damaged(format!("its index has {count} entries instead of {stated}")));
    }
    // After a cut, the last index in the file can be that of a zip that was stored inside it.
    // A marker of four bytes may come before the first entry.
    if format == Format::Zip && first_offset > 4 {
        return Err(Failure::Truncated.because(
            "its index leaves out its first entry, so the archive is probably cut short",
        ));
    }
    Ok(())
}

fn explain(error: rawzip::Error) -> io::Error {
    match error.into_kind() {
        ErrorKind::IO(error) if error.kind() != io::ErrorKind::UnexpectedEof => error,
        other => damaged(other),
    }
}
