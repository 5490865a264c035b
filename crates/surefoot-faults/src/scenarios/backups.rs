//! Restores that write into the target, and those of a later run.

use anyhow::{Context, Result};
use surefoot_file::{Backup, WriteOptions, back_up, backups, overwrite};

use super::fixtures::{empty, file, tagged, written};
use super::{Scenario, Span, TARGET, done};
use crate::rig::state::{Node, State};

const BACKUP: &str = "dst/target~";
const TWIN: &str = "dst/twin";

/// What the kernel says to a rename over a mount point. Making the backup takes another call.
const MOUNT_POINT: &str = "renameat:error=EBUSY";

pub(super) fn all() -> Vec<Scenario> {
    let single = |node: Node| empty().with(TARGET, tagged(node));
    let linked = |node: Node| {
        let node = Node { shared: true, ..tagged(node) };
        empty().with(TARGET, node.clone()).with(TWIN, node)
    };
    let old = &single(good());
    vec![
        undoing("restore, a hard link", linked, || edit_and_restore(WriteOptions::new()))
            .undurably(|| edit_and_restore(WriteOptions::new().durable(false)))
            .through_hard_links(),
        undoing("restore, a mount point", single, || edit_and_restore(WriteOptions::new()))
            .lacking(MOUNT_POINT),
        Scenario::new("restore, in a later run", old, old, || {
            back_up(TARGET)?.keep();
            overwrite(TARGET, "evil")?;
            done(Backup::open(backups(TARGET)?.pop().context("no backup")?)?.restore())
        })
        .via(&with_backup(old.clone()))
        .via(&with_backup(single(written("evil", 0o640)))),
    ]
}

fn good() -> Node {
    file("good", 0o640)
}

fn with_backup(state: State) -> State {
    state.with(BACKUP, tagged(good()))
}

/// Whenever the target is not as it was, the backup must be whole.
fn undoing(name: &'static str, state: fn(Node) -> State, write: super::Write) -> Scenario {
    let old = &state(good());
    let steps = ["evil", "", "good"].map(|text| written(text, 0o640)).into_iter().chain([good()]);
    let scenario = Scenario::new(name, old, old, write).span(Span::InPlace);
    steps.fold(scenario, |scenario, node| scenario.via(&with_backup(state(node))))
}

fn edit_and_restore(options: WriteOptions) -> Result<()> {
    // After an interruption, the backup that is left is the way back.
    for left in backups(TARGET)? {
        Backup::open(left)?.restore()?;
    }
    let backup = options.back_up(TARGET)?;
    options.in_place(true).overwrite(TARGET, "evil")?;
    done(backup.restore())
}
