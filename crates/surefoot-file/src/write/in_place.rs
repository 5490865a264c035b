//! Writing into a file that cannot be replaced, as safely as that can be done.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Seek, SeekFrom, Write};

use surefoot_disk::{Target, WriteRules, close};

use crate::limit;

/// An open file, and the content that it will get.
pub(super) struct InPlace {
    file: File,
    content: Cursor<Vec<u8>>,
    rules: WriteRules,
    max_size: u64,
}

impl InPlace {
    pub(super) fn open(target: &Target, max_size: u64) -> io::Result<InPlace> {
        let file = target.open_in_place()?;
        Ok(InPlace { file, content: Cursor::default(), rules: *target.rules(), max_size })
    }

    pub(super) fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let end = self.content.position().saturating_add(buf.len() as u64);
        limit::check_size(end, self.max_size)?;
        self.content.write(buf)
    }

    pub(super) fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.content.seek(position)
    }

    pub(super) fn commit(self) -> io::Result<()> {
        let InPlace { mut file, content, rules, .. } = self;
        rules.apply_to(&file)?;
        let (content, old_len) = (content.get_ref(), file.metadata()?.len());
        let (front, growth) = content.split_at(old_len.min(content.len() as u64) as usize);

        // Only the growth needs new space, and it can be taken back if there is none.
        if !growth.is_empty() {
            file.seek(SeekFrom::Start(old_len))?;
            // A network filesystem says that it has none only when the file is closed.
            let grown = file.write_all(growth).and_then(|()| close(file.try_clone()?));
            grown.inspect_err(|_| drop(file.set_len(old_len)))?;
            file.rewind()?;
        }
        file.write_all(front)?;
        if (content.len() as u64) < old_len {
            file.set_len(content.len() as u64)?;
        }
        // Writing clears setuid and setgid.
        rules.apply_to(&file)?;
        rules.durability.finish_file(file)
    }
}

impl fmt::Debug for InPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InPlace").field("file", &self.file).finish_non_exhaustive()
    }
}
