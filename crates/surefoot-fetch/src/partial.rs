//! The bytes that have arrived, and the record that lets a later call trust them.

use std::fs::File;
use std::io::{self, Read};

use sha2::{Digest, Sha256};
use surefoot_disk::{Durability, Writeback};

use crate::claim::Claim;
use crate::parse::record::{self, Checkpoint, Header};
use crate::sys;
use crate::wait::Waiter;

pub(crate) struct Partial<'a> {
    claim: &'a Claim,
    durability: Durability,
    header: Option<Header>,
    tally: Tally,
    /// Where the checkpoint that follows the end of the file is in the record.
    live_checkpoint: u64,
    /// The length in the checkpoint before it.
    sealed: u64,
    writeback: Writeback,
}

/// Sums of the bytes so far.
#[derive(Clone)]
struct Tally {
    len: u64,
    crc: crc32fast::Hasher,
    sha256: Option<Sha256>,
}

impl<'a> Partial<'a> {
    /// An empty one. With a `sha256`, it hashes the file.
    pub(crate) fn new(claim: &'a Claim, sha256: Option<Sha256>, durability: Durability) -> Self {
        let tally = Tally { len: 0, crc: crc32fast::Hasher::new(), sha256 };
        let (header, live_checkpoint, sealed, writeback) = (None, 0, 0, Writeback::new(durability));
        Partial { claim, durability, header, tally, live_checkpoint, sealed, writeback }
    }

    /// Takes up as much of an earlier download of `url_hash` as its checkpoints vouch for.
    pub(crate) fn recover(&mut self, url_hash: &str, waiter: &Waiter) -> io::Result<()> {
        let mut bytes = Vec::new();
        if let Some(record) = self.claim.record() {
            record.take(record::MAX_BYTES).read_to_end(&mut bytes)?;
        }
        let parsed = record::parse(&bytes).filter(|(header, _)| header.url == url_hash);
        let Some((header, checkpoints)) = parsed else { return self.clear() };

        let mut offset = self.adopt(header).len() as u64;
        let mut tally = self.tally.clone();
        for checkpoint in checkpoints {
            let more = checkpoint.len.saturating_sub(tally.len);
            read_pieces(self.claim.data().take(more), waiter, |piece| tally.add(piece))?;
            if tally.checkpoint() != checkpoint {
                break;
            }
            (self.sealed, self.live_checkpoint) = (self.tally.len, offset);
            self.tally = tally.clone();
            offset += Checkpoint::BYTES;
        }
        self.truncate(offset)
    }

    /// What is known about the file, once it has begun.
    pub(crate) fn header(&self) -> Option<&Header> {
        self.header.as_ref()
    }

    pub(crate) fn len(&self) -> u64 {
        self.tally.len
    }

    pub(crate) fn sha256(&self) -> Option<[u8; 32]> {
        Some(self.tally.sha256.clone()?.finalize().into())
    }

    pub(crate) fn clear(&mut self) -> io::Result<()> {
        let sha256 = self.tally.sha256.is_some().then(Sha256::new);
        *self = Partial::new(self.claim, sha256, self.durability);
        self.truncate(0)
    }

    /// Starts a file afresh.
    pub(crate) fn begin(&mut self, header: Header) -> io::Result<()> {
        self.clear()?;
        let encoded = self.adopt(header);
        self.write_record(&encoded, 0)
    }

    /// Nothing is synced on the way: the checkpoints show afterwards what reached the disk.
    pub(crate) fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        sys::write_at(self.claim.data(), bytes, self.tally.len)?;
        self.tally.add(bytes);
        self.write_record(self.tally.checkpoint().encode().as_bytes(), self.live_checkpoint)?;

        let len = self.tally.len;
        // The gaps grow with the file, so that no size needs more than some thousands.
        if len - self.sealed >= (len / 256).max(1 << 20) {
            self.sealed = len;
            self.live_checkpoint += Checkpoint::BYTES;
        }
        self.writeback.reach(self.claim.data(), len);
        Ok(())
    }

    /// Makes `header` that of an empty partial, and returns it encoded.
    fn adopt(&mut self, header: Header) -> Vec<u8> {
        let encoded = header.encode();
        self.tally.crc.update(&encoded);
        self.live_checkpoint = encoded.len() as u64;
        self.header = Some(header);
        encoded
    }

    fn write_record(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.claim.record().map_or(Ok(()), |record| sys::write_at(record, bytes, offset))
    }

    fn truncate(&self, record_len: u64) -> io::Result<()> {
        // ext4 flushes a file on closing if it was ever truncated to nothing, even needlessly.
        let shorten = |file: &File, len: u64| match file.metadata()?.len() {
            now if now > len => file.set_len(len),
            _ => Ok(()),
        };
        self.claim.record().map_or(Ok(()), |record| shorten(record, record_len))?;
        shorten(self.claim.data(), self.tally.len)
    }
}

impl Tally {
    fn add(&mut self, bytes: &[u8]) {
        self.len += bytes.len() as u64;
        self.crc.update(bytes);
        if let Some(sha256) = &mut self.sha256 {
            sha256.update(bytes);
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { len: self.len, crc: self.crc.clone().finalize() }
    }
}

/// Passes all of `source` to `each`, unless the fetch must stop first. Returns the length.
pub(crate) fn read_pieces(
    mut source: impl Read,
    waiter: &Waiter,
    mut each: impl FnMut(&[u8]),
) -> io::Result<u64> {
    let (mut buffer, mut total) = (vec![0; 1 << 17], 0);
    loop {
        waiter.check()?;
        match source.read(&mut buffer) {
            Ok(0) => return Ok(total),
            Ok(count) => {
                each(&buffer[..count]);
                total += count as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
