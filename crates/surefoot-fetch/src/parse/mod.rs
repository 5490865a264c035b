//! Readers of untrusted text. They are pure, and use nothing from the rest of the crate.

pub(crate) mod checksum;
pub(crate) mod cookie;
pub(crate) mod file_name;
pub(crate) mod headers;
pub(crate) mod proxies;
pub(crate) mod record;
pub(crate) mod validator;
