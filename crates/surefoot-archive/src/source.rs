//! An archive as a file, which can be read again, or as a stream, which cannot.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use surefoot_disk::{Place, Staged};

use crate::decode::{Codec, Decoded, Input, PIECE};
use crate::failure::{Failure, Stop};
use crate::format::Format;
use crate::gauge::Gauge;
use crate::limits::{Allowance, Limits};
use crate::pass::Pass;
use crate::tar::{self, header::BLOCK};

pub(crate) enum Source<'a> {
    File {
        file: File,
        len: u64,
        /// Removes a stored stream. It is dropped after the file has been closed.
        staged: Option<Staged>,
    },
    Stream(Box<dyn Read + 'a>),
}

impl<'a> Source<'a> {
    pub(crate) fn open(path: &Path) -> io::Result<Source<'a>> {
        let file = surefoot_disk::open_regular(path)?;
        Ok(Source::File { len: file.metadata()?.len(), file, staged: None })
    }

    /// The size, if it is a file.
    pub(crate) fn len(&self) -> Option<u64> {
        match self {
            Source::File { len, .. } => Some(*len),
            Source::Stream(_) => None,
        }
    }

    /// Looks at the first bytes, and puts them back.
    pub(crate) fn sniff(mut self) -> io::Result<(Source<'a>, Format)> {
        let mut start = Vec::with_capacity(BLOCK);
        match &mut self {
            Source::File { file, .. } => file.take(BLOCK as u64).read_to_end(&mut start),
            Source::Stream(stream) => stream.take(BLOCK as u64).read_to_end(&mut start),
        }?;
        let format = Format::of(&start)?;
        if let Source::Stream(rest) = self {
            self = Source::Stream(Box::new(io::Cursor::new(start).chain(rest)));
        }
        Ok((self, format))
    }

    /// Copies a stream into a private file beside `target`.
    pub(crate) fn store(
        self,
        target: &Place,
        mut allowance: Allowance,
        gauge: &Gauge,
    ) -> io::Result<Source<'a>> {
        let Source::Stream(stream) = self else { return Ok(self) };
        let (staged, mut file) = Staged::new(target, |dir, name| dir.create_file(name, 0o600))?;
        let input = Input::new(stream, gauge);
        let mut stream = Decoded::new(input, PIECE, Ok, Codec::Plain, &Limits::DEFAULT)?;
        let mut piece = vec![0; PIECE];
        while let count @ 1.. = stream.read(&mut piece)? {
            allowance.spend(count as u64)?;
            file.write_all(&piece[..count])?;
        }
        surefoot_disk::close(file.try_clone()?)?;
        Ok(Source::File { file, len: allowance.used(), staged: Some(staged) })
    }

    /// Removes the copy of a stream, and reports a failure where a drop could not.
    pub(crate) fn close(self) -> io::Result<()> {
        let Source::File { file, staged: Some(staged), .. } = self else { return Ok(()) };
        surefoot_disk::close(file)?;
        Ok(staged.remove()?)
    }

    /// Gives every entry to `pass`.
    pub(crate) fn read(&mut self, format: Format, pass: &mut Pass<'_>) -> Result<(), Stop> {
        pass.gauge.rewind();
        match (self, format) {
            (Source::Stream(stream), Format::Tar(codec)) => tar::unpack(stream, codec, pass),
            (Source::File { file, .. }, Format::Tar(codec)) => {
                file.rewind()?;
                tar::unpack(file, codec, pass)
            }
            #[cfg(feature = "zip")]
            (Source::File { file, len, .. }, _) => {
                crate::zip::unpack(file.try_clone()?, *len, format, pass)
            }
            (_, Format::Zip) => Err(crate::decode::needs_feature("zip").into()),
            (_, Format::Program) => {
                Err(Failure::NotAnArchive.because("it is a program, not an archive").into())
            }
        }
    }
}
