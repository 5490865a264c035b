//! Windows: reading and setting who owns a file and who may use it.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::io::AsRawHandle;
use std::ptr;

use windows_sys::Win32::Foundation::{ERROR_INSUFFICIENT_BUFFER, HANDLE};
use windows_sys::Win32::Security::{
    ACL_REVISION, CONTAINER_INHERIT_ACE, CopySid, DACL_SECURITY_INFORMATION,
    GROUP_SECURITY_INFORMATION, GetKernelObjectSecurity, GetTokenInformation, INHERITED_ACE,
    OBJECT_INHERIT_ACE, OWNER_SECURITY_INFORMATION, SE_DACL_AUTO_INHERIT_REQ,
    SE_DACL_AUTO_INHERITED, SE_DACL_PRESENT, SE_DACL_PROTECTED, SE_SELF_RELATIVE,
    SetKernelObjectSecurity, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ALL_ACCESS, READ_CONTROL, WRITE_DAC, WRITE_OWNER,
};

use super::filesystem::{Filesystem, is_one_of, is_unsupported};
use super::nt::{Open, checked};
use crate::choices::Links;

const OWNERS: u32 = OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION;

/// An owner, a group and a DACL, as a self-relative security descriptor (MS-DTYP, 2.4.6).
///
/// Every part of one is made of whole 32-bit words, and the system wants it aligned so.
#[derive(Clone, Debug, Hash)]
pub(super) struct Acl(Vec<u32>);

impl Acl {
    /// Gives the caller every right and nobody else any. A directory hands that down.
    pub(super) fn private(is_dir: bool) -> io::Result<Acl> {
        let user = current_user()?;
        let control = u32::from(SE_SELF_RELATIVE | SE_DACL_PRESENT | SE_DACL_PROTECTED);
        let flags = if is_dir { OBJECT_INHERIT_ACE | CONTAINER_INHERIT_ACE } else { 0 };
        let entry_len = 8 + size_of_val(&*user) as u32;
        // The revision and the control bits, then where the owner, group, SACL and DACL start.
        let header = [1 | control << 16, 0, 0, 0, 20];
        let list = [ACL_REVISION | (8 + entry_len) << 16, 1];
        // Type zero allows access.
        let entry = [flags << 8 | entry_len << 16, FILE_ALL_ACCESS];
        Ok(Acl([&header[..], &list, &entry, &user].concat()))
    }

    /// That of `file`, unless its filesystem has no ACLs.
    pub(super) fn of(file: &File) -> io::Result<Option<Acl>> {
        if !Filesystem::of(file).has_acls() {
            return Ok(None);
        }
        let acl = match Acl::read(file) {
            // The handle was not opened with the right to ask.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Acl::read(&Open::existing(READ_CONTROL, Links::Keep).again(file)?)
            }
            read => read,
        };
        acl.map(Some).or_else(|error| if is_unsupported(&error) { Ok(None) } else { Err(error) })
    }

    #[expect(unsafe_code, reason = "std has no ACLs")]
    fn read(file: &File) -> io::Result<Acl> {
        let (parts, mut len) = (OWNERS | DACL_SECURITY_INFORMATION, 512_u32);
        loop {
            let mut words = vec![0_u32; len.div_ceil(4) as usize];
            let (buffer, room) = (words.as_mut_ptr().cast(), len);
            // SAFETY: the buffer has room for `room` bytes.
            match checked(unsafe {
                GetKernelObjectSecurity(file.as_raw_handle(), parts, buffer, room, &mut len)
            }) {
                Err(error) if is_one_of(&error, &[ERROR_INSUFFICIENT_BUFFER]) && len > room => {}
                read => return read.map(|()| Acl(words)),
            }
        }
    }

    pub(super) fn descriptor(&self) -> &[u32] {
        &self.0
    }

    fn has(&self, control: u16) -> bool {
        self.0[0] >> 16 & u32::from(control) != 0
    }

    /// The entries of the DACL, or `None` if there is no DACL and so no limit.
    fn entries(&self) -> Option<Vec<&[u32]>> {
        let list = self.0.get(self.0[4] as usize / 4..).filter(|_| self.0[4] != 0)?;
        let ([_, count], mut rest) = list.split_first_chunk()?;
        let next = |_| {
            let entry;
            (entry, rest) = rest.split_at_checked((rest.first()? >> 16) as usize / 4)?;
            Some(entry)
        };
        (0..count & 0xFFFF).map(next).collect()
    }

    /// What two ACLs with the same effect have in common.
    fn rules(&self) -> (bool, Option<Vec<&[u32]>>) {
        (self.has(SE_DACL_PROTECTED), self.entries())
    }

    /// Whether all of it came from a directory, so that nobody chose it for this very file.
    pub(super) fn is_inherited(&self) -> bool {
        let is_inherited =
            |entry: &&[u32]| entry.first().is_some_and(|head| head >> 8 & INHERITED_ACE != 0);
        !self.has(SE_DACL_PROTECTED) && self.entries().iter().flatten().all(is_inherited)
    }

    /// Gives `file` exactly this DACL, and the owner and the group where that is permitted.
    pub(super) fn give(&self, file: &File) -> io::Result<()> {
        let Some(present) = Acl::of(file)? else { return Ok(()) };
        // Opened first, since the new DACL may not let the caller do this.
        let for_owner = Open::existing(WRITE_OWNER, Links::Keep).again(file);
        if present.rules() != self.rules() {
            let opened = Open::existing(WRITE_DAC, Links::Keep).again(file).map_err(Into::into);
            match opened.and_then(|file| self.write(&file, DACL_SECURITY_INFORMATION)) {
                // A network share can let its users change files and not ACLs.
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    if !self.is_inherited() {
                        let why = "its ACL cannot be set without the right to change permissions";
                        return Err(io::Error::new(error.kind(), why));
                    }
                }
                Err(error) if is_unsupported(&error) => {}
                written => written?,
            }
        }
        if let (Ok(file), true) = (for_owner, self.0[1] != 0) {
            // Giving a file away takes a privilege. Without it the caller stays the owner.
            let _ = self.write(&file, OWNERS);
        }
        Ok(())
    }

    /// Unlike `SetSecurityInfo`, this adds nothing from the directory and changes nothing below.
    #[expect(unsafe_code, reason = "std has no ACLs")]
    fn write(&self, file: &File, parts: u32) -> io::Result<()> {
        let mut words = self.0.clone();
        if self.has(SE_DACL_AUTO_INHERITED) {
            // Otherwise the system clears that bit.
            words[0] |= u32::from(SE_DACL_AUTO_INHERIT_REQ) << 16;
        }
        let descriptor = words.as_mut_ptr().cast();
        // SAFETY: the descriptor is whole, since the system or `private` made it.
        checked(unsafe { SetKernelObjectSecurity(file.as_raw_handle(), parts, descriptor) })
    }
}

/// The SID of the user that this thread acts for.
#[expect(unsafe_code, reason = "std has no user ids on Windows")]
fn current_user() -> io::Result<Vec<u32>> {
    /// What `GetCurrentThreadEffectiveToken` returns. It is an inline function of the SDK.
    const TOKEN: HANDLE = ptr::without_provenance_mut(-6_isize as usize);
    let (mut answer, mut sid) = ([0_u64; 16], [0_u32; 17]);
    let (buffer, room) = (answer.as_mut_ptr(), size_of_val(&answer) as u32);
    // SAFETY: both buffers are aligned, and have room for the longest SID. The first call leaves
    // a `TOKEN_USER` that points into `answer`.
    unsafe {
        checked(GetTokenInformation(TOKEN, TokenUser, buffer.cast(), room, &mut 0))?;
        let user = (*buffer.cast::<TOKEN_USER>()).User.Sid;
        checked(CopySid(size_of_val(&sid) as u32, sid.as_mut_ptr().cast(), user))?;
    }
    // Its second byte counts the words after the first two.
    Ok(sid[..2 + (sid[0] >> 8 & 0xF) as usize].to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unprotected_list_of_inherited_entries_is_inherited() {
        let mut acl = Acl::private(false).unwrap();
        assert_eq!(acl.entries().unwrap().len(), 1);
        acl.0[7] |= INHERITED_ACE << 8;
        assert!(!acl.is_inherited());
        acl.0[0] &= !(u32::from(SE_DACL_PROTECTED) << 16);
        assert!(acl.is_inherited());
        acl.0[7] &= !(INHERITED_ACE << 8);
        assert!(!acl.is_inherited());
    }
}
