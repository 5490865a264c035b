//! Marking what an interrupted move leaves at its source.
//!
//! A move that is killed can leave something at the source path that is not the source: the old
//! target after a swap, or half of a directory that could not be renamed away. Repeating the move
//! would replace the good target with that. So a note is written beside the source first, and a
//! move that finds a matching note refuses to replace anything.

use std::io::{self, ErrorKind, Read, Write};
use std::path::PathBuf;

use surefoot_io::Result;
use surefoot_io::internal::{Context, Quoted};

use crate::choices::{Kind, Links};
use crate::durability::Durability;
use crate::hidden::{self, Sign};
use crate::place::Place;
use crate::staged::Staged;
use crate::sys;
use crate::visit::each_entry;

/// What a note holds if it is about whatever has the name.
const ANYTHING: &str = "*";

/// A note that stays on disk until it is withdrawn.
#[derive(Debug)]
pub(crate) struct Note(Place);

#[derive(PartialEq, Eq)]
enum Verdict {
    /// The source is the old target, which was swapped out.
    Displaced,
    /// Whatever has the source's name was being removed.
    PartlyRemoved,
    Outdated,
}

impl Note {
    /// Says that `source` is left over, if it ever has `identity` or, without one, from now on.
    pub(crate) fn write(
        source: &Place,
        identity: Option<&str>,
        durability: Durability,
    ) -> io::Result<Note> {
        let note = Note::of(source);
        if let Some(Sign::Note(ticket)) = hidden::sign_of(&note.0.name) {
            sys::announce(&note.0.dir, ticket);
        }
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

    /// What the note says of `source`, as that is now.
    fn verdict(&self, source: &Place) -> io::Result<Verdict> {
        let mut about = Vec::new();
        self.0.dir.open_file(&self.0.name, Links::Keep)?.take(256).read_to_end(&mut about)?;
        Ok(if about == ANYTHING.as_bytes() {
            Verdict::PartlyRemoved
        } else if about == source.dir.lasting_identity(&source.name)?.as_bytes() {
            Verdict::Displaced
        } else {
            Verdict::Outdated
        })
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
    if note.verdict(source)? == Verdict::Outdated {
        return note.withdraw();
    }
    let why = format!(
        "an earlier move was interrupted after the target was complete, and the source is only \
         what it left over; remove the source and {}",
        Quoted(&note.0.path())
    );
    Err(io::Error::new(ErrorKind::AlreadyExists, why))
}

/// Finishes the move that left the note at `place`, as far as that is certainly safe, and returns
/// what was removed.
pub(crate) fn sweep(place: &Place) -> Result<Vec<PathBuf>> {
    let note = Note(place.clone());
    let mut removed = Vec::new();
    let mut finish = || -> io::Result<()> {
        let Some(written) = place.dir.status(&place.name, Links::Keep)? else { return Ok(()) };
        for (name, _) in place.dir.entries()? {
            let source = place.sibling(name);
            if Note::of(&source).0.name != place.name {
                continue;
            }
            match note.verdict(&source)? {
                Verdict::Outdated => {}
                Verdict::Displaced if is_untouched_since(&source, written.modified) => {
                    Staged::condemn(&source)?.remove()?;
                    removed.push(source.path());
                }
                _ => return Ok(()),
            }
        }
        Note(place.clone()).withdraw().map(|()| removed.push(place.path()))
    };
    finish().at("remove", place.path()).map(|()| removed)
}

/// Someone may have taken the old target for their source, and worked in it.
fn is_untouched_since(root: &Place, time: (i64, i64)) -> bool {
    let checked = each_entry(root, "examine", |dir, name, relative| {
        let status = dir.status(name, Links::Keep)?.ok_or(ErrorKind::NotFound)?;
        // The swap itself changed the root.
        let last = if relative.as_os_str().is_empty() { status.modified } else { status.changed };
        if last <= time { Ok(()) } else { Err(ErrorKind::Other.into()) }
    });
    checked.is_ok()
}
