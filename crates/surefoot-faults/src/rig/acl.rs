//! POSIX ACLs, as Linux keeps them in extended attributes.

use std::io;
use std::path::Path;

use super::user::User;

const ACCESS: &str = "system.posix_acl_access";
const DEFAULT: &str = "system.posix_acl_default";

/// The permissions of `mode`, and `rights` (such as 4, to read) for one more user.
#[derive(Clone, Copy)]
pub(crate) struct Acl {
    pub(crate) mode: u32,
    pub(crate) user: User,
    pub(crate) rights: u32,
}

impl Acl {
    pub(crate) fn set(self, path: &Path) -> io::Result<()> {
        xattr::set(path, ACCESS, &self.bytes())
    }

    /// Makes it what new entries in `dir` inherit.
    pub(crate) fn set_default(self, dir: &Path) -> io::Result<()> {
        xattr::set(dir, DEFAULT, &self.bytes())
    }

    /// A version, and then a tag, the rights and an id for each entry.
    fn bytes(self) -> Vec<u8> {
        let [owner, group, others] = [6, 3, 0].map(|shift| self.mode >> shift & 7);
        let entries = [
            (0x01, owner, u32::MAX),
            (0x02, self.rights, self.user.id),
            (0x04, group, u32::MAX),
            (0x10, group | self.rights, u32::MAX),
            (0x20, others, u32::MAX),
        ];
        let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
        [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect()
    }
}

/// Whether `path` has an ACL of either kind.
pub(crate) fn has_acl(path: &Path) -> io::Result<bool> {
    Ok(xattr::list(path)?.any(|name| name == ACCESS || name == DEFAULT))
}
