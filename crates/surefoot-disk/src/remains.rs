//! Marking what an interrupted move leaves at its source.
//!
//! A move that is killed can leave something at the source path that is not the source: the old
//! target after a swap, or half of a directory that could not be renamed away. Repeating the move
//! would replace the good target with that. So a note is written beside the source first, and a
//! move that finds a matching note refuses to replace anything.

use std::io::{self, ErrorKind, Read, Write};

use surefoot_io::internal::Quoted;

use crate::choices::{Kind, Links};
use crate::durability::Durability;
use crate::hidden;
use crate::place::Place;

/// What a note holds if it is about whatever has the name.
const ANYTHING: &str = "*";

/// A note that stays on disk until it is withdrawn.
#[derive(Debug)]
pub(crate) struct Note(Place);

impl Note {
    /// Says that `source` is left over, if it ever has `identity` or, without one, from now on.
    pub(crate) fn write(
        source: &Place,
        identity: Option<&str>,
        durability: Durability,
    ) -> io::Result<Note> {
        let note = Note::of(source);
        let mut file = match note.0.dir.create_file(&note.0.name, 0o644) {
            // The note of an earlier try is about the same thing.
            Err(error) if error.kind() == ErrorKind::AlreadyExists && identity.is_none() => {
                return Ok(note);
            }
            created => created?,
        };
        let written = file
            .write_all(identity.unwrap_or(ANYTHING).as_bytes())
            .and_then(|()| durability.finish_file(file))
            .and_then(|()| durability.sync_dir(&note.0.dir));
        match written {
            Ok(()) => Ok(note),
            Err(error) => {
                // The failure that led here is the one to report.
                let _ = note.withdraw();
                Err(error)
            }
        }
    }

    fn of(source: &Place) -> Note {
        Note(source.sibling(hidden::for_remains(&source.name)))
    }

    pub(crate) fn withdraw(self) -> io::Result<()> {
        match self.0.dir.remove_file(&self.0.name) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }
}

/// Fails if `source` is what an interrupted move left behind. An outdated note is removed.
pub(crate) fn refuse_remains(source: &Place) -> io::Result<()> {
    let note = Note::of(source);
    if note.0.kind()? != Some(Kind::File) {
        return Ok(());
    }
    let mut about = Vec::new();
    note.0.dir.open_file(&note.0.name, Links::Keep)?.take(256).read_to_end(&mut about)?;
    if about != ANYTHING.as_bytes()
        && about != source.dir.lasting_identity(&source.name)?.as_bytes()
    {
        return note.withdraw();
    }
    let why = format!(
        "an earlier move was interrupted after the target was complete, and the source is only \
         what it left over; remove the source and {}",
        Quoted(&note.0.path())
    );
    Err(io::Error::new(ErrorKind::AlreadyExists, why))
}
