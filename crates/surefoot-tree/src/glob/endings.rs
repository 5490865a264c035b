//! Ruling out most names by their last byte, which is where extensions differ.

use std::ops::BitOr;

use super::syntax::Op;
use super::unit::Unit;

/// A set that holds the last byte of every name that can match, and perhaps some others.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Endings(u128);

impl Endings {
    const ANY: Endings = Endings(u128::MAX);

    /// For each instruction, the endings of the names that can match from there on.
    pub(super) fn of(ops: &[Op]) -> Vec<Endings> {
        // Beside each, whether the name may already be over there.
        let mut all = vec![(Endings::default(), false); ops.len()];
        for (at, op) in ops.iter().enumerate().rev() {
            let taking = |own: Endings| match all[at + 1] {
                (later, true) => later | own,
                (later, false) => later,
            };
            all[at] = match *op {
                Op::Separator | Op::End => (Endings::default(), true),
                Op::Jump(to) => all[to],
                Op::Fork(to) => (all[to].0 | all[at + 1].0, all[to].1 || all[at + 1].1),
                Op::Literal(Unit::Char(c)) if c.is_ascii() => {
                    (taking(Endings::byte(c as u8)), false)
                }
                Op::Literal(_) | Op::AnyUnit | Op::Class(_) => (taking(Endings::ANY), false),
                Op::Star | Op::Globstar { .. } => (taking(Endings::ANY), all[at + 1].1),
            };
        }
        all.into_iter().map(|(endings, _)| endings).collect()
    }

    fn byte(byte: u8) -> Endings {
        Endings(1 << (byte & 0x7F))
    }

    pub(super) fn allow(self, name: &[u8]) -> bool {
        name.last().is_none_or(|&last| self.0 & Endings::byte(last).0 != 0)
    }
}

impl BitOr for Endings {
    type Output = Endings;

    fn bitor(self, other: Endings) -> Endings {
        Endings(self.0 | other.0)
    }
}
