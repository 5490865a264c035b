//! Which group, permissions and ACL a result must have. `access` asks only who can read it.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, chown};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use surefoot_file::{WriteOptions, back_up, gunzip, overwrite, update};
use surefoot_tree::{CopyDir, Merge, ReplaceTree, copy_dir, move_path};

use super::{Case, chmod, hand_over, put};
use crate::rig::acl::{Acl, has_acl};
use crate::rig::disk::Disk;
use crate::rig::format::Format::{self, Ext4, Tmpfs, Xfs};
use crate::rig::user::{CREW, GUEST, NAMED, ORDINARY, READERS, ROOT, STAFF, TEAM, USER, User};
use crate::scenarios::fixtures::gzipped;

const LOCAL: &[Format] = &[Ext4, Xfs];

pub(super) const CASES: &[Case] = &[
    ("overwrite a file whose group cannot be kept", LOCAL, foreign_group),
    ("overwrite a file whose group can be kept", LOCAL, |disk| {
        let path = &owned(&disk, "file", CREW, 0o660)?;
        ORDINARY.run(|| overwrite(path, "new"))??;
        require_access(path, (USER, CREW, 0o660))
    }),
    ("overwrite, back_up and move keep an ACL", LOCAL, acl_kept),
    ("overwrite privately drops an ACL", LOCAL, |disk| {
        let path = &owned(&disk, "file", USER, 0o644)?;
        Acl { mode: 0o644, user: NAMED, rights: 6 }.set(path)?;
        ORDINARY.run(|| WriteOptions::new().private(true).overwrite(path, "new"))??;
        require_readers(path, &[])
    }),
    ("merge inherits from the directory that each entry lands in", LOCAL, merge_inherits),
    ("copy_dir into a setgid directory", LOCAL, setgid_handed_down),
    ("gunzip an archive that few may read", LOCAL, guarded_archive),
    ("update a file that is renamed away", LOCAL, |disk| {
        renamed_away(&disk, |path| {
            Ok(update(path, |_| {
                Ok(fs::rename(path, path.with_extension("away")).map(|()| "new".into())?)
            })?)
        })
    }),
    ("replace in a tree, in a file that is renamed away", LOCAL, |disk| {
        renamed_away(&disk, |path| {
            let report = ReplaceTree::new(path.with_file_name("")).apply_fn(|path, _| {
                fs::rename(path, path.with_extension("away"))
                    .map_or(String::new(), |()| "new".into())
            });
            Ok(report?.into_result().map(drop)?)
        })
    }),
];

/// Makes a file that belongs to the ordinary user and to `group`.
fn owned(disk: &Disk, name: &str, group: u32, mode: u32) -> Result<std::path::PathBuf> {
    let path = disk.path.join(name);
    put(&disk.path, &[name])?;
    chown(&path, Some(USER), Some(group))?;
    chmod(&path, mode).map(|()| path)
}

/// Requires an owner, a group and a mode.
fn require_access(path: &Path, wanted: (u32, u32, u32)) -> Result<()> {
    let show = |(owner, group, mode): (u32, u32, u32)| format!("{owner}:{group} {mode:o}");
    let meta = fs::metadata(path)?;
    let found = (meta.uid(), meta.gid(), meta.mode() & 0o7777);
    ensure!(found == wanted, "{path:?} has {}, not {}", show(found), show(wanted));
    Ok(())
}

fn readers(path: &Path) -> Result<Vec<User>> {
    let tries = READERS.map(|user| user.run(|| File::open(path).ok().map(|_| user)));
    tries.into_iter().filter_map(Result::transpose).collect()
}

fn require_readers(path: &Path, wanted: &[User]) -> Result<()> {
    let found = readers(path)?;
    ensure!(found == wanted, "{path:?} can be read by {found:?}");
    Ok(())
}

fn foreign_group(disk: Disk) -> Result<()> {
    for (old, new) in
        [(0o640, 0o600), (0o664, 0o644), (0o644, 0o644), (0o2775, 0o755), (0o604, 0o600)]
    {
        let path = &owned(&disk, "file", STAFF, old)?;
        ORDINARY.run(|| overwrite(path, "new"))??;
        require_access(path, (USER, USER, new)).with_context(|| format!("from {old:o}"))?;
    }
    Ok(())
}

fn acl_kept(disk: Disk) -> Result<()> {
    let (path, other) = (&owned(&disk, "file", USER, 0o600)?, Disk::new(Tmpfs)?);
    Acl { mode: 0o600, user: NAMED, rights: 6 }.set(path)?;
    ORDINARY.run(|| overwrite(path, "new"))??;
    require_readers(path, &[NAMED])?;
    require_readers(&ORDINARY.run(|| back_up(path))??.keep(), &[NAMED])?;
    let moved = &other.path.join("moved");
    ORDINARY.run(|| move_path(path, moved))??;
    require_readers(moved, &[NAMED])
}

/// `to` has a default ACL. `to/team` has none, and is setgid.
fn merge_inherits(disk: Disk) -> Result<()> {
    for (number, user) in [ORDINARY, ROOT].into_iter().enumerate() {
        let dir = disk.path.join(number.to_string());
        put(&dir, &["from/top", "from/team/file", "from/team/sub/file", "to/team/old"])?;
        hand_over(&dir)?;
        let (from, to, team) = (dir.join("from"), dir.join("to"), dir.join("to/team"));
        chown(&team, None, Some(CREW))?;
        chmod(&team, 0o2775)?;
        Acl { mode: 0o755, user: GUEST, rights: 5 }.set_default(&to)?;
        user.run(|| CopyDir::new(&from).merge(Merge::Replace).to(&to))??;

        for (name, mode) in [("file", 0o644), ("sub", 0o2755), ("sub/file", 0o644)] {
            require_access(&team.join(name), (user.id, CREW, mode))?;
            ensure!(!has_acl(&team.join(name))?, "team/{name} has an ACL");
        }
        ensure!(has_acl(&to.join("top"))?, "top has not inherited the ACL");
    }
    Ok(())
}

fn setgid_handed_down(disk: Disk) -> Result<()> {
    put(&disk.path, &["from/sub/file"])?;
    hand_over(&disk.path.join("from"))?;
    for (user, group) in [(ORDINARY, CREW), (ROOT, TEAM)] {
        let (from, shared) = (disk.path.join("from"), disk.path.join(group.to_string()));
        fs::create_dir(&shared)?;
        chown(&shared, None, Some(group))?;
        chmod(&shared, 0o2775)?;
        user.run(|| copy_dir(&from, shared.join("copy")))??;
        for (name, mode) in [("copy", 0o2755), ("copy/sub", 0o2755), ("copy/sub/file", 0o644)] {
            require_access(&shared.join(name), (user.id, group, mode))?;
        }
    }
    Ok(())
}

fn guarded_archive(disk: Disk) -> Result<()> {
    let guards = [
        (STAFF, 0o640, None),
        (STAFF, 0o604, None),
        (USER, 0o600, Some(6)),
        (USER, 0o644, Some(0)),
    ];
    for (number, (group, mode, rights)) in guards.into_iter().enumerate() {
        let archive = &owned(&disk, &format!("{number}.gz"), group, mode)?;
        fs::write(archive, gzipped("secret"))?;
        if let Some(rights) = rights {
            Acl { mode, user: NAMED, rights }.set(archive)?;
        }
        let plain = &archive.with_extension("");
        ORDINARY.run(|| gunzip(archive, plain))??;
        let (could, mut gained) = (readers(archive)?, readers(plain)?);
        gained.retain(|reader| !could.contains(reader));
        ensure!(gained.is_empty(), "from {mode:o} and {rights:?}, it is open to {gained:?}");
    }
    Ok(())
}

/// `edit` renames the file away while it works on it, as root.
fn renamed_away(disk: &Disk, edit: fn(&Path) -> Result<()>) -> Result<()> {
    let path = &owned(disk, "dir/file", STAFF, 0o600)?;
    let outcome = edit(path);
    ensure!(fs::exists(path.with_extension("away"))?, "it was not renamed: {outcome:?}");
    if outcome.is_ok() || fs::exists(path)? {
        require_access(path, (USER, STAFF, 0o600))
    } else {
        Ok(())
    }
}
