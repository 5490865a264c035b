//! Unpacking a tar: this thread decompresses and parses, while the crew writes.

pub(crate) mod header;
mod pax;
mod reader;
mod sparse;

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

use self::header::BLOCK;
use self::reader::{Reader, check_start};
use crate::decode::{Codec, Decoded, Input, PIECE};
use crate::failure::{InEntry, Position, Stop};
use crate::pass::Pass;
use crate::write::{Crew, NewFile, OpenFile, with_crew};

pub(crate) fn unpack(archive: impl Read, codec: Codec, pass: &mut Pass<'_>) -> Result<(), Stop> {
    let input = Input::new(archive, pass.gauge);
    let mut decoded = Decoded::new(input, PIECE, Ok, codec, pass.limits)?;
    let mut start = Vec::new();
    (&mut decoded).take(BLOCK as u64).read_to_end(&mut start)?;
    check_start(&start)?;
    let mut reader =
        Reader::new(start.chain(BufReader::with_capacity(PIECE, decoded)), pass.limits);
    with_crew(|crew| {
        let mut position = Position::Nowhere;
        while !pass.is_abandoned() {
            let next = reader.next().map_err(|cause| Stop { position, cause })?;
            let Some((entry, runs)) = next else { break };
            if let Some(file) = pass.add(&entry, crew).in_entry(&entry.name)? {
                write(file, &runs, &mut reader, crew).in_entry(&entry.name)?;
            }
            if !pass.is_abandoned() {
                reader.skip_rest().in_entry(&entry.name)?;
            }
            position = Position::After(entry.name);
        }
        Ok(())
    })
}

fn write(
    file: NewFile,
    runs: &[Range<u64>],
    reader: &mut Reader<impl BufRead>,
    crew: &mut Crew<'_, '_>,
) -> Result<(), Stop> {
    let mut read = |len: u64| -> io::Result<Vec<u8>> {
        let mut piece = vec![0; len.min(PIECE as u64) as usize];
        reader.read(&mut piece).map(|()| piece)
    };
    let has_holes = runs != std::slice::from_ref(&(0..file.size));
    if !has_holes && file.size <= PIECE as u64 {
        let content = read(file.size)?;
        return crew.add(file.dir(), file.size, move || {
            let open = file.create()?;
            open.write_at(&content, 0).and_then(|()| open.finish())
        });
    }
    let (dir, open) = (file.dir(), Arc::new(file.create()?));
    if has_holes {
        open.extend()?;
    }
    for run in runs {
        for offset in run.clone().step_by(PIECE) {
            let (piece, open) = (read(run.end - offset)?, Arc::clone(&open));
            // Each counts in full, so that few large files are open at once.
            crew.add(dir, PIECE as u64, move || {
                open.write_at(&piece, offset).and_then(|()| finish_if_last(open))
            })?;
        }
    }
    finish_if_last(open)
}

fn finish_if_last(open: Arc<OpenFile>) -> Result<(), Stop> {
    Arc::into_inner(open).map_or(Ok(()), OpenFile::finish)
}
