//! A set of positions in a compiled pattern.

use std::iter;

const WORD: usize = u64::BITS as usize;

#[derive(Clone, Debug, Default)]
pub(super) struct States {
    words: Vec<u64>,
    /// The words before this one are zero, so emptying the set takes one pass.
    first: usize,
}

impl States {
    pub(super) fn insert(&mut self, state: usize) {
        let index = state / WORD;
        self.reserve(index + 1);
        self.words[index] |= 1 << (state % WORD);
        self.first = self.first.min(index);
    }

    pub(super) fn add_all(&mut self, other: &States) {
        self.reserve(other.words.len());
        iter::zip(&mut self.words, &other.words).for_each(|(word, more)| *word |= more);
        self.first = self.first.min(other.first);
    }

    fn reserve(&mut self, words: usize) {
        if self.words.len() < words {
            self.words.resize(words, 0);
        }
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The state, if there is exactly one.
    pub(super) fn sole(&self) -> Option<usize> {
        let mut used = self.words.iter().enumerate().filter(|(_, word)| **word != 0);
        let (index, word) = used.next()?;
        let alone = word.is_power_of_two() && used.next().is_none();
        alone.then_some(index * WORD + word.trailing_zeros() as usize)
    }

    /// Removes and returns the lowest.
    pub(super) fn pop(&mut self) -> Option<usize> {
        loop {
            let word = self.words.get_mut(self.first)?;
            if *word != 0 {
                let bit = word.trailing_zeros() as usize;
                *word &= *word - 1;
                return Some(self.first * WORD + bit);
            }
            self.first += 1;
        }
    }
}

impl From<usize> for States {
    fn from(state: usize) -> States {
        let mut states = States::default();
        states.insert(state);
        states
    }
}
