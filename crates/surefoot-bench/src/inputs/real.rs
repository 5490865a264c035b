//! Work that is taken from this machine, for cases in which real names and content matter.

use std::fs::{self, File};
use std::io::BufWriter;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;
use surefoot_tree::{CopyDir, Filter, Walk, glob};
use zip::{ZipArchive, ZipWriter};

use super::Inputs;

/// The headers of C libraries, and Python's standard library.
const SOURCES: &str = "/usr/{include,lib/python3.*}";

impl Inputs {
    /// 40,000 paths under `/usr`, each with `joint` in place of one of its separators.
    pub(crate) fn paths(&self, joint: &str) -> Result<Vec<PathBuf>> {
        let count = 40_000 * self.scale;
        let found = Walk::new("/usr").into_iter().flatten().take(count);
        let found: Vec<PathBuf> = found.map(|entry| entry.into_path()).collect();
        ensure!(!found.is_empty(), "/usr cannot be read");
        let mut rng = fastrand::Rng::with_seed(1);
        let mut detour = |path: &PathBuf| {
            let parts: Vec<&[u8]> =
                path.as_os_str().as_bytes().split(|&byte| byte == b'/').collect();
            let (before, after) = parts.split_at(rng.usize(1..parts.len()));
            let bytes = [before.join(&b'/'), after.join(&b'/')].join(joint.as_bytes());
            PathBuf::from(std::ffi::OsStr::from_bytes(&bytes))
        };
        Ok(found.iter().cycle().take(count).map(&mut detour).collect())
    }

    /// The files and directories of [`SOURCES`], once for each step of the scale.
    pub(crate) fn source_tree(&self) -> Result<PathBuf> {
        self.made("source", |root, _| {
            for number in 0..self.scale {
                for source in glob(SOURCES)? {
                    let source = source?;
                    let name = source.file_name().context("a source has no name")?;
                    let copy = CopyDir::new(&source).filter(Filter::files()).create_parents(true);
                    copy.durable(false).to(root.join(number.to_string()).join(name))?;
                }
            }
            ensure!(root.is_dir(), "nothing matches {SOURCES}");
            Ok(())
        })
    }

    /// The source tree as a `.tar.gz`.
    pub(crate) fn tarball(&self) -> Result<PathBuf> {
        let tree = self.source_tree()?;
        self.made("source.tar.gz", |path, _| {
            let file = BufWriter::new(File::create(path)?);
            let mut tar = tar::Builder::new(GzEncoder::new(file, Compression::default()));
            tar.append_dir_all("source", &tree)?;
            tar.into_inner()?.finish()?.into_inner()?;
            Ok(())
        })
    }

    /// The source tree as a zip. One part is compressed by Info-ZIP, and then repeated.
    pub(crate) fn zip(&self) -> Result<PathBuf> {
        let first = self.source_tree()?.join("0");
        let part = self.made("part.zip", |path, _| zip_directory(&first, path))?;
        self.made("source.zip", |path, _| {
            let mut part = ZipArchive::new(File::open(&part)?)?;
            let mut whole = ZipWriter::new(BufWriter::new(File::create(path)?));
            for number in 0..self.scale {
                for index in 0..part.len() {
                    let entry = part.by_index_raw(index)?;
                    let name = format!("{number}/{}", String::from_utf8_lossy(entry.name_raw()));
                    match entry.is_dir() {
                        true => whole.add_directory(name, entry.options())?,
                        false => whole.raw_copy_file_rename(entry, name)?,
                    }
                }
            }
            whole.finish()?.into_inner()?;
            Ok(fs::remove_file(self.dir.join("part.zip"))?)
        })
    }
}

fn zip_directory(dir: &Path, archive: &Path) -> Result<()> {
    let status = Command::new("zip").current_dir(dir).arg("-qr").arg(archive).arg(".").status();
    ensure!(status.context("cannot run zip")?.success(), "zip failed");
    Ok(())
}
