//! Readers of untrusted text. Each file is pure and uses nothing else in the crate.

pub(crate) mod checksum;
pub(crate) mod file_name;
pub(crate) mod headers;
pub(crate) mod record;
