//! Decompressing a gzip file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;
use surefoot_disk::{Attributes, Keep, Target, refuse_same_file};
use surefoot_io::internal::{Context, Meter, Watch};

use crate::{AtomicFile, Cancel, Progress, Result, WriteOptions, limit};

const BLOCK: usize = 128 * 1024;

/// Decompresses the gzip file `from` into `to`, atomically and durably, and returns the new size.
///
/// Several members are joined, as `gzip -d` joins them. An empty, truncated or corrupt archive is
/// an error that leaves `to` as it was, and so is a `to` that is the archive under any name. The
/// archive stays. The target is treated as by [`overwrite`](crate::overwrite), except that on Unix
/// its group and others get no access unless they may read the archive.
///
/// **The output can be a thousand times the size of the archive.** For one that you do not trust,
/// set [`Gunzip::max_size`].
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (archive, log) = (dir.path().join("app.log.gz"), dir.path().join("app.log"));
/// # std::fs::write(&archive, b"\x1F\x8B\x08\0\0\0\0\0\0\x03\xCB\xC8\x04\0\xAC\x2A\x93\xD8\x02\0\0\0")?;
/// assert_eq!(surefoot_file::gunzip(&archive, &log)?, 2);
/// assert_eq!(std::fs::read_to_string(&log)?, "hi");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn gunzip(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<u64> {
    Gunzip::new(from).to(to)
}

/// [`gunzip`] with options.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let upload = dir.path().join("upload.gz");
/// # std::fs::write(&upload, b"\x1F\x8B\x08\0\0\0\0\0\0\x03\xCB\xC8\x04\0\xAC\x2A\x93\xD8\x02\0\0\0")?;
/// surefoot_file::Gunzip::new(&upload)
///     .max_size(100 << 20)
///     .create_parents(true)
///     .to(dir.path().join("inbox/upload"))?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Gunzip {
    from: PathBuf,
    options: WriteOptions,
    max_size: u64,
    watch: Watch,
}

impl Gunzip {
    /// Starts from the archive, which may be a pipe.
    pub fn new(from: impl AsRef<Path>) -> Gunzip {
        let from = from.as_ref().to_owned();
        Gunzip { from, options: WriteOptions::new(), max_size: u64::MAX, watch: Watch::default() }
    }

    /// The most bytes to write. More is an error of kind `FileTooLarge`. The default is no limit.
    pub fn max_size(self, max_size: u64) -> Gunzip {
        Gunzip { max_size, options: self.options.max_size(max_size), ..self }
    }

    /// See [`WriteOptions::durable`].
    pub fn durable(self, durable: bool) -> Gunzip {
        Gunzip { options: self.options.durable(durable), ..self }
    }

    /// See [`WriteOptions::create_parents`].
    pub fn create_parents(self, create_parents: bool) -> Gunzip {
        Gunzip { options: self.options.create_parents(create_parents), ..self }
    }

    /// See [`WriteOptions::private`].
    pub fn private(self, private: bool) -> Gunzip {
        Gunzip { options: self.options.private(private), ..self }
    }

    /// See [`WriteOptions::in_place`]. The target then keeps its own mode.
    pub fn in_place(self, in_place: bool) -> Gunzip {
        Gunzip { options: self.options.in_place(in_place), ..self }
    }

    /// Reports the bytes of the archive that have been read, since only their total is known.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> Gunzip {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, leaving the target as it was.
    pub fn cancel(mut self, cancel: &Cancel) -> Gunzip {
        self.watch.set_cancel(cancel);
        self
    }

    /// Decompresses into `to`, and returns the bytes written.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<u64> {
        let (from, to) = (&*self.from, to.as_ref());
        let (mut archive, guard) = self.open(to).between("decompress", from, to)?;
        let mut target = Target::resolve(to, self.options.rules)?;
        if let Some(archive) = guard {
            target.limit_to_readers_of(&archive).between("decompress", from, to)?;
        }
        let mut file = AtomicFile::new(target, self.options.max_size)?;
        let size = self.inflate(&mut archive, &mut file).between("decompress", from, to)?;
        file.commit().map(|()| size)
    }

    /// Returns the archive, and the permission bits that the output may have.
    fn open(&self, to: &Path) -> io::Result<(BufReader<Metered>, Option<Attributes>)> {
        let (file, meta) = crate::read::open_file(&self.from)?;
        refuse_same_file(&self.from, to)?;
        // The permissions of a pipe say nothing about what flows through it.
        let guard =
            meta.is_file().then(|| Attributes::of(&file, &meta, Keep::AsCopy)).transpose()?;
        let meter = self.watch.meter(meta.is_file().then_some(meta.len()));
        meter.advance(0)?;
        let mut archive = BufReader::with_capacity(BLOCK, Metered { file, meter });
        match archive.fill_buf()? {
            [] => Err(io::Error::new(ErrorKind::UnexpectedEof, "the archive is empty")),
            [0x1F] | [0x1F, 0x8B, ..] => Ok((archive, guard)),
            _ => Err(io::Error::new(ErrorKind::InvalidData, "it is not a gzip archive")),
        }
    }

    fn inflate(&self, archive: &mut impl BufRead, output: &mut impl Write) -> io::Result<u64> {
        let (mut block, mut size) = (vec![0; BLOCK], 0);
        while another_member(archive)? {
            let mut member = GzDecoder::new(&mut *archive);
            while let count @ 1.. = member.read(&mut block).map_err(explain)? {
                size += count as u64;
                limit::check_size(size, self.max_size)?;
                output.write_all(&block[..count])?;
                // One read of the archive can make a hundred megabytes.
                self.watch.cancel().check()?;
            }
        }
        Ok(size)
    }
}

/// Whether anything follows but the zeros that tapes and some servers pad an archive with.
fn another_member(archive: &mut impl BufRead) -> io::Result<bool> {
    let mut padded = false;
    loop {
        let len = match archive.fill_buf()? {
            [] => return Ok(false),
            [0x1F, ..] if !padded => return Ok(true),
            rest if rest.iter().all(|&byte| byte == 0) => rest.len(),
            _ => {
                return Err(io::Error::new(
                    ErrorKind::InvalidData,
                    "other data follows the archive",
                ));
            }
        };
        archive.consume(len);
        padded = true;
    }
}

/// Words the decoder's complaints, and leaves alone those of the disk and of a `Cancel`.
fn explain(error: io::Error) -> io::Error {
    match error.kind() {
        _ if error.raw_os_error().is_some() => error,
        ErrorKind::UnexpectedEof => io::Error::new(error.kind(), "the archive is truncated"),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => {
            io::Error::new(ErrorKind::InvalidData, format!("the archive is damaged: {error}"))
        }
        _ => error,
    }
}

/// Reports what is read from a file.
struct Metered {
    file: File,
    meter: Meter,
}

impl Read for Metered {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let count = crate::read::read_once(&mut self.file, buf)?;
        if count > 0 {
            self.meter.advance(count as u64)?;
        }
        Ok(count)
    }
}
