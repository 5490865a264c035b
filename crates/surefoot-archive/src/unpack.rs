//! The options, and the steps from an archive to a committed directory.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use surefoot_disk::{Destination, Durability, Parents, Place, StagedTree};
use surefoot_io::internal::Watch;
use surefoot_io::{Cancel, Error, Progress, Result};
use surefoot_path::RelPath;

use crate::failure::{Position, Stop, quoted};
use crate::format::Format;
use crate::gauge::Gauge;
use crate::limits::Limits;
use crate::pass::{Pass, Plan, Settings, Unpacked};
use crate::select::Selection;
use crate::source::Source;

/// Unpacks a tar or zip archive into the new directory `dir`, which appears whole or not at all.
///
/// [`Unpack`] has the options.
///
/// ```no_run
/// let unpacked = surefoot_archive::unpack("tool-1.2.tar.gz", "tool")?;
/// println!("{} entries, {} bytes", unpacked.entries(), unpacked.size());
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// `AlreadyExists` if `dir` exists, even if it is empty. If the archive is at fault,
/// [`Failure::of`](crate::Failure::of) says how. [`Error::path`] is the archive,
/// [`Error::target`] is `dir`, and the message also names the entry.
///
/// # Security
///
/// See the [crate's documentation](crate#security).
#[doc(alias("extract", "untar", "unzip", "unarchive", "extractall", "unpack_archive"))]
pub fn unpack(archive: impl AsRef<Path>, dir: impl AsRef<Path>) -> Result<Unpacked> {
    Unpack::new(archive).to(dir)
}

/// [`unpack`] with options.
///
/// ```
/// use surefoot_archive::Unpack;
///
/// # let dir = tempfile::tempdir()?;
/// # let (archive, tool) = (dir.path().join("tool.tar"), dir.path().join("tool"));
/// # let mut tar = tar::Builder::new(std::fs::File::create(&archive)?);
/// # for name in ["tool-1.2/bin/tool", "tool-1.2/doc/manual.html"] {
/// #     let mut header = tar::Header::new_gnu();
/// #     header.set_mode(0o755);
/// #     tar.append_data(&mut header, name, std::io::empty())?;
/// # }
/// # tar.finish()?;
/// // The archive holds tool-1.2/bin/tool and tool-1.2/doc/manual.html.
/// let unpacked = Unpack::new(&archive)
///     .strip_components(1)
///     .filter(|path| path.components().next() != Some("doc"))
///     .max_size(1 << 30)
///     .replace(true)
///     .to(&tool)?;
/// assert!(tool.join("bin/tool").is_file());
/// assert_eq!((unpacked.entries(), unpacked.left_out()), (1, 1));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// `R` is the type of the reader that was given to [`from_reader`](Unpack::from_reader).
#[derive(Clone)]
#[must_use = "nothing is unpacked until `to`"]
pub struct Unpack<R = io::Empty> {
    archive: Archive<R>,
    options: Options,
}

#[derive(Clone)]
enum Archive<R> {
    Path(PathBuf),
    Reader(R),
}

#[derive(Clone, Debug)]
struct Options {
    settings: Settings,
    replace: bool,
    create_parents: bool,
    watch: Watch,
}

impl Unpack {
    /// Starts from the archive at a path. For a pipe, use [`from_reader`](Unpack::from_reader).
    pub fn new(archive: impl AsRef<Path>) -> Unpack {
        Unpack::of(Archive::Path(archive.as_ref().to_owned()))
    }
}

impl<R: Read> Unpack<R> {
    /// Starts from an archive that `reader` gives, such as standard input or a byte slice.
    ///
    /// A tar is unpacked as it arrives. A zip has its index at the end, so it is first copied to a
    /// hidden file beside the target. So is a tar if you use [`filter`](Unpack::filter) or
    /// [`strip_top_dir`](Unpack::strip_top_dir), which may need to read it twice.
    pub fn from_reader(reader: R) -> Unpack<R> {
        Unpack::of(Archive::Reader(reader))
    }

    fn of(archive: Archive<R>) -> Unpack<R> {
        let settings = Settings {
            selection: Selection::default(),
            limits: Limits::DEFAULT,
            durability: Durability::default(),
            allow_outside_symlinks: false,
        };
        let watch = Watch::default();
        Unpack {
            archive,
            options: Options { settings, replace: false, create_parents: false, watch },
        }
    }

    /// Removes this many components from the start of each name, as `tar --strip-components` does.
    ///
    /// As with `tar`, a leading `./` counts as one. A file with no name left is not unpacked, and
    /// [`Unpacked::left_out`] counts it.
    pub fn strip_components(mut self, count: usize) -> Unpack<R> {
        self.options.settings.selection.strip_components = count;
        self
    }

    /// If one directory holds everything in the archive, unpacks the content of that directory.
    /// Otherwise it changes nothing. Off by default.
    ///
    /// This happens before [`strip_components`](Unpack::strip_components). If the archive turns out
    /// to have a second entry at the top, unpacking starts again.
    #[doc(alias("strip_toplevel", "extract_unwrapped_root_dir"))]
    pub fn strip_top_dir(mut self, strip: bool) -> Unpack<R> {
        self.options.settings.selection.strip_top_dir = strip;
        self
    }

    /// Unpacks only the entries whose path, after stripping, `keep` accepts. If you give several
    /// filters, an entry needs to pass only one, as with a [`surefoot_path::Transformer`].
    ///
    /// Each entry is judged alone, so rejecting a directory does not reject what is in it. A hard
    /// link that is kept gets its content even if the file's first name is rejected. `keep` may be
    /// asked about a path more than once, and sees U+FFFD for bytes that are not UTF-8.
    #[doc(alias("include", "exclude", "members"))]
    pub fn filter(mut self, keep: impl Fn(&RelPath) -> bool + Send + Sync + 'static) -> Unpack<R> {
        let filter = &mut self.options.settings.selection.filter;
        *filter = Some(filter.take().unwrap_or_default().matcher(keep));
        self
    }

    /// Whether an existing directory is replaced, **with all that it holds**. Off by default.
    ///
    /// The new directory gets the old one's permissions, its ACLs and, where permitted, its owner.
    /// A symlink at the path is followed. The two are swapped in one step where the filesystem can
    /// do that. Elsewhere, as on Windows and NFS, the old one is first renamed to a backup name, so
    /// the path is missing for a moment, and a crash at that moment leaves the backup.
    #[doc(alias = "overwrite")]
    pub fn replace(mut self, replace: bool) -> Unpack<R> {
        self.options.replace = replace;
        self
    }

    /// Whether to make the target's missing parents, which stay after a failure. Off by default.
    pub fn create_parents(mut self, create_parents: bool) -> Unpack<R> {
        self.options.create_parents = create_parents;
        self
    }

    /// Whether a symlink may point outside the directory, as one to `/usr/bin/python3` does. Off by
    /// default.
    ///
    /// # Security
    ///
    /// Unpacking still writes nothing through a symlink, but code that uses the directory later may
    /// follow one.
    pub fn allow_outside_symlinks(mut self, allow: bool) -> Unpack<R> {
        self.options.settings.allow_outside_symlinks = allow;
        self
    }

    /// The limit on the total size of the files in bytes, holes included. The default is 64 GiB.
    ///
    /// A file that would pass it is refused before any of it is written.
    #[doc(alias = "zip bomb")]
    pub fn max_size(mut self, bytes: u64) -> Unpack<R> {
        self.options.settings.limits.size = bytes;
        self
    }

    /// The limit on the number of entries, and also on the number of directories that their names
    /// imply. The default is 5 million.
    pub fn max_entries(mut self, count: usize) -> Unpack<R> {
        self.options.settings.limits.entries = count;
        self
    }

    /// The limit on the long names, the pax records and the sparse map of one tar entry together,
    /// in bytes. The default is 1 MiB.
    pub fn max_header_size(mut self, bytes: u64) -> Unpack<R> {
        self.options.settings.limits.header = bytes;
        self
    }

    /// The limit on the window that xz or Zstandard keeps in memory, in bytes. The default is 1 GiB.
    /// Up to four entries of a zip are decompressed at once, each with a window of its own.
    pub fn max_window_size(mut self, bytes: u64) -> Unpack<R> {
        self.options.settings.limits.window = bytes;
        self
    }

    /// Whether the files are synced to disk before they appear. On by default.
    #[doc(alias = "fsync")]
    pub fn durable(mut self, durable: bool) -> Unpack<R> {
        self.options.settings.durability = Durability::new(durable);
        self
    }

    /// Reports how many bytes of the archive have been read. The total is the archive's size, which
    /// is not known for a reader. The callback may be called from other threads.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> Unpack<R> {
        self.options.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, and leaves the target as it was.
    pub fn cancel(mut self, cancel: &Cancel) -> Unpack<R> {
        self.options.watch.set_cancel(cancel);
        self
    }

    /// Unpacks the archive into `dir`.
    ///
    /// # Errors
    ///
    /// As for [`unpack`]. With [`replace`](Unpack::replace), `NotADirectory` if `dir` is a file. If
    /// only the last sync or the removal of the old directory fails, the error comes with the new
    /// directory in place.
    pub fn to(self, dir: impl AsRef<Path>) -> Result<Unpacked> {
        let (dir, options) = (dir.as_ref(), self.options);
        let (path, source) = match self.archive {
            Archive::Path(path) => (Some(path.clone()), Source::open(&path)),
            Archive::Reader(reader) => (None, Ok(Source::Stream(Box::new(reader)))),
        };
        let unpack = || -> Result<Unpacked, Stop> {
            let (tree, unpacked) = options.stage(source?, dir)?;
            tree.commit().map_err(io::Error::from)?;
            Ok(unpacked)
        };
        unpack().map_err(|stop| describe(stop, path.as_deref(), dir))
    }
}

impl Options {
    fn stage(&self, source: Source<'_>, dir: &Path) -> Result<(StagedTree, Unpacked), Stop> {
        let Settings { selection, limits, .. } = &self.settings;
        let gauge = Gauge::new(self.watch.clone(), source.len());
        gauge.check()?;
        let (mut source, format) = source.sniff()?;
        let destination = self.destination(dir)?;
        if selection.filter.is_some() {
            source = source.store(destination.beside(), limits.left_out(), &gauge)?;
        } else if selection.strip_top_dir || !matches!(format, Format::Tar(_)) {
            source = source.store(destination.beside(), limits.stored(), &gauge)?;
        }
        let mut plan = Plan::new(selection, source.len().is_some());
        loop {
            let mut pass = Pass::new(&self.settings, (dir, &destination), &mut plan, &gauge)?;
            source.read(format, &mut pass)?;
            if let Some(staged) = pass.finish()? {
                source.close()?;
                return Ok(gauge.finish().map(|()| staged)?);
            }
        }
    }

    fn destination(&self, dir: &Path) -> io::Result<Destination> {
        let parents = Parents::new(self.create_parents, 0o777, self.settings.durability);
        let found = match self.replace {
            true => Place::with_parents(dir, parents)
                .and_then(|place| place.follow_to_dir(parents))
                .map(Destination::Over),
            false => Destination::find(dir, None, parents),
        };
        found.map_err(|error| {
            let why = match error.kind() {
                ErrorKind::AlreadyExists => "the target already exists; `replace` swaps it out",
                ErrorKind::NotFound => "the target's parent is missing; `create_parents` makes it",
                _ => return error,
            };
            io::Error::new(error.kind(), why)
        })
    }
}

fn describe(Stop { position, cause }: Stop, archive: Option<&Path>, dir: &Path) -> Error {
    let action: Cow<'static, str> = match (&position, archive) {
        (Position::In(name), Some(_)) => format!("unpack {} from", quoted(name)).into(),
        (Position::In(name), None) => format!("unpack {} to", quoted(name)).into(),
        (_, Some(_)) => "unpack".into(),
        (_, None) => "unpack the archive to".into(),
    };
    let error = match archive {
        Some(archive) => Error::between(action, archive, dir, cause),
        None => Error::at(action, dir, cause),
    };
    match position {
        Position::After(name) => error.hint(format!("the last entry read was {}", quoted(&name))),
        _ => error,
    }
}

impl<R> fmt::Debug for Unpack<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Unpack");
        if let Archive::Path(path) = &self.archive {
            fields.field("archive", path);
        }
        fields.field("options", &self.options).finish_non_exhaustive()
    }
}
