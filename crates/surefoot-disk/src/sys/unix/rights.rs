//! Unix: permissions with their POSIX ACL, and how to narrow them when a part cannot be kept.

const OWNER: u16 = 0x01;
const USER: u16 = 0x02;
const OWNING_GROUP: u16 = 0x04;
const GROUP: u16 = 0x08;
const MASK: u16 = 0x10;
const OTHERS: u16 = 0x20;

/// Linux stores an ACL as this header and then eight bytes for each entry.
const HEADER: [u8; 4] = [2, 0, 0, 0];

/// Who may do what with a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rights {
    /// With an ACL, the group's bits are the ACL's mask.
    pub(super) mode: u32,
    /// Empty if there is no ACL.
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Entry {
    tag: u16,
    allowed: u32,
    id: [u8; 4],
}

impl Rights {
    pub(super) fn new(mode: u32) -> Rights {
        Rights { mode: mode & 0o7777, entries: Vec::new() }
    }

    /// Adds the stored form of an ACL. One that is not understood leaves only the owner's rights.
    pub(super) fn with_acl(self, stored: &[u8]) -> Rights {
        let Some((entries, [])) = stored.strip_prefix(&HEADER).map(<[u8]>::as_chunks::<8>) else {
            return self.within(0o7700);
        };
        let parse = |&[tag_low, tag_high, allowed, _, ref id @ ..]: &[u8; 8]| Entry {
            tag: u16::from_le_bytes([tag_low, tag_high]),
            allowed: u32::from(allowed & 7),
            id: *id,
        };
        Rights { entries: entries.iter().map(parse).collect(), ..self }
    }

    /// The same after a `chmod`.
    pub(super) fn with_mode(self, mode: u32) -> Rights {
        Rights { mode: mode & 0o7777, ..self }
    }

    pub(super) fn has_acl(&self) -> bool {
        !self.entries.is_empty()
    }

    /// The stored form of the ACL. It agrees with the mode, since setting it sets the mode too.
    pub(super) fn acl(&self) -> Vec<u8> {
        let mut stored = HEADER.to_vec();
        for &Entry { tag, allowed, id } in &self.entries {
            let allowed = match tag {
                OWNER => self.mode >> 6 & 7,
                MASK => self.mask(),
                OTHERS => self.mode & 7,
                _ => allowed,
            };
            stored.extend(tag.to_le_bytes().into_iter().chain([allowed as u8, 0]).chain(id));
        }
        stored
    }

    fn mask(&self) -> u32 {
        self.mode >> 3 & 7
    }

    /// What every entry with one of `tags` allows.
    fn least(&self, tags: &[u16]) -> u32 {
        let chosen = self.entries.iter().filter(|entry| tags.contains(&entry.tag));
        chosen.fold(7, |least, entry| least & entry.allowed & self.mask())
    }

    /// What the file's own group may do.
    fn group(&self) -> u32 {
        self.mask() & self.least(&[OWNING_GROUP])
    }

    /// The rights in which the file's group differs from everyone else.
    pub(super) fn group_difference(&self) -> u32 {
        let others = self.mode & 7;
        (self.group() ^ others) | (others & !self.least(&[GROUP]))
    }

    /// The same, without the mode bits that `allowed` lacks. An ACL is limited by its mask.
    pub(super) fn within(self, allowed: u32) -> Rights {
        let narrowed = Rights { mode: self.mode & allowed, ..self.clone() };
        // Linux ignores an ACL whose mask is empty, and so would ignore what it denies.
        if narrowed.mask() == 0 && self.mask() != 0 && self.has_acl() {
            return self.without_acl().within(allowed);
        }
        narrowed
    }

    /// A plain mode that gives nobody more. Those whom the ACL named join the group or the others.
    pub(super) fn without_acl(self) -> Rights {
        let group = self.group() & self.least(&[USER]);
        let others = self.mode & self.least(&[USER, GROUP]);
        Rights::new(self.mode & !0o077 | group << 3 | others)
    }

    /// Rights that give nobody more when the file belongs to another group, whose members may
    /// have `granted` in any case. The members of the old group join the others.
    pub(super) fn for_another_group(mut self, granted: u32) -> Rights {
        let group = self.group() & (self.mode & self.least(&[GROUP]) | granted);
        self.mode &= !0o007 | self.group();
        match self.entries.iter_mut().find(|entry| entry.tag == OWNING_GROUP) {
            Some(entry) => entry.allowed = group,
            None => self.mode = self.mode & !0o070 | group << 3,
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMED_USER: u8 = 1;
    const OLD_GROUP: u8 = 2;
    const NEW_GROUP: u8 = 4;
    const NAMED_GROUP: u8 = 8;

    /// The access check of POSIX.1e, for someone who is what the bits of `who` say.
    fn allowed(rights: &Rights, file_group: u8, who: u8) -> u32 {
        let granted = |tag: u16, bit: u8| {
            let entry = rights.entries.iter().find(|entry| entry.tag == tag && who & bit != 0);
            entry.map(|entry| entry.allowed & rights.mask())
        };
        let own = (who & file_group != 0).then(|| rights.group());
        let of_groups =
            [own, granted(GROUP, NAMED_GROUP)].into_iter().flatten().reduce(|a, b| a | b);
        granted(USER, NAMED_USER).or(of_groups).unwrap_or(rights.mode & 7)
    }

    #[test]
    fn no_way_of_narrowing_gives_anyone_more() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let mut old = Rights::new(random.u32(..0o1000));
            if random.bool() {
                let tags = [OWNER, USER, OWNING_GROUP, GROUP, MASK, OTHERS];
                old.entries =
                    tags.map(|tag| Entry { tag, allowed: random.u32(..8), id: [0; 4] }).into();
                old = Rights::new(old.mode).with_acl(&old.acl());
            }
            let moved = old.clone().for_another_group(0);
            for (new, group) in [
                (old.clone().without_acl(), OLD_GROUP),
                (old.clone().within(random.u32(..0o1000)), OLD_GROUP),
                (moved.clone().without_acl(), NEW_GROUP),
                (moved, NEW_GROUP),
            ] {
                for who in 0..16 {
                    let gained = allowed(&new, group, who) & !allowed(&old, OLD_GROUP, who);
                    assert_eq!(gained, 0, "{who} gains from {old:?} to {new:?}");
                }
            }
        }
    }

    #[test]
    fn what_everyone_had_is_kept() {
        for (old, new) in [(0o644, 0o644), (0o640, 0o600), (0o604, 0o600), (0o2775, 0o2755)] {
            assert_eq!(Rights::new(old).for_another_group(0).mode, new);
        }
    }
}
