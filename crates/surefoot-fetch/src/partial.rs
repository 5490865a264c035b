//! The bytes that have arrived, and the record that lets a later call trust them.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::PathBuf;

use surefoot_disk::{Durability, Place, Writeback};

use crate::claim::{self, Claim};
use crate::destination::Destination;
use crate::digest::Hasher;
use crate::parse::checksum::Algorithm;
use crate::parse::record::{self, Checkpoint, Header, Writer};
use crate::sys;
use crate::wait::Waiter;

/// Nothing on disk changes until it is [labelled](Partial::label).
pub(crate) struct Partial {
    claim: Claim,
    durability: Durability,
    algorithm: Option<Algorithm>,
    header: Option<Header>,
    /// Who wrote the file that was found.
    writer: Writer,
    /// Its start was copied from a file that someone else could write.
    was_copied: bool,
    tally: Tally,
    /// The checkpoints before the one that follows the end of the file.
    sealed: Vec<Checkpoint>,
    /// The length and the CRC-32 of the header on disk.
    stored: (u64, u32),
    writeback: Writeback,
}

/// Sums of the bytes so far.
#[derive(Clone)]
struct Tally {
    len: u64,
    crc: crc32fast::Hasher,
    hasher: Option<Hasher>,
}

/// A body from the file's start, which is compared with the partial file before it may replace it.
pub(crate) struct Rival {
    /// The start that both have.
    agreed: Tally,
    rest: Vec<u8>,
}

impl Partial {
    /// If an earlier download is `useful`, takes up as much of it as its checkpoints vouch for.
    /// With an `algorithm`, it hashes the file.
    pub(crate) fn open(
        claim: Claim,
        algorithm: Option<Algorithm>,
        durability: Durability,
        useful: impl FnOnce(&Header) -> bool,
        waiter: &Waiter,
    ) -> io::Result<Partial> {
        let found = claim.record().map(read_record).transpose()?.flatten();
        let mut partial = Partial {
            claim,
            durability,
            algorithm,
            header: None,
            writer: found.as_ref().map(|(header, _)| header.writer.clone()).unwrap_or_default(),
            was_copied: false,
            tally: Tally::new(algorithm),
            sealed: Vec::new(),
            stored: (0, 0),
            writeback: Writeback::new(durability),
        };
        if let Some((header, checkpoints)) = found.filter(|(header, _)| useful(header)) {
            partial.header = Some(header);
            partial.recover(checkpoints, waiter)?;
        }
        Ok(partial)
    }

    fn recover(&mut self, checkpoints: Vec<Checkpoint>, waiter: &Waiter) -> io::Result<()> {
        let mut tally = self.tally.clone();
        for checkpoint in checkpoints {
            let more = checkpoint.len.saturating_sub(tally.len);
            waiter.read(self.claim.data().take(more), |piece| tally.add(piece))?;
            if tally.checkpoint() != checkpoint {
                break;
            }
            self.tally = tally.clone();
            self.sealed.push(checkpoint);
        }
        self.sealed.pop();
        Ok(())
    }

    /// What is known about the file, once it has begun.
    pub(crate) fn header(&self) -> Option<&Header> {
        self.header.as_ref()
    }

    pub(crate) fn len(&self) -> u64 {
        self.tally.len
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.claim.path()
    }

    /// Empty if the file is not being hashed.
    pub(crate) fn digest(&self) -> Vec<u8> {
        self.tally.digest()
    }

    pub(crate) fn starts_like_html(&self) -> io::Result<bool> {
        let start = self.read(0, self.len().min(1024) as usize)?;
        Ok(start
            .strip_prefix(b"\xef\xbb\xbf")
            .unwrap_or(&start)
            .trim_ascii_start()
            .starts_with(b"<"))
    }

    pub(crate) fn rival(&self) -> Rival {
        Rival { agreed: Tally::new(self.algorithm), rest: Vec::new() }
    }

    /// What is held now, so that [`give_way`](Partial::give_way) can go back to it.
    pub(crate) fn snapshot(&self) -> Rival {
        Rival { agreed: self.tally.clone(), rest: Vec::new() }
    }

    /// Makes the file hold what `rival` has read, keeping the start that they share.
    pub(crate) fn give_way(
        &mut self,
        rival: &Rival,
        header: Header,
        waiter: &Waiter,
    ) -> io::Result<()> {
        if rival.agreed.len < self.len() {
            self.tally = rival.agreed.clone();
            self.sealed.retain(|checkpoint| checkpoint.len < rival.agreed.len);
            self.writeback = Writeback::new(self.durability);
        }
        self.label(header, waiter)?;
        if rival.rest.is_empty() { Ok(()) } else { self.append(&rival.rest) }
    }

    /// Drops bytes that are known to be wrong.
    pub(crate) fn clear(&mut self, waiter: &Waiter) -> io::Result<()> {
        self.give_way(&self.rival(), Header::default(), waiter)?;
        self.header = None;
        Ok(())
    }

    /// Records what the bytes are, and makes the file ready for more.
    pub(crate) fn label(&mut self, header: Header, waiter: &Waiter) -> io::Result<()> {
        self.was_copied |= self.claim.make_own(&self.writer, self.len(), waiter)?;
        let header = Header { writer: self.claim.writer()?, ..header };
        let mut record = header.encode();
        self.stored = (record.len() as u64, crc32fast::hash(&record));
        self.header = Some(header);

        let live = Some(self.tally.checkpoint()).filter(|live| live.len > 0);
        for checkpoint in self.sealed.iter().chain(&live) {
            record.extend(checkpoint.encode(self.stored.1).into_bytes());
        }
        self.claim.set_record(&record)?;
        self.claim.shorten(self.len())
    }

    /// Nothing is synced on the way: the checkpoints show afterwards what reached the disk.
    pub(crate) fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        sys::write_at(self.claim.data(), bytes, self.len())?;
        self.tally.add(bytes);

        let (live, (header_len, header_crc)) = (self.tally.checkpoint(), self.stored);
        if let Some(record) = self.claim.record() {
            let offset = header_len + self.sealed.len() as u64 * Checkpoint::BYTES;
            sys::write_at(record, live.encode(header_crc).as_bytes(), offset)?;
        }
        // The gaps grow with the file, so that no size needs more than some thousands.
        if live.len - self.sealed.last().map_or(0, |last| last.len) >= (live.len / 256).max(1 << 20)
        {
            self.sealed.push(live);
        }
        self.writeback.reach(self.claim.data(), live.len);
        Ok(())
    }

    /// Puts the whole file in place, and returns its path.
    pub(crate) fn publish(
        &mut self,
        destination: &mut Destination<'_>,
        has_checksum: bool,
        waiter: &Waiter,
    ) -> io::Result<PathBuf> {
        if !self.claim.is_own() {
            self.relabel(waiter)?;
        }
        let name = self.header().and_then(|header| header.name.clone());
        let (last, end) =
            (self.sealed.last().copied().unwrap_or_default(), self.tally.checkpoint());
        loop {
            // Reading it all back is worth the time if a checksum was promised, or if no lock ruled
            // out another writer.
            let is_doubted = has_checksum || self.was_copied || !self.claim.is_guarded();
            let start = if is_doubted { Checkpoint::default() } else { end };
            if !leads(self.claim.data(), start, end, waiter)? {
                return Err(claim::changed_by_another());
            }
            destination.prepare(self.claim.data()).inspect_err(|_| self.distrust(waiter))?;
            let is_ours = |named: File| leads(&named, last, end, waiter);
            let rename =
                |place: &Place, file: &File| destination.publish(place, file, name.as_deref());
            match self.claim.publish(is_ours, rename)? {
                Some(path) => return Ok(path),
                None => (self.claim, self.was_copied) = (self.claim.rescue(end.len, waiter)?, true),
            }
        }
    }

    /// Leaves the file for a later call. A network filesystem may say only now that a write failed.
    pub(crate) fn pause(&mut self, waiter: &Waiter) -> io::Result<()> {
        if !self.claim.is_own() || self.len() == 0 {
            return Ok(());
        }
        let closed = self.claim.data().try_clone().and_then(surefoot_disk::close);
        closed.inspect_err(|_| self.distrust(waiter))
    }

    /// After a failed sync or close, the page cache can hold good bytes that will never reach the
    /// disk. So the next call has to copy them.
    fn distrust(&mut self, waiter: &Waiter) {
        self.claim.renounce_lock();
        if self.relabel(waiter).is_err() {
            self.claim.discard();
        }
    }

    fn relabel(&mut self, waiter: &Waiter) -> io::Result<()> {
        self.label(self.header.clone().unwrap_or_default(), waiter)
    }

    /// Removes it, since the target turned out to need no download.
    pub(crate) fn discard(mut self) {
        self.claim.discard();
    }

    /// Fewer bytes come back only if another program has shortened the file.
    fn read(&self, offset: u64, len: usize) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (self.claim.data(), Vec::with_capacity(len));
        file.seek(io::SeekFrom::Start(offset))?;
        file.take(len as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Whether the bytes of `file` lead from the checkpoint `start` to `end`, and stop there.
fn leads(mut file: &File, start: Checkpoint, end: Checkpoint, waiter: &Waiter) -> io::Result<bool> {
    let mut crc = crc32fast::Hasher::new_with_initial(start.crc);
    file.seek(io::SeekFrom::Start(start.len))?;
    let len = start.len + waiter.read(file, |piece| crc.update(piece))?;
    Ok(Checkpoint { len, crc: crc.finalize() } == end && file.metadata()?.len() == len)
}

pub(crate) fn read_record(file: &File) -> io::Result<Option<(Header, Vec<Checkpoint>)>> {
    let mut bytes = Vec::new();
    file.take(record::MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(record::parse(&bytes))
}

impl Rival {
    pub(crate) fn extend(&mut self, partial: &Partial, mut bytes: &[u8]) -> io::Result<()> {
        if self.rest.is_empty() {
            let overlap = (partial.len() - self.agreed.len).min(bytes.len() as u64) as usize;
            if partial.read(self.agreed.len, overlap)? == bytes[..overlap] {
                self.agreed.add(&bytes[..overlap]);
                bytes = &bytes[overlap..];
            }
        }
        self.rest.extend(bytes);
        Ok(())
    }

    pub(crate) fn len(&self) -> u64 {
        self.agreed.len + self.rest.len() as u64
    }

    pub(crate) fn shared_len(&self) -> u64 {
        self.agreed.len
    }

    pub(crate) fn differs_from(&self, partial: &Partial) -> bool {
        self.agreed.len < partial.len() && !self.rest.is_empty()
    }

    /// Whether it has neither confirmed all of `partial` nor differed for more than `room` bytes.
    pub(crate) fn is_undecided(&self, partial: &Partial, room: usize) -> bool {
        self.agreed.len < partial.len() && self.rest.len() <= room
    }

    pub(crate) fn digest(&self) -> Vec<u8> {
        let mut all = self.agreed.clone();
        all.add(&self.rest);
        all.digest()
    }
}

impl Tally {
    fn new(algorithm: Option<Algorithm>) -> Tally {
        Tally { len: 0, crc: crc32fast::Hasher::new(), hasher: algorithm.map(Hasher::new) }
    }

    fn add(&mut self, bytes: &[u8]) {
        self.len += bytes.len() as u64;
        self.crc.update(bytes);
        if let Some(hasher) = &mut self.hasher {
            hasher.update(bytes);
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { len: self.len, crc: self.crc.clone().finalize() }
    }

    fn digest(&self) -> Vec<u8> {
        self.hasher.as_ref().map(Hasher::digest).unwrap_or_default()
    }
}
