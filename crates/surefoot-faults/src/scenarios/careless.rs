//! Writers that break the promise, to show that the checks can fail.

use std::fs;
use std::path::Path;

use super::fixtures::*;
use super::{Scenario, Span, TARGET, done};

pub(crate) const FS_WRITE: &str = "std::fs::write";
pub(crate) const BARE_RENAME: &str = "a rename with no syncs";
pub(crate) const DEAF: &str = "a writer that drops its error";
pub(crate) const LATE_CHMOD: &str = "a writer that keeps only the mode, and sets it last";
pub(crate) const BY_HARD_LINK: &str = "a writer that needs hard links";
pub(crate) const PIECEMEAL_MOVE: &str = "a move that removes its source in plain sight";

pub(super) fn all() -> Vec<Scenario> {
    const FAR: &str = "far/source";
    const STAGED: &str = "dst/.sf-0123456789ab.tmp";
    let (old, new) = (
        &empty().with(TARGET, file(old_text(), 0o644)),
        &empty().with(TARGET, written(long_text(), 0o644)),
    );
    let tree = |text: &str| tiny_tree(text).with("other", file(text.repeat(2), 0o640));
    let unmoved = &empty().with_tree(FAR, &tree("ours")).with_tree(TARGET, &tiny_tree("theirs"));
    vec![
        Scenario::new(LATE_CHMOD, old, new, || {
            fs::write(STAGED, long_text())?;
            fs::set_permissions(STAGED, fs::metadata(TARGET)?.permissions())?;
            done(fs::rename(STAGED, TARGET))
        }),
        Scenario::new(BY_HARD_LINK, &empty(), new, || {
            fs::write(STAGED, long_text())?;
            done(fs::hard_link(STAGED, TARGET).and(fs::remove_file(STAGED)))
        }),
        Scenario::new(PIECEMEAL_MOVE, unmoved, &empty().with_tree(TARGET, &tree("ours")), || {
            if Path::new(TARGET).exists() {
                fs::rename(TARGET, STAGED).or_else(|_| fs::remove_dir_all(TARGET))?;
            }
            surefoot_tree::remove_all(STAGED)?;
            surefoot_tree::copy_dir(FAR, TARGET)?;
            done(fs::remove_dir_all(FAR))
        })
        .span(Span::TargetThenSource),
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
