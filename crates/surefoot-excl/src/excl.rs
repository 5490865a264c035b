//! Creating under the first free name.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use surefoot_disk::{Durability, Names, Parents, Place, StagedFile};
use surefoot_io::{Error, Result};

use crate::Numbering;
use crate::advice::{CREATE_IT, failure};

/// Creates a new file named `stem` + `ext` in `parent`, and opens it for reading and writing. If
/// that name is taken, it tries `stem-1` + `ext`, and so on.
///
/// No dot is added before `ext`. `mode` gives the Unix permissions, which are reduced by the umask.
/// It is ignored on Windows. [`Excl`] explains how the number is chosen.
///
/// # Errors
///
/// Fails if `parent` does not exist or is not writable, or if the name is empty, contains a
/// separator or is reserved, as `..` is.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let dir = dir.path();
/// let (_, first) = surefoot_excl::open_excl_file(dir, "a", ".txt", 0o666)?;
/// let (_, second) = surefoot_excl::open_excl_file(dir, "a", ".txt", 0o666)?;
/// assert_eq!((first, second), (dir.join("a.txt"), dir.join("a-1.txt")));
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("O_EXCL", "OpenExclFile", "create_new"))]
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
        .map_err(|cause| failure("create", &parent.join(name), cause, CREATE_IT))
}

/// Creates a new directory named `stem` in `parent`. If that name is taken, it tries `stem-1`, and
/// so on.
///
/// `mode` gives the Unix permissions, which are reduced by the umask. It is ignored on Windows.
///
/// # Errors
///
/// Fails if `parent` does not exist or is not writable, or if the name is empty, contains a
/// separator or is reserved, as `..` is.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let dir = dir.path();
/// assert_eq!(surefoot_excl::mk_excl_dir(dir, "run", 0o777)?, dir.join("run"));
/// assert_eq!(surefoot_excl::mk_excl_dir(dir, "run", 0o777)?, dir.join("run-1"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("MkExclDir", "mkdir"))]
pub fn mk_excl_dir(
    parent: impl AsRef<Path>,
    stem: impl AsRef<OsStr>,
    mode: u32,
) -> Result<PathBuf> {
    let (parent, stem) = (parent.as_ref(), stem.as_ref());
    Names::new(stem, OsStr::new(""))
        .and_then(|names| claim_dir(&Place::new(parent, stem, Parents::Require)?, names, mode))
        .map_err(|cause| failure("create", &parent.join(stem), cause, CREATE_IT))
}

/// Creates a new file or directory at a path, or under a numbered name if that path is taken.
///
/// - Each name is claimed atomically, so processes that race get different names. A name counts as
///   taken if anything has it, even a broken symlink.
/// - Up to 16, the lowest free number is used. Beyond that, a doubling search finds a free number
///   just after a taken one. It can skip a gap, but it needs only about 45 system calls among ten
///   thousand names.
/// - A file's number goes before its extensions, which are the dotted parts at the end that have up
///   to five characters each: `a-1.tar.gz`. A part is not an extension if it has no letter, or has
///   a space or ASCII punctuation other than `+-_~`. Nor is a part that starts with a digit, unless
///   it is the last or is `7z`. So you get `Dr. Who-1.pdf`, `v1.2.3-1.zip` and `app-1.0b2-1.zip`.
/// - A directory's number goes at the end.
/// - If the number would make the name too long, whole characters are removed from the end of the
///   stem.
///
/// # Errors
///
/// The methods that create something fail if the parent directory is not writable, or is missing
/// and [`create_parents`](Excl::create_parents) is off. They also fail if the path does not end in
/// an ordinary name, or if that name is too long. A name that is taken is never an error.
///
/// # Security
///
/// A symlink at the name is never followed, so another user cannot redirect the write by planting
/// one. The path itself is trusted: check an untrusted name before you join it to a directory. The
/// names are easy to guess, so use [`TempFile`](crate::TempFile) for scratch files in a shared
/// directory.
///
/// # Examples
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
#[doc(alias("unique", "noclobber", "O_EXCL"))]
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
    /// Starts from the path that you would like to use.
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

    /// Sets the Unix permissions, which are then reduced by the umask. The default is 0666 for a
    /// file and 0777 for a directory.
    #[doc(alias = "permissions")]
    pub fn mode(self, mode: u32) -> Excl {
        Excl { mode: Some(mode), ..self }
    }

    /// Gives only the owner access to what is created, including new parent directories. This is
    /// off by default. On Windows it sets an ACL, which has been tested only under Wine.
    pub fn private(self, private: bool) -> Excl {
        Excl { private, ..self }
    }

    /// Creates missing parent directories, recursively. This is off by default.
    #[doc(alias("create_dir_all", "MkdirAll"))]
    pub fn create_parents(self, create_parents: bool) -> Excl {
        Excl { create_parents, ..self }
    }

    /// Sets how the number is written. The default is [`Numbering::Dash`].
    pub fn numbering(self, numbering: Numbering) -> Excl {
        Excl { numbering, ..self }
    }

    /// Whether the file of [`write`](Excl::write) and any new parent directories are flushed to
    /// disk with fsync. This is on by default.
    #[doc(alias = "fsync")]
    pub fn durable(self, durable: bool) -> Excl {
        Excl { durability: Durability::new(durable), ..self }
    }

    /// Creates an empty file, and returns it, open for reading and writing, with its path. Other
    /// programs can see the file while you write it.
    #[doc(alias = "create_new")]
    pub fn create_file(&self) -> Result<(File, PathBuf)> {
        self.file_names()
            .and_then(|(place, names)| claim_file(&place, names, self.mode_or(0o666)))
            .map_err(|cause| self.failure("create", cause))
    }

    /// Creates an empty directory, and returns its path.
    pub fn create_dir(&self) -> Result<PathBuf> {
        let create = || {
            let place = self.place()?;
            let names = self.numbering.apply(Names::new(&place.name, OsStr::new(""))?);
            claim_dir(&place, names, self.mode_or(0o777))
        };
        create().map_err(|cause| self.failure("create", cause))
    }

    /// Creates a file that contains `bytes`, and returns its path. The file appears atomically,
    /// with all of its content.
    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<PathBuf> {
        self.write_bytes(bytes.as_ref()).map_err(|cause| self.failure("write", cause))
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

    fn failure(&self, action: &'static str, cause: io::Error) -> Error {
        let remedy = if self.create_parents {
            "look for a broken symlink"
        } else {
            "set `create_parents(true)`"
        };
        failure(action, &self.path, cause, remedy)
    }

    fn mode_or(&self, usual: u32) -> u32 {
        self.restrict(self.mode.unwrap_or(usual))
    }

    fn restrict(&self, mode: u32) -> u32 {
        if self.private { surefoot_disk::private_mode(mode) } else { mode }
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
