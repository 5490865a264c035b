//! Calls that are run on every filesystem, but not through the faults.

use std::io::Write;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Result, anyhow, ensure};
use surefoot_excl::{TempDir, TempFile, mk_excl_dir, open_excl_file};
use surefoot_file::{
    WriteOptions, append, copy_file, head, set_modified, tail, touch, truncate, update,
};
use surefoot_tree::{MovePath, RemoveAll, Walk, copy_dir, glob, move_path, remove_all};

use super::fixtures::*;
use super::{Scenario, TARGET, done, locks, sweeper};
use crate::rig::ability::Ability;

pub(crate) fn all() -> Vec<Scenario> {
    let old = &existing();
    let holding = |text: &str| empty().with(TARGET, tagged(written(text, 0o640)));
    let (tree, far_tree) = (tiny_tree("one").with("sub", dir(0o700)), large_tree());
    let tree = &empty().with_tree(TARGET, &tree.with("sub/file", file("two", 0o444)));
    let far = &empty().with("far/file", file(new_text(), 0o640)).with_tree("far/tree", &far_tree);
    let moved = tagged(file("moved", 0o600));
    let beside = &old.clone().with("dst/other", moved.clone());
    let read_only = &empty().with_tree(TARGET, &small_tree());
    let mut all = vec![
        Scenario::new("touch", &empty(), &empty().with(TARGET, written("", 0o644)), || {
            done(touch(TARGET))
        }),
        Scenario::new("touch, existing", old, &holding(&old_text()), || done(touch(TARGET))),
        Scenario::new("set_modified", old, &holding(&old_text()), || {
            done(set_modified(TARGET, UNIX_EPOCH + Duration::from_secs(1_500_000_000)))
        })
        .needing(Ability::Times),
        Scenario::new("truncate", old, &holding("old\n"), || done(truncate(TARGET, 4))),
        Scenario::new(
            "overwrite, privately",
            old,
            &rewritten().map(|node| node.mode = 0o600),
            || done(WriteOptions::new().private(true).overwrite(TARGET, new_text())),
        ),
        Scenario::new(
            "update, on several threads",
            &holding(""),
            &holding(&"+".repeat(20)),
            || at_once(|| done(update(TARGET, |old| Ok([old, b"+"].concat())))),
        ),
        Scenario::new(
            "update, of a missing file on several threads",
            &empty(),
            &empty().with(TARGET, written("+".repeat(20), 0o644)),
            || {
                at_once(|| {
                    let options = surefoot_file::WriteOptions::new().create_if_missing(true);
                    done(options.update(TARGET, |old| Ok([old, b"+"].concat())))
                })
            },
        ),
        Scenario::new(
            "append, on several threads",
            &holding(""),
            &holding(&"+".repeat(20)),
            || at_once(|| done(append(TARGET, "+"))),
        ),
        Scenario::new(
            "numbered names, a file",
            old,
            &old.clone().with("dst/target-1", written("new", 0o600)),
            || done(open_excl_file("dst", "target", "", 0o600)?.0.write_all(b"new")),
        ),
        Scenario::new(
            "numbered names, a directory",
            old,
            &old.clone().with("dst/target-1", dir(0o700)),
            || done(mk_excl_dir("dst", "target", 0o700)),
        ),
        Scenario::new("temporary files", &empty(), &empty(), || {
            let dir = TempDir::new_in("dst", "dir-*")?;
            let file = TempFile::new_in(dir.path(), "file-*")?;
            file.as_file().write_all(b"text")?;
            file.discard()?;
            done(dir.discard())
        }),
        Scenario::new("head and tail", old, old, || {
            ensure!(head(TARGET, 2)? == ["old", "old"] && tail(TARGET, 1)? == ["old"]);
            Ok(())
        }),
        Scenario::new("Walk and glob", tree, tree, || {
            let files: Vec<PathBuf> = glob("dst/**/file")?.collect::<Result<_, _>>()?;
            ensure!(files == ["dst/target/file", "dst/target/sub/file"].map(PathBuf::from));
            let entries: Result<Vec<_>, _> =
                Walk::new(TARGET).follow_links(true).into_iter().collect();
            ensure!(entries?.len() == 4);
            Ok(())
        }),
        Scenario::new("remove_all", tree, &empty(), || done(remove_all(TARGET))),
        Scenario::new(
            "copy_file, across",
            far,
            &far.clone().with(TARGET, written(new_text(), 0o640)),
            || done(copy_file("far/file", TARGET)),
        ),
        Scenario::new("copy_dir, across", far, &far.clone().with_tree(TARGET, &far_tree), || {
            done(copy_dir("far/tree", TARGET))
        }),
        Scenario::new(
            "move within, a file",
            beside,
            &old.clone().with("dst/third", moved.clone()),
            || done(move_path("dst/other", "dst/third")),
        ),
        Scenario::new(
            "move within, over a file that was just written",
            beside,
            &empty().with(TARGET, moved.clone()),
            || {
                std::fs::write(TARGET, "just written")?;
                done(MovePath::new("dst/other").replace(true).to(TARGET))
            },
        ),
        Scenario::new("move within, over a file", beside, &empty().with(TARGET, moved), || {
            done(MovePath::new("dst/other").replace(true).to(TARGET))
        }),
        Scenario::new("remove_all, by force", read_only, &empty(), || {
            done(RemoveAll::new(TARGET).force(true).run())
        }),
        sweeper::scenario(),
    ];
    all.extend(locks::all());
    all
}

/// Makes a call five times on each of four threads.
fn at_once(call: fn() -> Result<()>) -> Result<()> {
    let threads = [(); 4].map(|()| thread::spawn(move || (0..5).try_for_each(|_| call())));
    threads.into_iter().try_for_each(|thread| thread.join().map_err(|_| anyhow!("it panicked"))?)
}
