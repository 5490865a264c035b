//! Changes that are made in the file itself: append, touch and truncate.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use surefoot_disk::{Access, CreationTurn, Links, Locking, Route, Target, Wait, close};
use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::WriteOptions;
use crate::advice::{Advise, Role};
use crate::sys;
use crate::text::Edges;

/// Adds `bytes` to the end of a file, and fsyncs it. A missing file is created.
///
/// The bytes are written exactly as they are. To add a line of text in the file's own encoding and
/// with its own line end, use [`append_line`].
///
/// An append is not atomic. After a failure the old content is intact, but the first part of
/// `bytes` may follow it. Where the filesystem has locks, it takes the same lock as
/// [`update`](crate::update), so appends do not interleave and an update never loses one.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let log = dir.path().join("app.log");
/// surefoot_file::append(&log, "started\n")?;
/// surefoot_file::append(&log, "stopped\n")?;
/// assert_eq!(std::fs::read_to_string(&log)?, "started\nstopped\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("O_APPEND", "PutContentsAppend"))]
pub fn append(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    WriteOptions::new().append(path, bytes)
}

/// Adds a line to the end of a text file, in the file's own encoding and with its own line end.
///
/// If the file's last line has no line end, it gets one first, so `text` always starts a new line.
/// Line ends inside `text` are converted too, and one at its end is not doubled. A missing file is
/// created as UTF-8 with LF; if you name UTF-16 or UTF-32 with [`WriteOptions::encoding`], it gets
/// a byte-order mark. Only the first and the last 64 KiB of the file are read. Locking, fsync and
/// failures are as for [`append`].
///
/// # Errors
///
/// If the line could not be read back, the error has the kind `InvalidData` and nothing is
/// written. That is the case when `text` is not ASCII and the file is in a legacy encoding such as
/// Latin-1, or when the file is UTF-16 without a byte-order mark: name the encoding then. It is
/// also the case when the file is compressed, or ends in another encoding than it starts in.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join(".gitignore");
/// std::fs::write(&path, "*.log\r\ntarget")?;
/// surefoot_file::append_line(&path, ".env")?;
/// assert_eq!(std::fs::read_to_string(&path)?, "*.log\r\ntarget\r\n.env\r\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("writeln", "Add-Content", "add_line"))]
pub fn append_line(path: impl AsRef<Path>, text: impl AsRef<str>) -> Result<()> {
    WriteOptions::new().append_line(path, text)
}

/// Sets the access and modification times of a file or directory to now. If nothing is at `path`,
/// it creates an empty file.
///
/// A new file is fsynced. New times on an existing file are not.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let marker = dir.path().join("done");
/// surefoot_file::touch(&marker)?;
/// assert!(marker.is_file());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn touch(path: impl AsRef<Path>) -> Result<()> {
    WriteOptions::new().touch(path)
}

/// Shortens an existing file to `len` bytes, or extends it with zeros, and fsyncs it.
///
/// The file is changed in place, so its other hard links and its open handles see the new length.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("word");
/// surefoot_file::overwrite(&path, "surefoot")?;
/// surefoot_file::truncate(&path, 4)?;
/// assert_eq!(std::fs::read_to_string(&path)?, "sure");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("set_len", "ftruncate"))]
pub fn truncate(path: impl AsRef<Path>, len: u64) -> Result<()> {
    WriteOptions::new().truncate(path, len)
}

impl WriteOptions {
    /// Like [`append`], with these options.
    pub fn append(&self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
        let (path, bytes) = (path.as_ref(), bytes.as_ref());
        self.append_to(path, &|_, _| Ok(bytes.into()))
            .at("append to", path)
            .advise(Role::Append, path)
    }

    /// Like [`append_line`], with these options.
    pub fn append_line(&self, path: impl AsRef<Path>, text: impl AsRef<str>) -> Result<()> {
        let (path, text) = (path.as_ref(), text.as_ref());
        let named = self.named_encoding().at("append to", path)?;
        let line = |target: &Target, len| {
            let edges = match target.place() {
                Some(place) if len > 0 => {
                    Edges::read(place.dir.open_for(&place.name, Access::Read, Links::Keep)?, len)?
                }
                _ => Edges::default(),
            };
            edges.new_line(text, named).map(Cow::Owned)
        };
        self.append_to(path, &line).at("append to", path).advise(Role::Append, path)
    }

    /// Like [`touch`], with these options.
    pub fn touch(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match sys::set_times_to_now(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.append_to(path, &|_, _| Ok(Cow::default()))
            }
            touched => touched,
        }
        .at("touch", path)
        .advise(Role::Append, path)
    }

    /// Like [`truncate`], with these options.
    pub fn truncate(&self, path: impl AsRef<Path>, len: u64) -> Result<()> {
        let truncate = |mut target: Target| {
            let locking = self.locking(Locking::IfPossible);
            let file = target.open_in_turn(Access::Write, locking, Wait::Forever)?;
            file.set_len(len)?;
            self.rules.durability.finish_file(file)
        };
        Target::locate(path.as_ref(), self.rules_for_existing())
            .and_then(truncate)
            .at("truncate", &path)
            .advise(Role::Change, path.as_ref())
    }

    fn append_to(&self, path: &Path, addition: Addition<'_, '_>) -> io::Result<()> {
        // An append is always made in place, so that option must not hide where the file is.
        let mut rules = self.rules;
        rules.in_place = false;
        let (mut target, locking) =
            (Target::locate(path, rules)?, self.locking(Locking::IfPossible));
        if target.route() == Route::Stream {
            let (bytes, mut stream) = (addition(&target, 0)?, target.open_stream()?);
            return stream.write_all(&bytes).and_then(|()| close(stream));
        }
        let creation = match target.place().filter(|_| !target.exists()) {
            // No file is made for text that cannot be written, nor while an update is making one.
            Some(place) => addition(&target, 0).and_then(|_| CreationTurn::take(place, locking))?,
            None => None,
        };
        let mut file =
            target.open_in_turn(Access::Append(rules.creation_mode()), locking, Wait::Forever)?;
        drop(creation);
        let len = file.metadata()?.len();
        let bytes = addition(&target, len)?;
        rules.apply_to(&file)?;
        file.write_all(&bytes)?;
        // Writing clears setuid and setgid.
        rules.apply_to(&file)?;
        rules.durability.finish_file(file)?;
        // An empty one may have been made by a call that was killed before it synced the name.
        if len == 0 || !target.exists() { target.sync_name() } else { Ok(()) }
    }
}

/// Makes the bytes to append, given the file and its length.
type Addition<'f, 'b> = &'f dyn Fn(&Target, u64) -> io::Result<Cow<'b, [u8]>>;
