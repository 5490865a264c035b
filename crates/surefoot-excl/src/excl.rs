//! Creating under the first free name.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use surefoot_disk::{Durability, Names, Parents, Place, StagedFile};
use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::Numbering;

/// Creates `stem` + `ext` in `parent`, or `stem-1` + `ext` and so on, open to read and write.
///
/// No dot is added before `ext`, and neither part may contain a separator. `mode` is reduced by
/// the umask, and ignored on Windows. [`Excl`] says how the number is chosen.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let dir = dir.path();
/// let (_, first) = surefoot_excl::open_excl_file(dir, "a", ".txt", 0o666)?;
/// let (_, second) = surefoot_excl::open_excl_file(dir, "a", ".txt", 0o666)?;
/// assert_eq!((first, second), (dir.join("a.txt"), dir.join("a-1.txt")));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn open_excl_file(
    parent: impl AsRef<Path>,
    stem: impl AsRef<OsStr>,
    ext: impl AsRef<OsStr>,
    mode: u32,
) -> Result<(File, PathBuf)> {
    let (parent, stem, ext) = (parent.as_ref(), stem.as_ref(), ext.as_ref());
    let name = [stem, ext].join(OsStr::new(""));
    Names::new(stem, ext)
        .and_then(|names| claim_file(&Place::new(parent, &name, Parents::Require)?, names, mode))
        .at("create", parent.join(name))
}

/// Creates the directory `stem` in `parent`, or `stem-1` and so on.
///
/// `stem` may not contain a separator. `mode` is reduced by the umask, and ignored on Windows.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let dir = dir.path();
/// assert_eq!(surefoot_excl::mk_excl_dir(dir, "run", 0o777)?, dir.join("run"));
/// assert_eq!(surefoot_excl::mk_excl_dir(dir, "run", 0o777)?, dir.join("run-1"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn mk_excl_dir(
    parent: impl AsRef<Path>,
    stem: impl AsRef<OsStr>,
    mode: u32,
) -> Result<PathBuf> {
    let (parent, stem) = (parent.as_ref(), stem.as_ref());
    Names::new(stem, OsStr::new(""))
        .and_then(|names| claim_dir(&Place::new(parent, stem, Parents::Require)?, names, mode))
        .at("create", parent.join(stem))
}

/// Makes a new file or directory at a path, or under a numbered name if that is taken.
///
/// - The kernel decides who gets a name, so racing processes get different ones. Any entry takes
///   a name, even a dangling link.
/// - Up to 16, the lowest free number wins. Past that a doubling search finds a free number just
///   after a taken one, so a gap may be passed over, and ten thousand names cost some 45 calls.
/// - A file's number goes before its extensions, as surefoot-path's `stem_ext` finds them, but
///   after any part that is all digits: `a-1.tar.gz`, `v1.2.3-1.zip`. A directory's goes last.
/// - A name that its number would make too long loses the end of its stem, a character at a time.
///
/// ```
/// use std::io::Write;
/// use surefoot_excl::Excl;
///
/// # let dir = tempfile::tempdir()?;
/// # let out = dir.path().join("out");
/// let report = Excl::new(out.join("report.tar.gz")).create_parents(true);
/// assert_eq!(report.write("whole")?, out.join("report.tar.gz"));
///
/// let (mut file, path) = report.create_file()?;
/// file.write_all(b"streamed")?;
/// assert_eq!(path, out.join("report-1.tar.gz"));
///
/// assert_eq!(Excl::new(&out).create_dir()?, dir.path().join("out-1"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Excl {
    path: PathBuf,
    mode: Option<u32>,
    private: bool,
    create_parents: bool,
    numbering: Numbering,
    durability: Durability,
}

impl Excl {
    /// Starts from the path that is wanted.
    pub fn new(path: impl AsRef<Path>) -> Excl {
        Excl {
            path: path.as_ref().to_owned(),
            mode: None,
            private: false,
            create_parents: false,
            numbering: Numbering::default(),
            durability: Durability::default(),
        }
    }

    /// The Unix mode, before the umask. The default is 0666 for a file and 0777 for a directory.
    pub fn mode(self, mode: u32) -> Excl {
        Excl { mode: Some(mode), ..self }
    }

    /// Whether, on Unix, only the owner may use what is made, parents included. Off by default.
    pub fn private(self, private: bool) -> Excl {
        Excl { private, ..self }
    }

    /// Whether to make missing parent directories. Off by default.
    pub fn create_parents(self, create_parents: bool) -> Excl {
        Excl { create_parents, ..self }
    }

    /// How the number is written. The default is [`Numbering::Dash`].
    pub fn numbering(self, numbering: Numbering) -> Excl {
        Excl { numbering, ..self }
    }

    /// Whether [`write`](Excl::write) and new parents are synced to disk. On by default.
    pub fn durable(self, durable: bool) -> Excl {
        Excl { durability: Durability::new(durable), ..self }
    }

    /// Creates an empty file, open to read and write. Others see it as it is being written.
    pub fn create_file(&self) -> Result<(File, PathBuf)> {
        self.file_names()
            .and_then(|(place, names)| claim_file(&place, names, self.mode_or(0o666)))
            .at("create", &self.path)
    }

    /// Creates an empty directory.
    pub fn create_dir(&self) -> Result<PathBuf> {
        let create = || {
            let place = self.place()?;
            let names = self.numbering.apply(Names::new(&place.name, OsStr::new(""))?);
            claim_dir(&place, names, self.mode_or(0o777))
        };
        create().at("create", &self.path)
    }

    /// Creates a file that holds `bytes`. Its name appears only once the content is whole.
    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<PathBuf> {
        self.write_bytes(bytes.as_ref()).at("write", &self.path)
    }

    fn write_bytes(&self, bytes: &[u8]) -> io::Result<PathBuf> {
        let (place, names) = self.file_names()?;
        let staged = StagedFile::new(&place, self.mode_or(0o666))?;
        staged.file().write_all(bytes)?;
        Ok(staged.prepare(self.durability)?.publish_new(names, self.durability)?.path())
    }

    fn file_names(&self) -> io::Result<(Place, Names)> {
        Place::check_file_path(&self.path)?;
        let place = self.place()?;
        let names = self.numbering.apply(Names::of_file(&place.name)?);
        Ok((place, names))
    }

    fn place(&self) -> io::Result<Place> {
        let parents = Parents::new(self.create_parents, self.restrict(0o777), self.durability);
        Place::with_parents(&self.path, parents)
    }

    fn mode_or(&self, usual: u32) -> u32 {
        self.restrict(self.mode.unwrap_or(usual))
    }

    fn restrict(&self, mode: u32) -> u32 {
        if self.private { mode & 0o700 } else { mode }
    }
}

fn claim_file(place: &Place, names: Names, mode: u32) -> io::Result<(File, PathBuf)> {
    let (name, file) = names.claim(&place.dir, |name| place.dir.create_file(name, mode))?;
    Ok((file, place.sibling(name).path()))
}

fn claim_dir(place: &Place, names: Names, mode: u32) -> io::Result<PathBuf> {
    let (name, ()) = names.claim(&place.dir, |name| place.dir.create_dir(name, mode))?;
    Ok(place.sibling(name).path())
}
