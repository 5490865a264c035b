//! The names in one directory, held in one allocation.

use std::io;

use walkdir::cursor::ReadDir;

use crate::FileType;

/// Names and their types, given out one at a time.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    bytes: Vec<u8>,
    items: Vec<Item>,
    taken: usize,
}

#[derive(Debug)]
struct Item {
    start: usize,
    end: usize,
    file_type: FileType,
}

impl Listing {
    /// Adds what a directory holds. After a failure it still adds all it can.
    pub(crate) fn read(&mut self, reader: &mut ReadDir) -> io::Result<()> {
        let mut outcome = Ok(());
        while let Some(entry) = reader.next() {
            match entry {
                Ok(entry) => {
                    let name = entry.file_name().as_encoded_bytes();
                    self.push(name, FileType::listed(entry.file_type()));
                }
                // Some filesystems need a second call for the type, by when the entry may be gone.
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        outcome
    }

    pub(crate) fn push(&mut self, name: &[u8], file_type: FileType) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(name);
        self.items.push(Item { start, end: self.bytes.len(), file_type });
    }

    /// Every name, whether or not it has been taken.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u8], FileType)> {
        self.items.iter().map(|item| (&self.bytes[item.start..item.end], item.file_type))
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&[u8], FileType) -> bool) {
        self.items.retain(|item| keep(&self.bytes[item.start..item.end], item.file_type));
    }

    /// Puts the names in byte order, each once.
    pub(crate) fn sort(&mut self) {
        let name = |item: &Item| &self.bytes[item.start..item.end];
        self.items.sort_unstable_by(|a, b| name(a).cmp(name(b)));
        self.items.dedup_by(|a, b| name(a) == name(b));
    }

    pub(crate) fn take(&mut self) -> Option<(&[u8], FileType)> {
        let item = self.items.get(self.taken)?;
        self.taken += 1;
        Some((&self.bytes[item.start..item.end], item.file_type))
    }

    /// Whether every name has been taken.
    pub(crate) fn is_spent(&self) -> bool {
        self.taken == self.items.len()
    }

    /// Gives up the later half of the names not yet taken, rounded up.
    pub(crate) fn split(&mut self) -> Listing {
        let mut half = Listing::default();
        for item in self.items.drain(self.taken.midpoint(self.items.len())..) {
            half.push(&self.bytes[item.start..item.end], item.file_type);
        }
        half
    }

    /// Forgets the names and keeps their memory.
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.items.clear();
        self.taken = 0;
    }
}
