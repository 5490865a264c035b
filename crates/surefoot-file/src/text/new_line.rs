//! Making a new last line fit the text that a file has already.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use super::{CR, Encoding, Format, LF, LineEnds, Place, SAMPLE, Scheme, mixed};

/// How much of the end of a file must not be in a foreign encoding.
const LAST_WORDS: usize = 256;

/// The first and the last bytes of a file, which may overlap.
#[derive(Default)]
pub(crate) struct Edges {
    start: Vec<u8>,
    end: Vec<u8>,
    /// Where `end` begins in the file. This is never within a code unit.
    end_offset: u64,
}

impl Edges {
    pub(crate) fn read(mut file: impl Read + Seek, len: u64) -> io::Result<Edges> {
        let end_offset = len.saturating_sub(SAMPLE as u64).next_multiple_of(4);
        let mut read_at = |offset| {
            let mut bytes = Vec::with_capacity(SAMPLE);
            file.seek(SeekFrom::Start(offset))?;
            file.by_ref().take(SAMPLE as u64).read_to_end(&mut bytes).map(|_| bytes)
        };
        let start = read_at(0)?;
        let end = if end_offset == 0 { start.clone() } else { read_at(end_offset)? };
        Ok(Edges { start, end, end_offset })
    }

    /// The bytes that make `line` the file's last line when they are appended.
    pub(crate) fn new_line(&self, line: &str, named: Option<Encoding>) -> io::Result<Vec<u8>> {
        let format = Format::detect(&self.start, named).check()?;
        self.check(format)?;
        if named.is_none() && format.bom == 0 && !line.is_ascii() && !self.seem_utf8() {
            return Err(io::Error::new(
                ErrorKind::InvalidData,
                "it is not UTF-8, so a line that is not ASCII cannot be added in its encoding; \
                 name the encoding with `WriteOptions::encoding`",
            ));
        }
        let (encoding, line_end) = (format.encoding, self.line_end(format.encoding));
        let mut text = String::from(match encoding.units(&self.end).next_back() {
            // Without a byte-order mark, other readers would not know what they are reading.
            None if encoding.width() > 1 => "\u{FEFF}",
            _ if self.start.len() == format.bom => "",
            Some(last) if last == LF.into() || last == CR.into() && line_end == "\r" => "",
            Some(last) if last == CR.into() => "\n",
            _ => line_end,
        });
        for line in line.lines().chain(line.is_empty().then_some("")) {
            text.extend([line, line_end]);
        }
        let mut bytes = Vec::new();
        encoding.encode(&text, &mut bytes).map(|()| bytes)
    }

    /// Fails if nothing can follow the file's last bytes and be read back.
    fn check(&self, format: Format) -> io::Result<()> {
        format.check_uncompressed()?;
        let Format { encoding, vouched_for, .. } = format;
        let last_words = self.end.len().saturating_sub(LAST_WORDS).next_multiple_of(4);
        if !vouched_for
            && let Some(at) = mixed::find(encoding, &self.end, last_words..self.end.len())
        {
            return Err(mixed::error(
                encoding,
                Place { line: None, offset: self.end_offset + at as u64 },
            ));
        }
        if !self.end.len().is_multiple_of(encoding.width()) {
            let message = format!(
                "it ends partway through a character of {}; remove that with `truncate` first",
                encoding.name()
            );
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        Ok(())
    }

    /// Whether the edges are UTF-8, or have more characters of it than damage.
    fn seem_utf8(&self) -> bool {
        // Where an edge was cut from the rest of the file, it may have part of a character.
        let (start, end) = match self.end_offset {
            0 => (&self.start[..], &[][..]),
            _ => (
                &self.start[..self.start.iter().rposition(u8::is_ascii).unwrap_or(0)],
                &self.end[self.end.iter().take_while(|&byte| byte & 0xC0 == 0x80).count()..],
            ),
        };
        let (mut valid, mut invalid) = (0, 0);
        for chunk in start.utf8_chunks().chain(end.utf8_chunks()) {
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            invalid += usize::from(!chunk.invalid().is_empty());
        }
        (invalid == 0 || valid > 2 * invalid) && !Scheme::suspects(start).contains(&Scheme::Iso2022)
    }

    /// The last line end that the edges have, or LF if they have none.
    fn line_end(&self, encoding: Encoding) -> &'static str {
        let ends = LineEnds::detect(encoding, &self.start);
        let last_in = |bytes: &[u8]| {
            let at = ends.all(bytes).next_back()?;
            Some(match at.checked_sub(ends.width()) {
                _ if ends.is(CR, bytes, at) => "\r",
                Some(before) if ends.is(CR, bytes, before) => "\r\n",
                _ => "\n",
            })
        };
        last_in(&self.end).or_else(|| last_in(&self.start)).unwrap_or("\n")
    }
}
