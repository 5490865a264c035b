//! Paths as text.

use std::borrow::Cow;
use std::hint::black_box;
use std::path::Path;

use anyhow::Result;
use sugar_path::SugarPath;

use super::{Case, Memory, digest};
use crate::inputs::Inputs;
use crate::measure::Stopwatch;

const DETOUR: &str = "//./x/../";

pub(super) const CLEAN: Case = Case {
    name: "clean",
    work: "Clean 40,000 paths from `/usr`",
    peer: "sugar_path",
    target: 0.5,
    memory: Memory::Any,
    ours: |inputs, watch| clean(inputs, watch, "/", surefoot_path::clean),
    theirs: |inputs, watch| clean(inputs, watch, "/", SugarPath::normalize),
};

pub(super) const UNCLEAN: Case = Case {
    name: "unclean",
    work: "Clean the same with `//./x/../` inside",
    target: 0.6,
    ours: |inputs, watch| clean(inputs, watch, DETOUR, surefoot_path::clean),
    theirs: |inputs, watch| clean(inputs, watch, DETOUR, SugarPath::normalize),
    ..CLEAN
};

fn clean(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    joint: &str,
    clean: impl Fn(&Path) -> Cow<'_, Path>,
) -> Result<u64> {
    let paths = inputs.paths(joint)?;
    watch.time(|| paths.iter().for_each(|path| drop(black_box(clean(path)))));
    Ok(paths.iter().fold(0, |sum, path| digest((sum, clean(path).as_os_str()))))
}
