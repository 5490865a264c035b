//! Finding a free name in a numbered series.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{self, Path};

use crate::stamp::utc_stamp;
use crate::sys::{self, Dir};

/// Up to this number every name is tried in turn, so the lowest free one wins.
const TRIED_IN_TURN: u64 = 16;

/// The series `STEM EXT`, `STEM-1 EXT`, `STEM-2 EXT` and so on.
#[derive(Clone, Debug)]
pub struct Names {
    stem: OsString,
    /// Stands between the stem and the number, and is never shortened.
    mark: String,
    ext: OsString,
    /// What stands before and after the number.
    around: [&'static str; 2],
    /// The longest name worth trying. Filesystems differ, so it is learned from their refusals.
    max_len: usize,
}

impl Names {
    /// The series of a stem and an extension, which must add up to one plain name.
    pub fn new(stem: &OsStr, ext: &OsStr) -> io::Result<Names> {
        let mut name = stem.to_owned();
        name.push(ext);
        check_name(&name)?;
        Ok(Names { ext: ext.to_owned(), ..Names::marked(stem, String::new()) })
    }

    /// The series of a file's name, whose number goes before its extensions.
    pub fn of_file(name: &OsStr) -> io::Result<Names> {
        let ext = sys::units(surefoot_path::stem_ext(name).1);
        let ext_len: usize = (ext.rsplit(|&unit| u32::from(unit) == u32::from('.')).enumerate())
            .take_while(|(after, part)| is_extension(&sys::from_units(part), *after == 0))
            .map(|(_, part)| part.len() + 1)
            .sum();
        let units = sys::units(name);
        let (stem, ext) = units.split_at(units.len() - ext_len);
        Names::new(&sys::from_units(stem), &sys::from_units(ext))
    }

    /// The series `NAME~YYYYMMDDhhmmss`, `NAME~YYYYMMDDhhmmss-1` and so on, for the time now.
    pub fn of_backup(name: &OsStr) -> Names {
        Names::marked(name, format!("~{}", utc_stamp()))
    }

    fn marked(name: &OsStr, mark: String) -> Names {
        let (stem, ext) = (name.to_owned(), OsString::new());
        Names { stem, mark, ext, around: ["-", ""], max_len: sys::LONGEST_NAME }
    }

    /// Writes the number between these two strings, instead of after a dash.
    #[must_use]
    pub fn numbered_between(self, before: &'static str, after: &'static str) -> Names {
        Names { around: [before, after], ..self }
    }

    /// Offers names in `dir` to `take` until it does not fail with `AlreadyExists`.
    pub fn claim<T>(
        mut self,
        dir: &Dir,
        mut take: impl FnMut(&OsStr) -> io::Result<T>,
    ) -> io::Result<(OsString, T)> {
        let mut number = 0;
        loop {
            match self.try_number(number, &mut take) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                settled => return settled,
            }
            number =
                if number < TRIED_IN_TURN { number + 1 } else { self.free_after(number, dir)? };
        }
    }

    /// A free number just after a taken one, found by doubling and then halving.
    fn free_after(&mut self, start: u64, dir: &Dir) -> io::Result<u64> {
        let mut is_taken = |number: u64| {
            self.try_number(number, |name| dir.kind(name)).map(|(_, kind)| kind.is_some())
        };
        let (mut taken, mut step) = (start, 1_u64);
        let mut free = loop {
            // Only names planted at every doubling can run the numbers out.
            let Some(next) = taken.checked_add(step) else { return Ok(start + 1) };
            if !is_taken(next)? {
                break next;
            }
            (taken, step) = (next, step.saturating_mul(2));
        };
        while free - taken > 1 {
            let middle = taken.midpoint(free);
            *if is_taken(middle)? { &mut taken } else { &mut free } = middle;
        }
        Ok(free)
    }

    /// Runs `attempt` on a number's name, and again on a shorter one if what we added overflowed.
    fn try_number<T>(
        &mut self,
        number: u64,
        mut attempt: impl FnMut(&OsStr) -> io::Result<T>,
    ) -> io::Result<(OsString, T)> {
        let grown = number > 0 || !self.mark.is_empty();
        loop {
            let name = self.name(number, if grown { self.max_len } else { usize::MAX })?;
            match attempt(&name) {
                Err(error) if grown && error.kind() == ErrorKind::InvalidFilename => {
                    self.max_len = sys::units(&name).len() - 1;
                }
                outcome => return outcome.map(|made| (name, made)),
            }
        }
    }

    fn name(&self, number: u64, max_len: usize) -> io::Result<OsString> {
        let mut end = OsString::from(&self.mark);
        if number > 0 {
            let [before, after] = self.around;
            end.push(format!("{before}{number}{after}"));
        }
        end.push(&self.ext);

        let mut stem = sys::units(&self.stem);
        let room = max_len.checked_sub(sys::units(&end).len());
        if room.is_none_or(|room| room < stem.len()) {
            let mut cuts = (1..=room.unwrap_or(0)).rev();
            let cut = cuts.find(|&at| !sys::continues_char(stem[at])).ok_or_else(|| {
                io::Error::new(ErrorKind::InvalidFilename, "the name is too long to be numbered")
            })?;
            stem.truncate(cut);
        }
        let mut name = sys::from_units(&stem);
        name.push(end);
        Ok(name)
    }
}

/// Whether the text after a dot is an extension, and not words (`Dr. Who`) or a version (`1.0b2`).
fn is_extension(part: &OsStr, is_last: bool) -> bool {
    let part = part.to_string_lossy();
    let is_prose = |c: char| c.is_whitespace() || (c.is_ascii_punctuation() && !"+-_~".contains(c));
    let is_version = part.starts_with(|c: char| c.is_ascii_digit())
        && !is_last
        && !part.eq_ignore_ascii_case("7z");
    let has_letter = part.contains(|c: char| c.is_alphabetic() || c == char::REPLACEMENT_CHARACTER);
    has_letter && !is_version && !part.contains(is_prose)
}

/// Refuses anything but one ordinary name, which cannot lead out of its directory.
pub fn check_name(name: &OsStr) -> io::Result<()> {
    let why = if name.as_encoded_bytes().iter().any(|&byte| path::is_separator(byte.into())) {
        "the name contains a path separator"
    } else if name.is_empty() {
        "the name is empty"
    } else if name == "." || !surefoot_path::is_local(Path::new(name)) {
        "the name is reserved"
    } else {
        return Ok(());
    };
    Err(io::Error::new(ErrorKind::InvalidInput, why))
}

/// The parts of `name` before and after its last `mark`, which is an ASCII character.
pub fn split_at_last(name: &OsStr, mark: u8) -> Option<(OsString, OsString)> {
    let units = sys::units(name);
    let at = units.iter().rposition(|&unit| u32::from(unit) == u32::from(mark))?;
    Some((sys::from_units(&units[..at]), sys::from_units(&units[at + 1..])))
}
