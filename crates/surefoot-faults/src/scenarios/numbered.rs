//! Taking a numbered name, where the check has put ten thousand before it.

use surefoot_excl::{Excl, mk_excl_dir, open_excl_file};

use super::fixtures::empty;
use super::{Scenario, TARGET, done};

pub(crate) fn all() -> Vec<Scenario> {
    let crowded = |name, write| Scenario::new(name, &empty(), &empty(), write);
    vec![
        crowded("open_excl_file, crowded", || done(open_excl_file("dst", "target", "", 0o666))),
        crowded("mk_excl_dir, crowded", || done(mk_excl_dir("dst", "target", 0o777))),
        crowded("Excl::write, crowded", || done(Excl::new(TARGET).write("text"))),
    ]
}
