//! The options that every writer shares.

use std::io;

use surefoot_disk::{Durability, Locking, WriteRules};

use crate::text::Encoding;

/// Options for writing a file.
///
/// Each writing function of this crate, such as [`overwrite`](crate::overwrite), uses the default
/// options. To use others, call the method of the same name here.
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
#[doc(alias("OpenOptions"))]
#[derive(Clone, Debug)]
#[must_use]
pub struct WriteOptions {
    pub(crate) rules: WriteRules,
    pub(crate) lock: bool,
    pub(crate) max_size: u64,
    pub(super) create_if_missing: bool,
    encoding: Option<String>,
}

impl WriteOptions {
    /// Creates the default options.
    pub fn new() -> WriteOptions {
        WriteOptions {
            rules: WriteRules::default(),
            lock: true,
            max_size: crate::limit::MAX_SIZE,
            create_if_missing: false,
            encoding: None,
        }
    }

    /// Sets whether a change is fsynced before the call returns. The default is `true`.
    ///
    /// Without fsync, a write is still atomic if the program crashes, but not if the power fails.
    #[doc(alias("fsync", "sync_all", "sync"))]
    pub fn durable(mut self, durable: bool) -> WriteOptions {
        self.rules.durability = Durability::new(durable);
        self
    }

    /// Sets whether missing parent directories are created, as with `mkdir -p`. The default is
    /// `false`. They are not removed if the write then fails.
    #[doc(alias("create_dir_all", "MkdirAll"))]
    pub fn create_parents(mut self, create_parents: bool) -> WriteOptions {
        self.rules.create_parents = create_parents;
        self
    }

    /// Sets whether only the owner may use the file. The default is `false`.
    ///
    /// On Unix, a new file gets the permissions 0600, and new parent directories get 0700. An
    /// existing file loses its group's and others' permissions before it gets the new content.
    ///
    /// On Windows, the file and new parent directories get an ACL that names only the calling user
    /// and inherits nothing. This has been tested only under Wine. On a filesystem without ACLs,
    /// such as FAT, the option has no effect.
    #[doc(alias("secret", "0600"))]
    pub fn private(mut self, private: bool) -> WriteOptions {
        self.rules.private = private;
        self
    }

    /// Sets the Unix permissions of a new file, which the umask then reduces. The default is 0666.
    ///
    /// An existing file keeps its permissions. To change those too, use
    /// [`exact_mode`](Self::exact_mode).
    #[doc(alias("permissions", "perm"))]
    pub fn mode(mut self, mode: u32) -> WriteOptions {
        self.rules.mode = mode;
        self
    }

    /// Sets the exact Unix permissions that the file has after it is written, as `chmod` does.
    ///
    /// Unlike [`mode`](Self::mode), this also applies to an existing file, and the umask has no
    /// effect. The new content is never visible with the old permissions. A file that a call
    /// leaves untouched, because there was nothing to change, keeps its permissions.
    /// [`private`](Self::private) still takes away the group's and others' permissions. On Windows
    /// this option is ignored.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// # let script = dir.path().join("deploy.sh");
    /// surefoot_file::WriteOptions::new().exact_mode(0o755).overwrite(&script, "#!/bin/sh\n")?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias("chmod", "set_permissions", "install"))]
    pub fn exact_mode(mut self, mode: u32) -> WriteOptions {
        self.rules.exact_mode = Some(mode);
        self
    }

    /// Sets whether [`update`](Self::update) treats a missing file as an empty one. The default
    /// is `false`, which makes a missing file an error.
    ///
    /// The file appears only with its new content, so it stays missing if the closure fails. When
    /// several processes find it missing, they take turns, and only the first sees no content.
    /// If a writer that takes no lock creates the file while the closure runs, the update fails
    /// with an error of kind `AlreadyExists` and leaves that file alone.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// # let tally = dir.path().join("tally");
    /// let options = surefoot_file::WriteOptions::new().create_if_missing(true);
    /// options.update(&tally, |old| Ok([old, b"|"].concat()))?;
    /// options.update(&tally, |old| Ok([old, b"|"].concat()))?;
    /// assert_eq!(std::fs::read_to_string(&tally)?, "||");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias("O_CREAT", "upsert"))]
    pub fn create_if_missing(self, create_if_missing: bool) -> WriteOptions {
        WriteOptions { create_if_missing, ..self }
    }

    /// Sets the encoding of a file that has no byte-order mark. The default is UTF-8.
    ///
    /// It applies to the calls that work on text: [`append_line`](Self::append_line),
    /// [`replace_with`](Self::replace_with), and [`replace`](Self::replace) with a replacer that
    /// has no encoding of its own. The other calls write bytes, and ignore it. It takes the same
    /// names as [`ReadOptions::encoding`](crate::ReadOptions::encoding). An unknown name makes the
    /// call fail with an error of kind `InvalidInput`.
    #[doc(alias("charset", "codepage"))]
    pub fn encoding(self, name: impl Into<String>) -> WriteOptions {
        WriteOptions { encoding: Some(name.into()), ..self }
    }

    /// Sets whether to write into an existing file instead of renaming a new file over it. The
    /// default is `false`.
    ///
    /// This works where a rename cannot: on a bind-mounted file, in a directory that is not
    /// writable, and under `/proc`. All of the file's hard links see the change.
    ///
    /// **It is not atomic.** A reader, or a restart after a crash, can find part old and part new
    /// content. The content is first collected in memory, so a write that you abandon changes
    /// nothing. The file is extended before it is overwritten, so a full disk changes nothing
    /// either, except on a copy-on-write filesystem.
    pub fn in_place(mut self, in_place: bool) -> WriteOptions {
        self.rules.in_place = in_place;
        self
    }

    /// Sets whether to replace a file that the caller may not write. The default is `false`.
    ///
    /// The directory must still be writable. The new file is read-only, as the old one was.
    #[doc(alias("force"))]
    pub fn replace_read_only(mut self, replace_read_only: bool) -> WriteOptions {
        self.rules.replace_read_only = replace_read_only;
        self
    }

    /// Sets whether updates, replacements, appends and truncations lock the file. The default is
    /// `true`.
    ///
    /// They wait, with no timeout, while another process or thread holds the lock. Turn this off on
    /// a filesystem that has no locks, or if you already hold the lock yourself.
    #[doc(alias("flock"))]
    pub fn lock(self, lock: bool) -> WriteOptions {
        WriteOptions { lock, ..self }
    }

    /// Sets the largest size, in bytes, of a file that is edited in memory or written in place. The
    /// default is 1 GiB. A larger one is an error of kind `FileTooLarge`.
    pub fn max_size(self, max_size: u64) -> WriteOptions {
        WriteOptions { max_size, ..self }
    }

    pub(crate) fn named_encoding(&self) -> io::Result<Option<Encoding>> {
        Encoding::named(self.encoding.as_deref())
    }

    /// How to lock, for a job that would choose `usual`.
    pub(super) fn locking(&self, usual: Locking) -> Locking {
        if self.lock { usual } else { Locking::Off }
    }

    /// The rules for a job that needs an existing file.
    pub(super) fn rules_for_existing(&self) -> WriteRules {
        let mut rules = self.rules;
        rules.create_parents = false;
        rules
    }
}

impl Default for WriteOptions {
    fn default() -> WriteOptions {
        WriteOptions::new()
    }
}
