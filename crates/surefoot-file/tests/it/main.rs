//! Tests of surefoot-file through its public API.

mod ask;
mod backup;
mod cache;
mod copy;
#[cfg(feature = "gzip")]
mod gunzip;
mod read_bytes;
mod read_encodings;
mod read_limits;
mod read_lines;
#[cfg(unix)]
mod read_special;
mod replace;
#[cfg(feature = "regex")]
mod replace_regex;
mod saved;
mod update;
mod write;
#[cfg(unix)]
mod write_unix;
