//! The tables of docs/guarantees.md that come from a run.

use std::fs;
use std::ops::Range;

use anyhow::{Context, Result};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/guarantees.md");

/// A Markdown table, which is found on the page by the first cell of its header.
pub(crate) struct Table {
    corner: &'static str,
    text: String,
}

impl Table {
    /// `rule` is the cell under each heading, which says how to align its column.
    pub(crate) fn new(corner: &'static str, headings: &[String], rule: &str) -> Table {
        let mut table = Table { corner, text: String::new() };
        table.push(corner, headings);
        table.text += &format!("|---|{}\n", format!("{rule}|").repeat(headings.len()));
        table
    }

    pub(crate) fn push(&mut self, title: &str, cells: &[String]) {
        self.text += &format!("| {title} | {} |\n", cells.join(" | "));
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_on_page(&self) -> Result<bool> {
        let page = fs::read_to_string(PAGE)?;
        Ok(page[self.place_in(&page)?] == self.text)
    }

    pub(crate) fn write_to_page(&self) -> Result<()> {
        let mut page = fs::read_to_string(PAGE)?;
        page.replace_range(self.place_in(&page)?, &self.text);
        Ok(surefoot_file::overwrite(PAGE, page)?)
    }

    fn place_in(&self, page: &str) -> Result<Range<usize>> {
        let header = format!("\n\n| {} |", self.corner);
        let start = page.find(&header).with_context(|| format!("{PAGE} has no {header:?}"))? + 2;
        let rows = page[start..].split_inclusive('\n').take_while(|line| line.starts_with('|'));
        Ok(start..start + rows.map(str::len).sum::<usize>())
    }
}
