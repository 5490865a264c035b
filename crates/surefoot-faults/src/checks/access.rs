//! Nobody gains access: who can open each file before a call, and who can afterwards.
//!
//! The kernel is the judge. Each of several users really tries to open each file by its path.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, chown};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::calls::KILL;
use crate::rig::acl::Acl;
use crate::rig::judge::{Breach, Tally, Verdict, require};
use crate::rig::run::{Ending, Launch};
use crate::rig::site::Site;
use crate::rig::state::{Body, ROOTS, is_hidden};
use crate::rig::trace::Call;
use crate::rig::user::{CREW, GUEST, IN_TEAM, NAMED, PEER, READERS, STAFF, TEAM, USER, User};
use crate::scenarios::{Scenario, Span};

/// A way to keep people out. Modes here are for directories; files lose the `x` bits.
#[derive(Clone, Copy)]
struct Guard {
    name: &'static str,
    /// It is put on the directories, and not on the files. The others are open to all.
    on_dirs: bool,
    owner: (u32, u32),
    /// For the group and others. The owner keeps what the scenario gives.
    mode: u32,
    /// What an ACL gives to [`NAMED`].
    rights: Option<u32>,
}

const PRIVATE: Guard =
    Guard { name: "private", on_dirs: false, owner: (USER, USER), mode: 0, rights: None };
const FOREIGN_GROUP: Guard = Guard {
    name: "a group that the writer is not in",
    owner: (USER, STAFF),
    mode: 0o050,
    ..PRIVATE
};
const GRANTING_ACL: Guard =
    Guard { name: "an ACL that admits one user", rights: Some(7), ..PRIVATE };
const DENYING_ACL: Guard =
    Guard { name: "an ACL that shuts one user out", mode: 0o055, rights: Some(0), ..PRIVATE };
const GUARDS: [Guard; 11] = [
    PRIVATE,
    FOREIGN_GROUP,
    GRANTING_ACL,
    DENYING_ACL,
    Guard { name: "the writer's own group", mode: 0o050, ..PRIVATE },
    Guard { name: "the writer's second group", owner: (USER, CREW), mode: 0o050, ..PRIVATE },
    Guard { name: "a group that is shut out", mode: 0o005, ..FOREIGN_GROUP },
    Guard { name: "another owner", owner: (60000, CREW), mode: 0o070, ..PRIVATE },
    Guard {
        name: "directories of a group that the writer is not in",
        on_dirs: true,
        ..FOREIGN_GROUP
    },
    Guard { name: "directories that admit one user", on_dirs: true, ..GRANTING_ACL },
    Guard { name: "directories that shut one user out", on_dirs: true, ..DENYING_ACL },
];

impl Guard {
    fn lets_group_read(&self) -> bool {
        self.mode & 0o040 != 0
    }
}

/// Those whom a shared directory is for.
const INVITED: [User; 2] = [IN_TEAM, GUEST];

/// What `dst` is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Destination {
    Plain,
    /// It is setgid to [`TEAM`], and its default ACL admits [`GUEST`].
    Shared,
    /// It refuses every ACL, as many filesystems do.
    WithoutAcls,
}

/// Each file that has content, staged ones included.
type Survey = BTreeMap<PathBuf, Seen>;

struct Seen {
    content: Vec<u8>,
    readers: BTreeSet<User>,
}

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    let has_dirs = scenario.old.0.values().any(|node| node.body == Body::Dir);
    // With nothing to guard, one guard is as good as another.
    let count = if scenario.old.0.is_empty() { 1 } else { GUARDS.len() };
    for guard in GUARDS.iter().take(count).filter(|guard| has_dirs || !guard.on_dirs) {
        let without_acls = guard.rights.map(|_| Destination::WithoutAcls);
        for destination in [Destination::Plain, Destination::Shared].into_iter().chain(without_acls)
        {
            let before = set_up(site, scenario, guard, destination)?;
            let mut launch = Launch::default();
            if destination == Destination::WithoutAcls {
                launch.faults.push("fsetxattr,lsetxattr,setxattr:error=EOPNOTSUPP".to_owned());
            }
            let ending = site.trace(scenario, &launch)?.ending;
            let worked =
                require(ending == Ending::Success, Breach::BadReport, || format!("{ending:?}"));
            let verdict = judge(scenario, guard, destination, &before, &survey(site)?);
            let name = format!("{}, with {}, {destination:?}", scenario.name, guard.name);
            tally.count(name, worked.and(verdict));
        }
    }
    Ok(())
}

/// Looks at what is staged before each rename, and around each change of permissions.
pub(super) fn when_killed(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    let sets_access =
        |call: &Call| ["chmod", "chown", "xattr"].iter().any(|it| call.name.contains(it));
    for guard in [&FOREIGN_GROUP, &GRANTING_ACL, &DENYING_ACL] {
        let before = set_up(site, scenario, guard, Destination::Shared)?;
        let rehearsal = site.trace(scenario, &Launch::default())?;
        let after = survey(site)?;
        let changes = rehearsal.changes();
        for call in
            changes.iter().filter(|call| (sets_access(call) || call.is_rename()) && !call.injected)
        {
            // What lies deeper is behind a staged directory, whose own changes are looked at.
            if call.paths.iter().all(|path| path.ancestors().skip(1).any(is_hidden)) {
                continue;
            }
            let again = || set_up(site, scenario, guard, Destination::Shared).map(drop);
            site.strike_after(again, scenario, &rehearsal, call, KILL)?;
            let name = format!("{}, with {}, killed at {call}", scenario.name, guard.name);
            tally.count(name, judge_staged(guard, &before, &survey(site)?, &after));
        }
    }
    Ok(())
}

fn set_up(
    site: &Site,
    scenario: &Scenario,
    guard: &Guard,
    destination: Destination,
) -> Result<Survey> {
    site.reset(&scenario.old)?;
    let open = Guard { mode: 0o055, ..PRIVATE };
    for (path, node) in &scenario.old.0 {
        let (path, is_dir) = (&site.dir().join(path), node.body == Body::Dir);
        if matches!(node.body, Body::File(_) | Body::Dir) {
            let guard = if is_dir == guard.on_dirs { guard } else { &open };
            let bits = if is_dir { 0o777 } else { 0o666 };
            let mode = node.mode & 0o700 | guard.mode & bits;
            chown(path, Some(guard.owner.0), Some(guard.owner.1))?;
            fs::set_permissions(path, Permissions::from_mode(mode))?;
            if let Some(rights) = guard.rights {
                Acl { mode, user: NAMED, rights: rights & bits }.set(path)?;
            }
        }
    }
    if destination == Destination::Shared {
        let dst = &site.dir().join("dst");
        chown(dst, None, Some(TEAM))?;
        fs::set_permissions(dst, Permissions::from_mode(0o2755))?;
        Acl { mode: 0o755, user: GUEST, rights: 5 }.set_default(dst)?;
    }
    survey(site)
}

fn survey(site: &Site) -> Result<Survey> {
    let (mut survey, mut pending) = (Survey::new(), Vec::from(ROOTS.map(PathBuf::from)));
    let top = site.dir();
    while let Some(dir) = pending.pop() {
        for entry in fs::read_dir(top.join(&dir))? {
            let entry = entry?;
            let (path, meta) = (dir.join(entry.file_name()), entry.metadata()?);
            if meta.is_dir() {
                pending.push(path);
            } else if meta.is_file() && meta.len() > 0 {
                survey.insert(
                    path,
                    Seen { content: fs::read(entry.path())?, readers: BTreeSet::new() },
                );
            }
        }
    }
    for reader in READERS {
        reader.run(|| {
            for (path, seen) in &mut survey {
                seen.readers.extend(File::open(top.join(path)).ok().map(|_| reader));
            }
        })?;
    }
    Ok(survey)
}

/// A reader of a file must have been able to read the same content, or the file that it replaces.
///
/// The caller asks for more in two ways: by making a new file with a mode that allows it, and by
/// copying into a shared directory what a group could read.
fn judge(
    scenario: &Scenario,
    guard: &Guard,
    destination: Destination,
    before: &Survey,
    after: &Survey,
) -> Verdict {
    after.iter().try_for_each(|(path, seen)| {
        let is_entry = scenario.span != Span::Whole || path.components().count() == 2;
        // In a tree that is replaced whole, the old directory guards the new files.
        let is_replaced = |old: &Path| match is_entry {
            true => old == path,
            false => guard.on_dirs && old.starts_with(top_of(path)),
        };
        let replaced: Vec<_> = before.iter().filter(|(old, _)| is_replaced(old)).collect();
        let sources: Vec<_> =
            before.iter().filter(|(_, old)| old.content == seen.content).collect();
        let is_copy =
            sources.iter().any(|(source, _)| *source != path && after.contains_key(*source))
                && !path.to_string_lossy().contains('~');
        // A merge lands in the old directory, which is not shared.
        let merged = scenario.span == Span::EachEntry && scenario.old.0.contains_key(&top_of(path));
        let is_shared = destination == Destination::Shared && path.starts_with("dst") && !merged;
        let is_asked_for = |reader: &User| {
            let is_invited = is_shared && INVITED.contains(reader);
            if !sources.is_empty() || !replaced.is_empty() {
                return is_copy && is_invited && guard.lets_group_read();
            }
            let mode = scenario.new.0.get(path).map_or(0, |node| node.mode);
            let is_in_group = if is_shared { is_invited } else { *reader == PEER };
            mode & 0o004 != 0 || (mode & 0o040 != 0 && is_in_group)
        };
        let origins = sources.iter().chain(&replaced).map(|(_, old)| *old);
        require_no_gain(path, seen, origins, is_asked_for)
    })
}

fn top_of(path: &Path) -> PathBuf {
    path.components().take(2).collect()
}

/// What is staged may be read only by those who can read it before or after the call, or, if it is
/// a copy, by those whom the shared directory invites.
fn judge_staged(guard: &Guard, before: &Survey, found: &Survey, after: &Survey) -> Verdict {
    let mut staged = found.iter().filter(|(path, _)| path.ancestors().any(is_hidden));
    staged.try_for_each(|(path, seen)| {
        let known = before.values().chain(after.values());
        let mut origins = known.filter(|known| known.content.starts_with(&seen.content)).peekable();
        let is_copy = before.iter().any(|(source, old)| {
            old.content == seen.content && !source.starts_with("dst") && after.contains_key(source)
        });
        match origins.peek() {
            Some(_) => require_no_gain(path, seen, origins, |reader| {
                is_copy && guard.lets_group_read() && INVITED.contains(reader)
            }),
            None => Ok(()),
        }
    })
}

fn require_no_gain<'a>(
    path: &Path,
    seen: &Seen,
    origins: impl Iterator<Item = &'a Seen>,
    is_asked_for: impl Fn(&User) -> bool,
) -> Verdict {
    let could: BTreeSet<User> = origins.flat_map(|origin| &origin.readers).copied().collect();
    let gained = seen.readers.difference(&could).filter(|reader| !is_asked_for(reader));
    let names: Vec<&str> = gained.map(|reader| reader.name).collect();
    require(names.is_empty(), Breach::Exposure, || {
        format!("{path:?} is now open to {}", names.join(", "))
    })
}
