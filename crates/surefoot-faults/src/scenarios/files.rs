//! The writers of one file, and backups.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use surefoot_excl::Excl;
use surefoot_file::{AtomicFile, Backup, CopyFile, Gunzip, Replacer, WriteOptions};
use surefoot_file::{
    append, append_line, back_up, copy_file, gunzip, overwrite, preserve, replace, update,
};
use surefoot_tree::{CopyDir, copy_dir};

use super::fixtures::*;
use super::{NESTED, NO_RENAME_FLAGS, Scenario, Span, TARGET, done};
use crate::rig::state::{Node, State};

fn undurable() -> WriteOptions {
    WriteOptions::new().durable(false)
}

/// Makes a result that fills the writer's buffer twice while it is still being made.
fn long_word() -> String {
    "w".repeat(240)
}

pub(super) fn writes() -> Vec<Scenario> {
    let (old, new) = (&existing(), &rewritten());
    let linked = |state: &State| state.clone().with("src/link", link("../dst/target"));
    let numbered = &existing().with("dst/target-1", written(new_text(), 0o640));
    let grown = old_text().replace("old", &long_word());
    let grown = &empty().with(TARGET, tagged(written(grown, 0o640)));
    let appended = &empty().with(TARGET, tagged(written(old_text() + "more", 0o640)));
    let with_line = &empty().with(TARGET, tagged(written(old_text() + "more\n", 0o640)));
    let private = &empty().with(TARGET, tagged(written(new_text(), 0o600)));
    vec![
        Scenario::new("overwrite, new", &empty(), &created(TARGET), || {
            done(overwrite(TARGET, new_text()))
        }),
        Scenario::new("overwrite, existing", old, new, || done(overwrite(TARGET, new_text())))
            .undurably(|| done(undurable().overwrite(TARGET, new_text())))
            .run_as_root(),
        Scenario::new("overwrite, through a link", &linked(old), &linked(new), || {
            done(overwrite("src/link", new_text()))
        }),
        Scenario::new("overwrite, parents", &empty(), &created(NESTED), || {
            done(WriteOptions::new().create_parents(true).overwrite(NESTED, new_text()))
        })
        .undurably(|| done(undurable().create_parents(true).overwrite(NESTED, new_text())))
        .making_parents(0o755),
        Scenario::new("overwrite, in place", old, new, overwrite_in_place)
            .undurably(|| done(undurable().in_place(true).overwrite(TARGET, new_text())))
            .span(Span::InPlace),
        Scenario::new("AtomicFile, new", &empty(), &created(TARGET), || {
            stream(AtomicFile::create(TARGET)?)
        }),
        Scenario::new("AtomicFile, existing", old, new, || stream(AtomicFile::create(TARGET)?))
            .undurably(|| stream(undurable().create(TARGET)?)),
        Scenario::new("update", old, new, || done(update(TARGET, |_| Ok(new_text().into()))))
            .undurably(|| done(undurable().update(TARGET, |_| Ok(new_text().into())))),
        Scenario::new("update, missing", &empty(), &created(TARGET), || {
            update_missing(WriteOptions::new())
        })
        .undurably(|| update_missing(undurable())),
        Scenario::new("overwrite, exact mode", old, private, || {
            done(WriteOptions::new().exact_mode(0o600).overwrite(TARGET, new_text()))
        }),
        Scenario::new("replace", old, new, || done(replace(TARGET, "old", "brand new"))).undurably(
            || done(undurable().replace(TARGET, &Replacer::literal("old", "brand new")?)),
        ),
        Scenario::new("replace, in several writes", old, grown, || {
            done(replace(TARGET, "old", &long_word()))
        }),
        Scenario::new("append, new", &empty(), &created(TARGET), || {
            done(append(TARGET, new_text()))
        })
        .span(Span::InPlace),
        Scenario::new("append, existing", old, appended, || done(append(TARGET, "more")))
            .undurably(|| done(undurable().append(TARGET, "more")))
            .span(Span::InPlace),
        Scenario::new("append_line, existing", old, with_line, || {
            done(append_line(TARGET, "more"))
        })
        .undurably(|| done(undurable().append_line(TARGET, "more")))
        .span(Span::InPlace),
        Scenario::new("Excl::write, taken", old, numbered, || {
            done(Excl::new(TARGET).mode(0o640).write(new_text()))
        })
        .undurably(|| done(Excl::new(TARGET).mode(0o640).durable(false).write(new_text()))),
        Scenario::new("Excl::write, by a hard link", &empty(), &created(TARGET), || {
            done(Excl::new(TARGET).write(new_text()))
        })
        .lacking(NO_RENAME_FLAGS),
        Scenario::new("Excl::write, parents", &empty(), &created(NESTED), || {
            done(Excl::new(NESTED).create_parents(true).write(new_text()))
        })
        .making_parents(0o755),
    ]
}

/// Against a full disk, though against nothing else, a write in place is all-or-nothing.
pub(crate) fn growing_in_place() -> Scenario {
    // Taking back the growth changes the file's time.
    let untouched = existing().map(|node| node.dated = false);
    Scenario::new("growing in place", &existing(), &rewritten(), overwrite_in_place).via(&untouched)
}

fn update_missing(options: WriteOptions) -> Result<()> {
    done(options.create_if_missing(true).update(TARGET, |_| Ok(new_text().into())))
}

fn overwrite_in_place() -> Result<()> {
    done(WriteOptions::new().in_place(true).overwrite(TARGET, new_text()))
}

/// Writes in several calls and ignores their errors, which the commit must not.
fn stream(mut file: AtomicFile) -> Result<()> {
    let outcomes: Vec<_> = (new_text().as_bytes().chunks(2000))
        .map(|piece| file.write_all(piece).and_then(|()| file.flush()))
        .collect();
    file.commit().map_err(|error| match outcomes.into_iter().find_map(Result::err) {
        Some(first) => anyhow::Error::new(error).context(first),
        None => error.into(),
    })
}

pub(super) fn backups() -> Vec<Scenario> {
    const BACKUP: &str = "dst/target~";
    let old = &existing();
    let aside = &empty().with(BACKUP, tagged(file(old_text(), 0o640)));
    let backed_up = &aside.clone().with_tree("", old);

    let (good, bad) = (&tiny_tree("good"), &tiny_tree("bad"));
    let source = empty().with_tree("src/tree", bad);
    let tree = &source.clone().with_tree(TARGET, good);
    let tree_aside = &source.clone().with_tree(BACKUP, good);
    let tree_both = &tree_aside.clone().with_tree(TARGET, bad);
    vec![
        Scenario::new("preserve", old, aside, || done(preserve(TARGET).map(keep)))
            .undurably(|| done(undurable().preserve(TARGET).map(keep))),
        Scenario::new("back_up", old, backed_up, || done(back_up(TARGET).map(Backup::keep)))
            .undurably(|| done(undurable().back_up(TARGET).map(Backup::keep)))
            .run_as_root(),
        Scenario::new("preserve and restore, a file", old, old, || {
            let backup = preserve(TARGET)?.context("no backup")?;
            WriteOptions::new().mode(0o640).overwrite(TARGET, "bad")?;
            done(backup.restore())
        })
        .via(aside)
        .via(&aside.clone().with(TARGET, written("bad", 0o640))),
        Scenario::new("preserve and restore, a tree", tree, tree, restore_tree)
            .undurably(|| {
                let backup = undurable().preserve(TARGET)?.context("no backup")?;
                CopyDir::new("src/tree").durable(false).to(TARGET)?;
                done(backup.restore())
            })
            .via(tree_aside)
            .via(tree_both)
            // The two have been swapped, and the rejected one is yet to be hidden.
            .via_swap(&tree.clone().with_tree(BACKUP, bad)),
        Scenario::new("preserve and restore, a tree, with no swap", tree, tree, restore_tree)
            .via(tree_aside)
            .via(tree_both)
            .lacking(NO_RENAME_FLAGS),
        Scenario::new("preserve and discard, a tree", tree, &source, || {
            done(preserve(TARGET)?.context("no backup")?.discard())
        })
        .via(tree_aside),
    ]
}

fn keep(backup: Option<Backup>) -> Option<PathBuf> {
    backup.map(Backup::keep)
}

fn restore_tree() -> Result<()> {
    let backup = preserve(TARGET)?.context("no backup")?;
    copy_dir("src/tree", TARGET)?;
    done(backup.restore())
}

pub(super) fn copies() -> Vec<Scenario> {
    let source = &empty()
        .with("src/file", file(new_text(), 0o640))
        .with("src/sparse", sparse())
        .with("src/file.gz", file(gzipped(&new_text()), 0o644));
    let with = |path: &str, node: Node| source.clone().with(path, Node { dated: false, ..node });
    let (old, new) = (&existing().with_tree("", source), &rewritten().with_tree("", source));
    let (copied, unpacked) = (file(new_text(), 0o640), file(new_text(), 0o644));
    vec![
        Scenario::new("copy_file, new and sparse", source, &with(TARGET, sparse()), || {
            done(copy_file("src/sparse", TARGET))
        }),
        Scenario::new("copy_file, through a buffer", source, &with(TARGET, sparse()), || {
            done(copy_file("src/sparse", TARGET))
        })
        .lacking("copy_file_range:error=EXDEV"),
        Scenario::new("copy_file, existing", old, new, || done(copy_file("src/file", TARGET)))
            .undurably(|| done(CopyFile::new("src/file").durable(false).to(TARGET)))
            .run_as_root(),
        Scenario::new("copy_file, parents", source, &with(NESTED, copied), || {
            done(CopyFile::new("src/file").create_parents(true).to(NESTED))
        })
        .making_parents(0o755),
        Scenario::new("gunzip, existing", old, new, || done(gunzip("src/file.gz", TARGET)))
            .undurably(|| done(Gunzip::new("src/file.gz").durable(false).to(TARGET))),
        Scenario::new("gunzip, parents", source, &with(NESTED, unpacked), || {
            done(Gunzip::new("src/file.gz").create_parents(true).to(NESTED))
        })
        .making_parents(0o755),
    ]
}
