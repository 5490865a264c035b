//! The last lines of a file.
//!
//! Going backwards only finds where they start. They are then read forwards like any others, so
//! the two directions cannot disagree about what a line is.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use surefoot_io::internal::Context;

use super::ReadOptions;
use super::input::{BLOCK, Input};
use crate::text::{CR, Format, LF, LineEnds};
use crate::{Result, limit};

pub(super) fn tail(path: &Path, count: usize, options: &ReadOptions) -> Result<Vec<String>> {
    let mut lines = options.lines(path)?;
    if count == 0 {
        return Ok(Vec::new());
    }
    lines.begin().and_then(Format::check).at("read", path)?;
    let find = |input: &mut Input, text, ends| find_start(input, text, ends, count, options);
    lines.splitter.jump(find).at("read", path)?;

    // A pipe starts from the top and a log may have grown, so there can be more than `count`.
    let mut last: VecDeque<(u64, Result<String>)> = VecDeque::new();
    let mut held = 0;
    while let Some(line) = lines.advance(Ok)? {
        if last.len() == count {
            held -= last.pop_front().map_or(0, |(size, _)| size);
        }
        limit::check_size(held + line.len() as u64, options.max_size).at("read", path)?;
        let size = line.len() as u64 + 1;
        held += size;
        // A line that cannot be decoded matters only if it is still here at the end.
        last.push_back((size, lines.text(line).map(str::to_owned)));
    }
    Vec::from(last).into_iter().map(|(_, line)| line).collect()
}

/// The offset of the first of the last `count` lines of `text`.
fn find_start(
    input: &mut Input,
    text: Range<u64>,
    ends: LineEnds,
    mut count: usize,
    options: &ReadOptions,
) -> io::Result<u64> {
    let width = ends.width() as u64;
    let mut buf = vec![0; BLOCK];
    // The start of the latest block, the end of the line being crossed, and whether an LF is there.
    let (mut position, mut line_end, mut at_lf) = (text.end, text.end, false);
    while position > text.start {
        // Blocks start at multiples of their size, and so never within a code unit.
        let start = ((position - 1) / BLOCK as u64 * BLOCK as u64).max(text.start);
        let block = &mut buf[..(position - start) as usize];
        input.seek(SeekFrom::Start(start))?;
        match input.read_exact(block) {
            // The stated size was wrong, so only reading from the top finds the end.
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => break,
            result => result?,
        }
        let mut block = &*block;
        // Counting line ends is several times faster than visiting them.
        if position < text.end
            && let Some((first, later)) = ends.count_after_first(block).filter(|it| it.1 < count)
        {
            (block, count) = (&block[..=first], count - later);
        }
        for found in ends.all(block).rev() {
            let next_line = start + found as u64 + width;
            let starts_crlf = at_lf && next_line == line_end && ends.is(CR, block, found);
            if next_line < text.end && !starts_crlf {
                count -= 1;
                if count == 0 {
                    return Ok(next_line);
                }
            }
            (line_end, at_lf) = (next_line - width, ends.is(LF, block, found));
        }
        position = start;
        if (line_end - position).saturating_sub(width) > options.max_line_size {
            let line = format!("the line that ends at byte {line_end}");
            return Err(limit::line_too_long(&line, options.max_line_size));
        }
        limit::check_size(text.end - position, options.max_size)?;
    }
    Ok(text.start)
}
