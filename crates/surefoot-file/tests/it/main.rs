//! Tests of surefoot-file through its public API.

mod advice;
mod append_line;
mod ask;
mod backup;
mod binary;
mod cache;
mod copy;
#[cfg(feature = "gzip")]
mod gunzip;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod oracles;
mod read_bytes;
mod read_encodings;
mod read_limits;
mod read_lines;
#[cfg(unix)]
mod read_special;
mod replace;
mod replace_encodings;
#[cfg(feature = "regex")]
mod replace_regex;
mod saved;
mod symlink;
mod update;
mod write;
#[cfg(unix)]
mod write_unix;
