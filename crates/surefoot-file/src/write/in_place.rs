//! Writing into a file that cannot be replaced, as safely as that can be done.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::path::Path;

use super::WriteOptions;
use crate::{limit, sys};

/// An open file, and the content that it will get.
pub(super) struct InPlace {
    file: File,
    content: Cursor<Vec<u8>>,
    options: WriteOptions,
}

impl InPlace {
    pub(super) fn open(path: &Path, options: &WriteOptions) -> io::Result<InPlace> {
        let file = File::options().write(true).open(path)?;
        Ok(InPlace { file, content: Cursor::default(), options: options.clone() })
    }

    pub(super) fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let end = self.content.position().saturating_add(buf.len() as u64);
        limit::check_size(end, self.options.max_size)?;
        self.content.write(buf)
    }

    pub(super) fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.content.seek(position)
    }

    pub(super) fn commit(self) -> io::Result<()> {
        let InPlace { mut file, content, options } = self;
        if options.private {
            sys::make_private(&file)?;
        }
        let (content, old_len) = (content.get_ref(), file.metadata()?.len());
        let (front, growth) = content.split_at(old_len.min(content.len() as u64) as usize);

        // Only the growth needs new space, and it can be taken back if there is none.
        if !growth.is_empty() {
            file.seek(SeekFrom::Start(old_len))?;
            file.write_all(growth).inspect_err(|_| drop(file.set_len(old_len)))?;
            file.rewind()?;
        }
        file.write_all(front)?;
        if (content.len() as u64) < old_len {
            file.set_len(content.len() as u64)?;
        }
        options.durability.sync_file(&file)
    }
}

impl fmt::Debug for InPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InPlace").field("file", &self.file).finish_non_exhaustive()
    }
}
