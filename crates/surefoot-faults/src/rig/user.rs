//! Users and groups, which need no entry in `/etc/passwd`.

use std::thread;

use anyhow::{Result, anyhow};
use rustix::thread::{Gid, Uid, set_thread_gid, set_thread_groups, set_thread_uid};

/// The ordinary user and group that own everything.
pub(crate) const USER: u32 = 65534;
/// A second group that the ordinary user is in.
pub(crate) const CREW: u32 = 61001;
/// Groups that the ordinary user is not in.
pub(crate) const STAFF: u32 = 61002;
pub(crate) const TEAM: u32 = 61003;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct User {
    pub(crate) name: &'static str,
    pub(crate) id: u32,
    pub(crate) group: u32,
}

pub(crate) const ROOT: User = User { name: "root", id: 0, group: 0 };
pub(crate) const ORDINARY: User = User { name: "an ordinary user", id: USER, group: USER };

/// Those who only try to read.
pub(crate) const PEER: User = User { name: "the writer's group", id: 60001, group: USER };
pub(crate) const IN_STAFF: User = User { name: "the file's group", id: 60002, group: STAFF };
pub(crate) const IN_TEAM: User = User { name: "the directory's group", id: 60003, group: TEAM };
pub(crate) const NAMED: User = User { name: "the user in the ACL", id: 60004, group: 60004 };
pub(crate) const GUEST: User =
    User { name: "the user in the default ACL", id: 60005, group: 60005 };
pub(crate) const READERS: [User; 8] = [
    PEER,
    IN_STAFF,
    IN_TEAM,
    NAMED,
    GUEST,
    User { name: "the writer's second group", id: 60006, group: CREW },
    User { name: "root's group", id: 60007, group: 0 },
    User { name: "a stranger", id: 60008, group: 60008 },
];

impl User {
    /// Turns this thread, and the threads that it starts, into the user for good.
    pub(crate) fn assume(self) -> Result<()> {
        let crew = [Gid::from_raw(CREW)];
        set_thread_groups(if self == ORDINARY { &crew } else { &[] })?;
        set_thread_gid(Gid::from_raw(self.group))?;
        Ok(set_thread_uid(Uid::from_raw(self.id))?)
    }

    /// Runs `work` as the user, on a thread of its own.
    pub(crate) fn run<T: Send>(self, work: impl FnOnce() -> T + Send) -> Result<T> {
        let done = thread::scope(|scope| scope.spawn(|| self.assume().map(|()| work())).join());
        done.map_err(|_| anyhow!("it panicked"))?
    }
}
