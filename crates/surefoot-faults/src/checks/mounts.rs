//! Targets and trees that have something mounted on them, all within a scratch filesystem.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::Result;
use rustix::mount::{UnmountFlags, mount_bind, unmount};
use surefoot_file::{CopyFile, WriteOptions};
use surefoot_tree::remove_all;

use crate::rig::disk::{Disk, Format};
use crate::rig::judge::{Breach, Tally, require};
use crate::rig::namespace::mount_tmpfs;

pub(super) fn check(tally: &mut Tally) -> Result<()> {
    bound_file(tally)?;
    removal(tally)
}

/// No rename can replace a file that is a mount point, as a container's `/etc/hosts` is.
fn bound_file(tally: &mut Tally) -> Result<()> {
    type Write = fn(&Path, bool) -> surefoot_file::Result<()>;
    let writers: [(&str, Write); 3] = [
        ("overwrite", |to, in_place| WriteOptions::new().in_place(in_place).overwrite(to, "new")),
        ("update", |to, in_place| {
            WriteOptions::new().in_place(in_place).update(to, |_| Ok("new".into()))
        }),
        ("copy_file", |to, in_place| {
            CopyFile::new(to.with_file_name("source")).in_place(in_place).to(to).map(drop)
        }),
    ];
    for (name, write) in writers {
        let disk = Disk::new(Format::Tmpfs)?;
        let [real, target, source] = ["real", "target", "source"].map(|name| disk.path.join(name));
        for (path, text) in [(&real, "older"), (&target, "covered"), (&source, "new")] {
            fs::write(path, text)?;
        }
        mount_bind(&real, &target)?;

        let refusal = write(&target, false);
        let holds = refusal.as_ref().is_err_and(|error| error.to_string().contains("`in_place`"))
            && fs::read(&real)? == b"older"
            && fs::read_dir(&disk.path)?.count() == 3;
        let verdict = require(holds, Breach::BadReport, || format!("{refusal:?}"));
        tally.count(format_args!("{name} of a bind mount"), verdict);

        let outcome = write(&target, true);
        let holds = outcome.is_ok() && fs::read(&real)? == b"new";
        let verdict = require(holds, Breach::Stuck, || format!("{outcome:?}"));
        tally.count(format_args!("{name} of a bind mount, in place"), verdict);
    }
    Ok(())
}

/// `remove_all` must leave a mounted filesystem alone, and remove everything around it.
fn removal(tally: &mut Tally) -> Result<()> {
    let disk = Disk::new(Format::Tmpfs)?;
    let [tree, point, elsewhere] = ["tree", "tree/m", "elsewhere"].map(|name| disk.path.join(name));
    fs::create_dir_all(&point)?;
    fs::create_dir(&elsewhere)?;
    // A bind mount has the device number of its surroundings.
    let mounts: [(&str, &dyn Fn() -> Result<()>); 2] = [
        ("a tmpfs", &|| mount_tmpfs(&point)),
        ("a bind mount", &|| Ok(mount_bind(&elsewhere, &point)?)),
    ];
    for (kind, mount) in mounts {
        mount()?;
        for (what, path, left) in [("the root of", &point, 3), ("a tree around", &tree, 1)] {
            for file in ["a", "m/precious", "z"] {
                fs::write(tree.join(file), "")?;
            }
            let outcome = remove_all(path);
            let refused = outcome.as_ref().is_err_and(|error| {
                error.kind() == ErrorKind::ResourceBusy && error.path() == Some(&point)
            });
            let holds = refused
                && fs::exists(point.join("precious"))?
                && fs::read_dir(&tree)?.count() == left;
            let verdict = require(holds, Breach::Mixture, || format!("{outcome:?}"));
            tally.count(format_args!("remove_all of {what} {kind}"), verdict);
        }
        unmount(&point, UnmountFlags::empty())?;
    }
    Ok(())
}
