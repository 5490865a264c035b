//! The options that every writer shares.

use surefoot_disk::{Durability, Locking, WriteRules};

/// Options for writing, with a method for each of the crate's writing functions.
///
/// ```
/// use surefoot_file::WriteOptions;
///
/// # let dir = tempfile::tempdir()?;
/// let secret = WriteOptions::new().private(true).create_parents(true);
/// let token = dir.path().join("keys/token");
/// secret.overwrite(&token, "abc")?;
/// secret.append(&token, "def")?;
/// assert_eq!(std::fs::read_to_string(&token)?, "abcdef");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WriteOptions {
    pub(crate) rules: WriteRules,
    pub(crate) lock: bool,
    pub(crate) max_size: u64,
}

impl WriteOptions {
    /// The defaults, which the free functions use.
    pub fn new() -> WriteOptions {
        WriteOptions { rules: WriteRules::default(), lock: true, max_size: crate::limit::MAX_SIZE }
    }

    /// Whether a change is synced to disk before the call returns. On by default.
    ///
    /// Without it a write is still atomic if the program dies, but not if the power fails.
    pub fn durable(mut self, durable: bool) -> WriteOptions {
        self.rules.durability = Durability::new(durable);
        self
    }

    /// Whether to make missing parent directories, which stay if the write fails. Off by default.
    pub fn create_parents(mut self, create_parents: bool) -> WriteOptions {
        self.rules.create_parents = create_parents;
        self
    }

    /// Whether, on Unix, only the owner may use what is written. Off by default.
    ///
    /// A new file gets 0600 and new parents 0700. An existing file loses its group's and others'
    /// permissions before it gets new content.
    pub fn private(mut self, private: bool) -> WriteOptions {
        self.rules.private = private;
        self
    }

    /// The Unix mode of a new file, before the umask. The default is 0666.
    pub fn mode(mut self, mode: u32) -> WriteOptions {
        self.rules.mode = mode;
        self
    }

    /// Whether to write into an existing file instead of renaming a new one over it. Off by default.
    ///
    /// This works on a bind-mounted file, in a directory that is not writable and under `/proc`,
    /// and every hard link sees the change. **It is not atomic**: a reader or a crash can meet a
    /// mixture. The content is gathered in memory and the file is grown first, so an abandoned
    /// write changes nothing, and nor does a full disk unless the filesystem copies on write.
    pub fn in_place(mut self, in_place: bool) -> WriteOptions {
        self.rules.in_place = in_place;
        self
    }

    /// Whether to replace a file that the caller may not write. Off by default.
    ///
    /// The directory must still be writable, and the new file is read-only again.
    pub fn replace_read_only(mut self, replace_read_only: bool) -> WriteOptions {
        self.rules.replace_read_only = replace_read_only;
        self
    }

    /// Whether updates, replacements, appends and truncations take turns. On by default.
    ///
    /// They wait for as long as another holds the file's lock. Turn this off for a filesystem
    /// that has no locks, or if you hold the lock yourself.
    pub fn lock(self, lock: bool) -> WriteOptions {
        WriteOptions { lock, ..self }
    }

    /// The most bytes of a file that is edited in memory or written in place. The default is 1 GiB.
    pub fn max_size(self, max_size: u64) -> WriteOptions {
        WriteOptions { max_size, ..self }
    }

    /// How to lock, for a job that would choose `usual`.
    pub(super) fn locking(&self, usual: Locking) -> Locking {
        if self.lock { usual } else { Locking::Off }
    }

    /// The rules for a job that needs an existing file.
    pub(super) fn rules_for_existing(&self) -> WriteRules {
        self.clone().create_parents(false).rules
    }
}

impl Default for WriteOptions {
    fn default() -> WriteOptions {
        WriteOptions::new()
    }
}
