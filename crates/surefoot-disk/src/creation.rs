//! Taking turns at creating a file, which has no lock of its own until it exists.

use std::io::{self, ErrorKind};

use crate::choices::{Access, Links, Wait};
use crate::hidden;
use crate::place::Place;
use crate::turn::{Locking, Turn};

/// The exclusive right to create one file, until it is dropped.
///
/// It is the lock of an empty file beside the target, whose staged name every creator knows.
#[derive(Debug)]
#[must_use = "the turn ends when this is dropped"]
pub struct CreationTurn {
    target: Place,
    /// The lock file and its lock, unless the turn was taken without one.
    held: Option<(Place, Turn)>,
}

impl CreationTurn {
    /// Waits for the right to create `target`. Returns `None` if it exists by then.
    pub fn take(target: &Place, locking: Locking) -> io::Result<Option<CreationTurn>> {
        let mut turn = CreationTurn { target: target.clone(), held: None };
        if locking != Locking::Off {
            let place = target.sibling(hidden::for_creators(&target.name));
            let open = |access| place.dir.open_for(&place.name, access, Links::Keep);
            // Another user's file can be locked without the right to write it.
            let open = || match open(Access::Append(0o644)) {
                Err(denied) if denied.kind() == ErrorKind::PermissionDenied => {
                    open(Access::Read).or_else(|_| open(Access::Append(0o644)))
                }
                opened => opened,
            };
            match Turn::take(&place, Links::Keep, locking, Wait::Forever, &open) {
                Ok((Some(held), _)) => turn.held = Some((place, held)),
                // This thread holds it, further up its stack.
                Err(error) if error.kind() == ErrorKind::Deadlock => return Err(error),
                unlocked => {
                    let result = unlocked.map(drop);
                    remove(&place);
                    result?;
                }
            }
        }
        Ok(target.status(Links::Keep)?.is_none().then_some(turn))
    }
}

impl Drop for CreationTurn {
    fn drop(&mut self) {
        let Some((lock_file, turn)) = self.held.take() else { return };
        // While the target is missing, the file must go before its lock, so that whoever waits
        // starts again. Afterwards it is closed first, since FUSE would only hide an open file.
        if matches!(self.target.kind(), Ok(Some(_))) {
            drop(turn);
            lock_file.dir.await_closes();
        }
        remove(&lock_file);
    }
}

/// One that stays does no harm: the next creator uses it, or it is swept.
fn remove(lock_file: &Place) {
    let _ = lock_file.dir.remove_file(&lock_file.name);
}
