//! Text as people save it: what a file's first bytes say about its encoding and its line ends.

mod binary;
#[cfg(feature = "encodings")]
mod code_page;
mod double_byte;
mod encoding;
mod format;
mod line_end;
pub(crate) mod mixed;
mod names;
mod new_line;
mod newlines;
mod undecodable;
mod unmarked;

pub(crate) use double_byte::Scheme;
pub(crate) use encoding::{Encoding, Order};
pub(crate) use format::{Format, decode};
pub(crate) use line_end::{CR, LF, LineEnds};
pub(crate) use new_line::Edges;
pub(crate) use newlines::Newlines;
pub(crate) use undecodable::{Place, undecodable};

/// How much of the start of a file decides how all of it is read.
pub(crate) const SAMPLE: usize = 64 * 1024;
