//! Editing the files that the search found. Each is read again, under its lock.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::sync::Arc;

use surefoot_disk::{Access, Durability, Target, Wait, WriteRules};
use surefoot_io::internal::Context;

use super::batch::{Batches, stage};
use super::buffer::Buffer;
use super::job::Job;
use super::names::{self, Name, Stamp};
use crate::{Error, Result, sys};

pub(super) fn edit_all(job: &Job<'_>, found: Vec<Name>) {
    let groups = names::group(found);
    if groups.len() > 1 && job.options.durability == Durability::Synced && !job.options.dry_run {
        Batches::scope(&job.log, groups.len(), |batches| Editor { job, batches }.run(&groups));
    } else {
        Editor { job, batches: None }.run(&groups);
    }
}

/// A file whose name now leads to its new content.
struct Replaced {
    old: Stamp,
    lock: Target,
}

#[derive(Clone, Copy)]
struct Editor<'s, 'a> {
    job: &'s Job<'s>,
    batches: Option<&'s Batches<'a>>,
}

impl<'a> Editor<'_, 'a> {
    fn run(self, groups: &'a [Vec<Name>]) {
        self.job.share(groups, |group, buffer| {
            match &**group {
                [name] => drop(self.edit(name, self.batches, buffer)),
                _ => self.edit_group(group, buffer),
            }
            self.job.advance(group.iter().map(|name| name.stamp.len).sum());
        });
    }

    /// Edits each of the files that these names lead to, once.
    fn edit_group(self, group: &'a [Name], buffer: &mut Buffer) {
        let mut made = HashSet::new();
        let mut left = names::without_aliases(group);
        while !left.is_empty() {
            left.sort_unstable_by_key(|&name| &name.path);
            let first = left.remove(0);
            let now = Stamp::at(&first.path).ok();
            // It is another way to a file that is done, as through a bind mount.
            if now.is_some_and(|now| now != first.stamp && made.contains(&now)) {
                continue;
            }
            let is_same = |other: &mut &Name| now == Some(first.stamp) && first.is_same_file(other);
            let mut same: Vec<&Name> = left.extract_if(.., is_same).collect();
            match self.edit(first, None, buffer) {
                // The lock stays on the old file until none of its names is left.
                Some(Replaced { old, lock: _lock }) => {
                    made.extend(Stamp::at(&first.path));
                    same.retain(|other| old != other.stamp || !self.relink(other, first));
                }
                None if first.is_current() => same.clear(),
                None => {}
            }
            left.append(&mut same);
        }
    }

    /// Points `other` at the new file, and returns whether that has dealt with it.
    fn relink(self, other: &Name, edited: &Name) -> bool {
        if !other.has_hard_links || !other.is_current() {
            return false;
        }
        match names::relink(&other.path, &edited.path, self.job.options.durability) {
            // Across two filesystems or snapshots, it needs an edit of its own.
            Err(error) if error.kind() == ErrorKind::CrossesDevices => return false,
            Err(cause) => {
                let error = Error::at("relink", &other.path, cause);
                self.job.log.failed_for(edited.path.clone(), error);
            }
            Ok(()) => {}
        }
        true
    }

    /// Edits one file and logs the outcome. An edit in a batch has replaced nothing yet.
    fn edit(
        self,
        name: &'a Name,
        batches: Option<&Batches<'a>>,
        buffer: &mut Buffer,
    ) -> Option<Replaced> {
        self.try_edit(name, batches, buffer).unwrap_or_else(|error| {
            self.job.log.failed(error);
            None
        })
    }

    fn try_edit(
        self,
        name: &'a Name,
        batches: Option<&Batches<'a>>,
        buffer: &mut Buffer,
    ) -> Result<Option<Replaced>> {
        let (Job { options, change, log, .. }, path) = (self.job, &*name.path);
        let (target, file) = self.open(name).at("replace in", path)?;
        let stamp = file.metadata().and_then(|it| Stamp::of(&file, &it)).at("replace in", path)?;
        let old = buffer.text(&file, stamp.len, options.max_size);
        // On Windows, an open file cannot always be replaced.
        drop(file);
        let Some(old) = old.at("replace in", path)? else { return Ok(None) };
        let (new, count) = change.apply(path, old, options.max_size)?;
        let Some(mut target) = target.filter(|_| *new != *old) else {
            if count > 0 {
                log.changed(name, count);
            }
            return Ok(None);
        };
        // Elsewhere each file needs a sync of its own, and a batch would only hold locks for longer.
        let dir = target.place().map(|place| Arc::clone(&place.dir));
        if let Some((batches, dir)) =
            batches.zip(dir).filter(|(_, dir)| dir.filesystem().honours_syncfs())
        {
            return batches.add(name, target, &dir, &new, count).map(|()| None);
        }
        let staged = stage(&mut target, &new)?;
        target.commit(staged)?;
        log.changed(name, count);
        Ok(Some(Replaced { old: stamp, lock: target }))
    }

    /// Opens the file, and except in a dry run, locks it.
    fn open(self, name: &Name) -> io::Result<(Option<Target>, File)> {
        let options = &self.job.options;
        if options.dry_run {
            return Ok((None, sys::open_regular(&name.path, true)?.ok_or(ErrorKind::NotFound)?.0));
        }
        let open = |wait: Wait<'_>| -> io::Result<(Option<Target>, File)> {
            let mut rules = WriteRules::default();
            rules.durability = options.durability;
            let mut target = Target::locate(&name.path, rules)?;
            let file = target.open_in_turn(Access::Read, options.locking, wait)?;
            Ok((Some(target), file))
        };
        if let Some(batches) = self.batches {
            match open(Wait::Never) {
                // Whoever has the lock may be waiting for one that a batch holds.
                Err(error) if error.kind() == ErrorKind::WouldBlock => batches.hurry(),
                opened => return opened,
            }
        }
        open(self.job.cancel.map_or(Wait::Forever, Wait::Until))
    }
}
