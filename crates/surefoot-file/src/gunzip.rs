//! Decompressing a gzip file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;
use surefoot_disk::{Attributes, Keep, Target, refuse_same_file};
use surefoot_io::internal::{Context, Meter, Watch};

use crate::advice::{Advise, Role};
use crate::relay::{Relay, relay};
use crate::{AtomicFile, Cancel, Progress, Result, WriteOptions, limit};

const BLOCK: usize = 128 * 1024;
/// How every member of an archive begins.
const MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Decompresses the gzip file `from` into `to`, atomically and durably. Returns the size of `to`.
///
/// If the archive has several members, they are joined, as `gzip -d` joins them. The archive is not
/// removed. The target is written as [`overwrite`](crate::overwrite) writes it, except that on Unix
/// its group and others get no permissions unless they may read the archive.
///
/// # Errors
///
/// An archive that is empty, truncated or corrupt is an error, and `to` is then unchanged. So is
/// one that is followed by stray bytes, unless you set [`Gunzip::ignore_trailing_bytes`]. It is
/// also an error if `to` is the archive itself, under any name.
///
/// # Security
///
/// **The output can be a thousand times the size of the archive.** For an archive that you do not
/// trust, set [`Gunzip::max_size`].
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (archive, log) = (dir.path().join("app.log.gz"), dir.path().join("app.log"));
/// # std::fs::write(&archive, b"\x1F\x8B\x08\0\0\0\0\0\0\x03\xCB\xC8\x04\0\xAC\x2A\x93\xD8\x02\0\0\0")?;
/// assert_eq!(surefoot_file::gunzip(&archive, &log)?, 2);
/// assert_eq!(std::fs::read_to_string(&log)?, "hi");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("decompress", "zcat", "GzDecoder", "ungzip"))]
pub fn gunzip(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<u64> {
    Gunzip::new(from).to(to)
}

/// A builder for [`gunzip`] with options.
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
    ignore_trailing_bytes: bool,
    watch: Watch,
}

impl Gunzip {
    /// Creates a builder for the archive at `from`, which may be a pipe.
    pub fn new(from: impl AsRef<Path>) -> Gunzip {
        let from = from.as_ref().to_owned();
        Gunzip {
            from,
            options: WriteOptions::new(),
            max_size: u64::MAX,
            ignore_trailing_bytes: false,
            watch: Watch::default(),
        }
    }

    /// Sets the most bytes to write. Going over it is an error of kind `FileTooLarge`. By default
    /// there is no limit.
    pub fn max_size(self, max_size: u64) -> Gunzip {
        Gunzip { max_size, options: self.options.max_size(max_size), ..self }
    }

    /// Sets whether to ignore stray bytes after a complete archive, as `gzip -d` does with a
    /// warning. The default is `false`, which makes them an error of kind `InvalidData`.
    ///
    /// Zero bytes at the end are always ignored. Bytes that begin like another gzip member are
    /// never ignored, so a truncated or damaged archive is still an error.
    #[doc(alias("trailing_garbage", "ignore_garbage"))]
    pub fn ignore_trailing_bytes(self, ignore_trailing_bytes: bool) -> Gunzip {
        Gunzip { ignore_trailing_bytes, ..self }
    }

    /// Sets whether the target is fsynced. See [`WriteOptions::durable`].
    pub fn durable(self, durable: bool) -> Gunzip {
        Gunzip { options: self.options.durable(durable), ..self }
    }

    /// Sets whether the target's missing parent directories are created. See
    /// [`WriteOptions::create_parents`].
    pub fn create_parents(self, create_parents: bool) -> Gunzip {
        Gunzip { options: self.options.create_parents(create_parents), ..self }
    }

    /// Sets whether only the owner may use the target. See [`WriteOptions::private`].
    pub fn private(self, private: bool) -> Gunzip {
        Gunzip { options: self.options.private(private), ..self }
    }

    /// Sets whether to write into an existing target, which then keeps its own permissions. See
    /// [`WriteOptions::in_place`].
    pub fn in_place(self, in_place: bool) -> Gunzip {
        Gunzip { options: self.options.in_place(in_place), ..self }
    }

    /// Sets a callback for progress. It counts the compressed bytes that have been read, because
    /// the size of the output is not known in advance.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> Gunzip {
        self.watch.set_progress(progress);
        self
    }

    /// Stops the work when `cancel` is cancelled. The target is then unchanged.
    pub fn cancel(mut self, cancel: &Cancel) -> Gunzip {
        self.watch.set_cancel(cancel);
        self
    }

    /// Decompresses the archive into `to`, and returns the number of bytes written.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<u64> {
        let (from, to) = (&*self.from, to.as_ref());
        let (mut archive, guard) =
            self.open(to).between("decompress", from, to).advise(Role::Source, from)?;
        let mut target = Target::resolve(to, self.options.rules).advise(Role::Target, to)?;
        if let Some(archive) = guard {
            target.limit_to_readers_of(&archive).between("decompress", from, to)?;
        }
        target.expect_size(None);
        let mut file = AtomicFile::new(target, self.options.max_size)?;
        let size = relay(&mut file, |output| self.inflate(&mut archive, output));
        let size = size.between("decompress", from, to)?;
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
            _ => Err(not_gzip()),
        }
    }

    fn inflate(&self, archive: &mut impl BufRead, output: &mut Relay<'_, '_>) -> io::Result<u64> {
        let (mut size, mut is_first) = (0, true);
        while self.another_member(archive, std::mem::take(&mut is_first))? {
            let mut member = GzDecoder::new(MAGIC[..1].chain(&mut *archive));
            while let count @ 1.. = member.read(output.space()).map_err(explain)? {
                size += count as u64;
                limit::check_size(size, self.max_size)?;
                output.advance(count)?;
                // One read of the archive can make a hundred megabytes.
                self.watch.cancel().check()?;
            }
        }
        Ok(size)
    }

    /// Whether another member follows. If so, its first byte has been consumed.
    fn another_member(&self, archive: &mut impl BufRead, is_first: bool) -> io::Result<bool> {
        // Tapes and some servers pad an archive with zeros.
        let mut padded = false;
        let first = loop {
            match archive.fill_buf()? {
                [] => return Ok(false),
                rest @ [0, ..] => {
                    let zeros = rest.iter().take_while(|&&byte| byte == 0).count();
                    archive.consume(zeros);
                    padded = true;
                }
                &[first, ..] => break first,
            }
        };
        archive.consume(1);
        let is_member = first == MAGIC[0]
            && archive.fill_buf()?.first().is_none_or(|&second| second == MAGIC[1]);
        let why = match (is_member, padded) {
            (true, false) => return Ok(true),
            (false, _) if is_first => return Err(not_gzip()),
            (false, _) if self.ignore_trailing_bytes => return Ok(false),
            (false, _) => {
                "other data follows the archive; `ignore_trailing_bytes(true)` accepts that"
            }
            (true, true) => "other data follows the archive: zeros, and then another archive",
        };
        Err(io::Error::new(ErrorKind::InvalidData, why))
    }
}

fn not_gzip() -> io::Error {
    let why = "the source is not a gzip archive; it may have been decompressed already, or be \
               in another format";
    io::Error::new(ErrorKind::InvalidData, why)
}

/// Words the decoder's complaints, and leaves alone those of the disk and of a `Cancel`.
fn explain(error: io::Error) -> io::Error {
    match error.kind() {
        _ if error.raw_os_error().is_some() => error,
        ErrorKind::UnexpectedEof => {
            io::Error::new(error.kind(), "the archive is truncated; get a complete copy")
        }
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
