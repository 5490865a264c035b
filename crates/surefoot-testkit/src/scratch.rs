//! A real temporary directory.

use std::fs;
use std::path::{Path, PathBuf};

/// A directory that is removed on drop.
#[derive(Debug)]
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// Makes one in the system's temporary directory.
    #[expect(clippy::new_without_default, reason = "making a directory is no default")]
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    /// Makes one on another filesystem than [`Scratch::new`] uses, if this machine has one.
    ///
    /// It looks in the directory that `SUREFOOT_OTHER_FILESYSTEM` names, or else in `/dev/shm` and
    /// `/var/tmp`. If there is none, it says so, and panics if the variable `CI` is set.
    #[cfg(unix)]
    pub fn on_other_filesystem() -> Option<Scratch> {
        use std::env;
        use std::io::{self, Write};
        use std::os::unix::fs::MetadataExt;

        let usual = fs::metadata(env::temp_dir()).unwrap().dev();
        let candidates: Vec<PathBuf> = match env::var_os("SUREFOOT_OTHER_FILESYSTEM") {
            Some(dir) => vec![dir.into()],
            None => vec!["/dev/shm".into(), "/var/tmp".into()],
        };
        let found = (candidates.iter())
            .filter(|dir| fs::metadata(dir).is_ok_and(|meta| meta.dev() != usual))
            .find_map(|dir| tempfile::tempdir_in(dir).ok());
        if found.is_none() {
            let problem = format!(
                "none of {candidates:?} is a writable directory on a second filesystem; \
                 set SUREFOOT_OTHER_FILESYSTEM to one"
            );
            assert!(env::var_os("CI").is_none(), "{problem}");
            // The test harness would hide `eprintln!` for a test that passes.
            let _ = writeln!(io::stderr(), "warning: a test is left out, since {problem}");
        }
        found.map(Scratch)
    }

    /// The directory itself.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// A path inside the directory.
    pub fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path().join(name)
    }

    /// Writes a file, with its parents, and returns its path.
    pub fn file(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Makes a directory, with its parents, and returns its path.
    pub fn dir(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.join(name);
        fs::create_dir_all(&path).unwrap();
        path
    }

    /// The text of a file.
    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.join(name)).unwrap()
    }

    /// The sorted names in the directory itself.
    pub fn names(&self) -> Vec<String> {
        names(self.path())
    }
}

/// The sorted names in `dir`.
pub fn names(dir: impl AsRef<Path>) -> Vec<String> {
    let mut names: Vec<String> = fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}
