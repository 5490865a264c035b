//! Writers that break the promise, to show that the checks can fail.

use std::fs;

use super::fixtures::*;
use super::{Scenario, TARGET, done};

pub(crate) const FS_WRITE: &str = "std::fs::write";
pub(crate) const BARE_RENAME: &str = "a rename with no syncs";
pub(crate) const DEAF: &str = "a writer that drops its error";

pub(super) fn all() -> Vec<Scenario> {
    const STAGED: &str = "dst/.sf-0123456789ab.tmp";
    let (old, new) = (
        &empty().with(TARGET, file(old_text(), 0o644)),
        &empty().with(TARGET, written(long_text(), 0o644)),
    );
    vec![
        Scenario::new(FS_WRITE, old, new, || done(fs::write(TARGET, long_text()))),
        Scenario::new(BARE_RENAME, old, new, || {
            fs::write(STAGED, long_text())?;
            done(fs::rename(STAGED, TARGET))
        }),
        Scenario::new(DEAF, old, new, || {
            let _ = surefoot_file::overwrite(TARGET, long_text());
            Ok(())
        }),
    ]
}

/// More than fits where the old text was, even with the block that ext4 tends to find.
fn long_text() -> String {
    new_text().repeat(4)
}
