//! The rules of one file, indexed so that a name is compared with very few of them.
//!
//! A set of rules is a row of words with one bit for each rule. The rules worth trying on a name are
//! those that apply in its directory, can start with its first byte and can end with its last.

use std::sync::Arc;

use super::file::without_bom;
use super::rule::Rule;
use super::wildcard::Case;

const WORD: usize = u64::BITS as usize;
/// Bytes that differ only in their top bit share a row.
const ROWS: usize = 128;

#[derive(Debug)]
pub(super) struct RuleList {
    rules: Vec<Rule>,
    /// The rules that apply in every directory.
    everywhere: Vec<u64>,
    /// A row for each first byte of a name, and a row for each last byte.
    by_end: [Vec<u64>; 2],
}

impl RuleList {
    /// `None` if the text has no rules.
    pub(super) fn parse(text: &[u8], case: Case) -> Option<RuleList> {
        let lines = without_bom(text).split(|&byte| byte == b'\n');
        let rules: Vec<Rule> = lines.filter_map(|line| Rule::parse(line, case)).collect();
        let width = rules.len().div_ceil(WORD);
        let mut everywhere = vec![0; width];
        let mut by_end = [(); 2].map(|()| vec![0; width * ROWS]);
        for (index, rule) in rules.iter().enumerate() {
            if rule.applies_everywhere() {
                insert(&mut everywhere, index);
            }
            for (rows, end) in by_end.iter_mut().zip(rule.name.ends()) {
                end.bytes().for_each(|byte| insert(&mut rows[row_start(byte, width)..], index));
            }
        }
        (!rules.is_empty()).then_some(RuleList { rules, everywhere, by_end })
    }
}

/// How far the rules of a list have got in one directory.
#[derive(Debug)]
pub(super) struct Position {
    list: Arc<RuleList>,
    /// The rules that apply to the names here.
    applying: Vec<u64>,
    /// In order, each rule that names directories and can still match, with the steps it has taken.
    under_way: Vec<(usize, usize)>,
}

impl Position {
    /// The position in the directory that the list belongs to.
    pub(super) fn start(list: RuleList) -> Position {
        let anchored = (0..list.rules.len()).filter(|&at| !list.rules[at].applies_everywhere());
        let under_way = anchored.map(|index| (index, 0)).collect();
        Position::new(Arc::new(list), under_way)
    }

    fn new(list: Arc<RuleList>, under_way: Vec<(usize, usize)>) -> Position {
        let mut applying = list.everywhere.clone();
        for &(index, taken) in &under_way {
            if list.rules[index].applies_after(taken) {
                insert(&mut applying, index);
            }
        }
        Position { list, applying, under_way }
    }

    /// The position in the subdirectory `name`, if that differs.
    pub(super) fn below(&self, name: &[u8]) -> Option<Position> {
        let mut under_way = Vec::new();
        for &(index, taken) in &self.under_way {
            under_way.extend(self.list.rules[index].advance(taken, name).map(|now| (index, now)));
        }
        under_way.sort_unstable();
        under_way.dedup();
        (under_way != self.under_way).then(|| Position::new(Arc::clone(&self.list), under_way))
    }

    /// Whether the last rule that matches excludes the entry. `None` if no rule matches.
    pub(super) fn verdict(&self, name: &[u8], is_dir: bool) -> Option<bool> {
        let RuleList { rules, by_end: [by_first, by_last], .. } = &*self.list;
        let width = self.applying.len();
        let first = &by_first[row_start(*name.first()?, width)..];
        let last = &by_last[row_start(*name.last()?, width)..];
        for word in (0..width).rev() {
            let mut candidates = self.applying[word] & first[word] & last[word];
            while let Some(bit) = candidates.checked_ilog2() {
                candidates ^= 1 << bit;
                let rule = &rules[word * WORD + bit as usize];
                if (is_dir || !rule.dirs_only) && rule.name.matches(name) {
                    return Some(!rule.negated);
                }
            }
        }
        None
    }
}

fn row_start(byte: u8, width: usize) -> usize {
    usize::from(byte) % ROWS * width
}

fn insert(set: &mut [u64], index: usize) {
    set[index / WORD] |= 1 << (index % WORD);
}
