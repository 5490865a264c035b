//! Windows: making a file or a directory that has its ACL and its encryption from the start.
//!
//! The permission bits of a mode are ignored here. Three bits above them say what Windows needs.

use std::ffi::OsStr;
use std::fs::File;
use std::io;

use windows_sys::Wdk::Storage::FileSystem::{
    FILE_CREATE, FILE_DIRECTORY_FILE, FILE_NON_DIRECTORY_FILE, FILE_OPEN_IF,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ATTRIBUTE_ENCRYPTED, FILE_GENERIC_READ, FILE_GENERIC_WRITE, FILE_LIST_DIRECTORY,
    FILE_SHARE_READ, FILE_WRITE_DATA, WRITE_DAC,
};

use super::acl::Acl;
use super::dir::Dir;
use super::nt::{Open, Refusal};
use crate::choices::Links;

/// Only the caller gets access.
pub(super) const PRIVATE: u32 = 1 << 31;
/// The same, unless the caller could not change that ACL afterwards.
pub(super) const PRIVATE_FOR_NOW: u32 = 1 << 30;
/// It is encrypted with EFS, if the volume has that.
pub(super) const ENCRYPTED: u32 = 1 << 29;

/// Narrows a mode so that what is created with it has an ACL for the caller alone.
pub fn private_mode(mode: u32) -> u32 {
    mode & (0o700 | ENCRYPTED) | PRIVATE
}

/// Gives an existing file the ACL that a new one would get from `mode`, if that is a private one.
pub fn narrow_acl(file: &File, mode: u32) -> io::Result<()> {
    if mode & (PRIVATE | PRIVATE_FOR_NOW) == 0 { Ok(()) } else { make_private(file) }
}

/// Takes away the access of everyone but the caller.
pub fn make_private(file: &File) -> io::Result<()> {
    Acl::private(file.metadata()?.is_dir())?.give(file)
}

impl Dir {
    /// Makes and opens a file, unless the name is taken.
    pub fn create_file(&self, name: &OsStr, mode: u32) -> io::Result<File> {
        let open = Open::existing(FILE_GENERIC_READ | FILE_GENERIC_WRITE, Links::Keep);
        let options = open.options | FILE_NON_DIRECTORY_FILE;
        self.create(name, mode, Open { disposition: FILE_CREATE, options, ..open })
            .map_err(|error| self.or_taken(name, error))
    }

    /// Makes a directory, unless the name is taken.
    pub fn create_dir(&self, name: &OsStr, mode: u32) -> io::Result<()> {
        let open = Open::existing(FILE_LIST_DIRECTORY, Links::Keep);
        let options = open.options | FILE_DIRECTORY_FILE;
        self.create(name, mode, Open { disposition: FILE_CREATE, options, ..open }).map(drop)
    }

    pub(super) fn open_to_append(&self, name: &OsStr, mode: u32) -> io::Result<File> {
        let open = Open::existing(FILE_GENERIC_WRITE & !FILE_WRITE_DATA, Links::Follow);
        let options = FILE_NON_DIRECTORY_FILE;
        self.create(name, mode, Open { disposition: FILE_OPEN_IF, options, ..open })
    }

    fn create(&self, name: &OsStr, mode: u32, mut open: Open<'_>) -> io::Result<File> {
        if mode & ENCRYPTED != 0 && self.filesystem().encrypts() {
            open.attributes |= FILE_ATTRIBUTE_ENCRYPTED;
        }
        if mode & (PRIVATE | PRIVATE_FOR_NOW) == 0 {
            return Ok(self.open_entry(name, open)?);
        }
        let acl = Acl::private(open.options & FILE_DIRECTORY_FILE != 0)?;
        let private = Open { descriptor: Some(acl.descriptor()), ..open };
        if mode & PRIVATE != 0 {
            return Ok(self.open_entry(name, private)?);
        }
        Ok(match self.open_entry(name, Open { access: open.access | WRITE_DAC, ..private }) {
            // It would stay private for good. So it inherits, and keeps readers out while open.
            Err(Refusal::DENIED) => {
                self.open_entry(name, Open { share: open.share & !FILE_SHARE_READ, ..open })
            }
            created => created,
        }?)
    }
}
