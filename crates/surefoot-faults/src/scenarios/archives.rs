//! The writers of surefoot-archive.

use std::io::Write;

use anyhow::Result;
use rawzip::ZipArchiveWriter;
use rawzip::time::UtcDateTime;
use surefoot_archive::{Unpack, unpack};
use tar::{EntryType, Header};

use super::fixtures::*;
use super::{NESTED, NO_RENAME_FLAGS, Scenario, TARGET, done};
use crate::rig::ability::LONG_AGO;
use crate::rig::state::{Node, State};

const ARCHIVE: &str = "src/archive";
const MANY: [&str; 9] = ["a", "b", "c", "d", "e", "f", "sub/1", "sub/2", "sub/3"];

/// An entry's type, name and mode, and its content or what it links to.
pub(crate) type Member<'a> = (EntryType, &'a str, u32, &'a str);

pub(crate) fn tar(members: &[Member<'_>]) -> Vec<u8> {
    let build = || -> Result<Vec<u8>> {
        let mut archive = tar::Builder::new(Vec::new());
        for &(kind, name, mode, text) in members {
            let mut header = Header::new_gnu();
            header.set_entry_type(kind);
            header.set_mode(mode);
            header.set_mtime(LONG_AGO as u64);
            header.set_size(if kind.is_file() { text.len() as u64 } else { 0 });
            match kind {
                EntryType::Link | EntryType::Symlink => {
                    archive.append_link(&mut header, name, text)?;
                }
                _ => archive.append_data(&mut header, name, text.as_bytes())?,
            }
        }
        Ok(archive.into_inner()?)
    };
    build().expect("memory does not fail")
}

/// Files that hold their own names.
fn zip(names: &[&str]) -> Vec<u8> {
    let build = || -> Result<Vec<u8>> {
        let mut archive = ZipArchiveWriter::new(Vec::new());
        for &name in names {
            let file = archive.new_file(name).last_modified(UtcDateTime::from_unix(LONG_AGO));
            let (mut entry, config) = file.unix_permissions(0o100_640).start()?;
            let mut writer = config.wrap(&mut entry);
            writer.write_all(name.as_bytes())?;
            let (_, descriptor) = writer.finish()?;
            entry.finish(descriptor)?;
        }
        Ok(archive.finish()?)
    };
    build().expect("memory does not fail")
}

pub(super) fn all() -> Vec<Scenario> {
    [tars(), zips()].concat()
}

fn holding(archive: Vec<u8>) -> State {
    empty().with(ARCHIVE, file(archive, 0o644))
}

fn tars() -> Vec<Scenario> {
    let source = &holding(tar(&[
        (EntryType::Regular, "loose", 0o600, "twin"),
        // It comes early, so that the first reading of the archive writes no file in vain.
        (EntryType::Link, "top/twin", 0o600, "loose"),
        (EntryType::Regular, "top/file", 0o600, "repeated"),
        (EntryType::Regular, "top/file", 0o644, &new_text()),
        (EntryType::Symlink, "top/link", 0o777, "file"),
        (EntryType::Directory, "top/read-only", 0o555, ""),
        (EntryType::Link, "top/read-only/twin", 0o600, "loose"),
    ]));
    let twin = Node { shared: true, ..file("twin", 0o600) };
    let tree = tiny_tree("").with("file", file(new_text(), 0o644));
    let tree = tree.with("link", link("file")).with("read-only", dir(0o555));
    let tree = &tree.with("twin", twin.clone()).with("read-only/twin", twin);
    let fresh = &source.clone().with_tree(TARGET, &tree.clone().with("", dir(0o755)));
    let old = &source.clone().with_tree(TARGET, &tiny_tree("theirs"));
    let new = &source.clone().with_tree(TARGET, tree);
    fn stripped() -> Unpack {
        Unpack::new(ARCHIVE).strip_components(1)
    }
    let replacing = || done(stripped().replace(true).to(TARGET));
    vec![
        Scenario::new("unpack, a tar", source, fresh, || done(stripped().to(TARGET))),
        Scenario::new("unpack, over a tree", old, new, replacing)
            .undurably(|| done(stripped().replace(true).durable(false).to(TARGET))),
        Scenario::new("unpack, over a tree, with no swap", old, new, replacing)
            .lacking(NO_RENAME_FLAGS),
    ]
}

fn zips() -> Vec<Scenario> {
    let source = &holding(zip(&MANY));
    let dirs = empty().with("", dir(0o755)).with("sub", dir(0o755));
    let tree = &MANY.iter().fold(dirs, |tree, name| tree.with(name, file(*name, 0o640)));
    let [new, nested] = [TARGET, NESTED].map(|path| source.clone().with_tree(path, tree));
    vec![
        Scenario::new("unpack, a large zip", source, &new, || done(unpack(ARCHIVE, TARGET)))
            .calling("syncfs")
            .threaded(),
        Scenario::new("unpack, a zip from a reader, parents", source, &nested, || {
            done(Unpack::from_reader(&zip(&MANY)[..]).create_parents(true).to(NESTED))
        })
        .making_parents(0o755),
    ]
}
